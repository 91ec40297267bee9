"""The sign that each cause of a rejection leaves, in arrays shaped (channels, samples)."""
