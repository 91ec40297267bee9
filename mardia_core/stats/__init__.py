"""The statistics. Kernels take arrays shaped (..., channels, samples)."""
