"""Which copula ties two channels, whatever their margins and their color."""
