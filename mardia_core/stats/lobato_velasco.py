"""Lobato and Velasco's G: skewness and kurtosis, each over its variance under color."""

import numpy as np
from scipy import fft

from mardia_core.arrays import Bools, Floats

_LEAST_VARIANCE = 1e-9  # a pure tone has no skewness and no variance of it, which would be 0 / 0


def lobato_velasco(z: Floats, kept: Bools | None = None) -> Floats:
    """G of standardized records shaped (..., N), which are zero in the rows that aren't `kept`."""
    n = z.shape[-1] if kept is None else int(kept.sum())
    # The paper's γ(t) + γ(N − t) is the circular autocovariance.
    correlation = _circular_products(z) / n
    cubes = correlation * correlation * correlation
    third, fourth = cubes.sum(axis=-1), (cubes * correlation).sum(axis=-1)
    if kept is not None:
        # Gaps shrink each lag's correlation by the share of its pairs that they take.
        share = _circular_products(kept.astype(float)).round().clip(1) / n
        third = np.maximum(third, (cubes / share**2).sum(axis=-1))
        fourth = (cubes * correlation / share**3).sum(axis=-1)
    squares = z * z
    skewness, excess = (squares * z).sum(axis=-1) / n, (squares * squares).sum(axis=-1) / n - 3
    third = np.maximum(third, _LEAST_VARIANCE)
    return np.asarray(n * (skewness**2 / (6 * third) + excess**2 / (24 * fourth)))


def _circular_products(x: Floats) -> Floats:
    return np.asarray(fft.irfft(np.abs(fft.rfft(x)) ** 2, x.shape[-1]))
