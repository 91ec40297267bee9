"""Many channels: the hidden source, the bad sensor, and each channel on its own."""
