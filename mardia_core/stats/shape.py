"""Mardia's kurtosis and skewness together, tuned for thousands of surrogates."""

from functools import cache

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.parallel import blocks


def shape_statistics(z: Floats) -> Floats:
    """Mardia's kurtosis and skewness, shaped (..., 2), of whitened records (..., p, N)."""
    p, n = z.shape[-2:]
    fourth = np.zeros(z.shape[:-2])
    third = np.zeros((*z.shape[:-2], p, p, p))
    # Blocks stay in the cache, and keep float32 sums short enough to be accurate.
    for block in blocks(n, max(2048, 2**16 // p)):
        part = z[..., block]
        squares = part * part
        if p <= 2:
            fourth += np.vecdot(squares[..., :, None, :], squares[..., None, :, :]).sum((-2, -1))
        else:
            distances = squares.sum(axis=-2)
            fourth += np.vecdot(distances, distances)
        if p <= 3:
            _add_few_third_moments(third, part, squares)
        else:
            for a in range(p):
                later = part[..., a:, :]
                third[..., a, a:, a:] += (later * part[..., a, None, :]) @ later.swapaxes(-1, -2)
    skewness = np.einsum("...abc,...abc,abc->...", third, third, _multiplicity(p)) / n**2
    return np.stack([fourth / n, skewness], axis=-1)


def _add_few_third_moments(third: Floats, z: Floats, squares: Floats) -> None:
    """With up to three channels, every product but z₁z₂z₃ is a square times a channel."""
    p = z.shape[-2]
    own = np.arange(p)
    third[..., own, own, :] += np.vecdot(squares[..., :, None, :], z[..., None, :, :])
    if p == 3:
        third[..., 0, 1, 2] += np.vecdot(z[..., 0, :] * z[..., 1, :], z[..., 2, :])


@cache
def _multiplicity(p: int) -> Floats:
    """How many of the p³ third moments each one that was computed stands for."""
    a, b, c = np.ogrid[:p, :p, :p]
    if p <= 3:
        return np.where(a == b, np.where(b == c, 1.0, 3.0), 6.0)
    return 3 / (1.0 + (a == b) + (a == c))
