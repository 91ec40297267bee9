"""Mardia's kurtosis and skewness together, tuned for thousands of surrogates."""

from functools import cache

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.parallel import blocks

_IN_CACHE = 2**19


def shape_statistics(z: Floats) -> Floats:
    """Kurtosis and skewness, shaped (..., 2), of whitened records shaped (..., p, N)."""
    p, n = z.shape[-2:]
    records = z.reshape(-1, p, n)
    pairs = p * (p + 1) // 2
    fourth, third = np.zeros(len(records)), np.zeros((len(records), pairs, p))
    # Blocks stay in the cache, and keep float32 sums short enough to be accurate.
    length = min(n, 2**15, max(256, _IN_CACHE // pairs))
    for group in blocks(len(records), _IN_CACHE // (pairs * length)):
        for block in blocks(n, length):
            part = records[group, :, block]
            products = _pair_products(part)
            distances = products[:, 0] if p == 1 else products[:, :p].sum(axis=1)
            fourth[group] += np.vecdot(distances, distances)
            if p <= 3:  # matmul is slow on such thin matrices
                third[group] += np.vecdot(products[:, :, None], part[:, None])
            else:
                third[group] += products @ part.swapaxes(1, 2)
    skewness = (third * third).sum(axis=2) @ _multiplicity(p) / n**2
    return np.stack([fourth / n, skewness], axis=-1).reshape(*z.shape[:-2], 2)


def effect_size(name: str, statistic: float, gaussian: float, p: int) -> float:
    """How far Mardia's "kurtosis" or "skewness" of p channels lies from its Gaussian value.

    For the kurtosis it is the relative departure. The root of the skewness a channel is on the
    scale of the familiar third moment, and a third of it weighs about as much.
    """
    if name == "kurtosis":
        return abs(statistic / gaussian - 1)
    return float(np.sqrt(max(statistic - gaussian, 0) / p) / 3)


def _pair_products(z: Floats) -> Floats:
    """zₐ·z_b for a ≤ b, by the distance b − a, so that the squares come first."""
    records, p, n = z.shape
    products, row = np.empty((records, p * (p + 1) // 2, n), z.dtype), 0
    for apart in range(p):
        np.multiply(z[:, apart:], z[:, : p - apart], out=products[:, row : row + p - apart])
        row += p - apart
    return products


@cache
def _multiplicity(p: int) -> Floats:
    return np.where(np.arange(p * (p + 1) // 2) < p, 1.0, 2.0)
