"""Seeded random processes. The same seed gives the same noise whatever the parameters."""
