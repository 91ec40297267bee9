"""Tools that the preparation, the events and the causes share: fits, spectra and signs."""
