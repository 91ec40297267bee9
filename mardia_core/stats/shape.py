"""Mardia's kurtosis and skewness together, tuned for thousands of surrogates."""

from functools import cache

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.parallel import blocks
from mardia_core.stats.kurtosis import kurtosis

_IN_CACHE = 2**19
_FEW = 8  # channels, up to which one product of all the pairs is the quickest
_GROUP, _SAMPLES = 4, 4000  # the channels and samples that one product takes of more


def shape_statistics(z: Floats) -> Floats:
    """Kurtosis and skewness, shaped (..., 2), of whitened records shaped (..., p, N)."""
    p, n = z.shape[-2:]
    records = z.reshape(-1, p, n)
    if p <= _FEW:
        both = _of_few_channels(records)
    else:
        both = kurtosis(records), _skewness_by_groups(records)
    return np.stack(both, axis=-1).reshape(*z.shape[:-2], 2)


def kurtosis_alone(z: Floats) -> Floats:
    """The same with NaN for the skewness, which on many channels is nearly all of the work."""
    return np.stack([kurtosis(z), np.full(z.shape[:-2], np.nan)], axis=-1)


def _of_few_channels(records: Floats) -> tuple[Floats, Floats]:
    p, n = records.shape[1:]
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
    return fourth / n, (third * third).sum(axis=2) @ _multiplicity(p) / n**2


def _skewness_by_groups(records: Floats) -> Floats:
    """The third moments are symmetric, so only those with a ≤ b ≤ c are summed, by groups of b."""
    count, p, n = records.shape
    total = np.zeros(count)
    for group in blocks(p, _GROUP):
        # The shorter side is multiplied out, and the longer one goes into the matrix product.
        short, long = sorted((np.s_[0 : group.stop], np.s_[group.start : p]), key=_length)
        third = np.zeros((count, _length(short) * _length(group), _length(long)))
        for block in blocks(n, _SAMPLES):
            part = records[..., block]
            products = part[:, short, None] * part[:, None, group]
            third += products.reshape(count, -1, _length(block)) @ part[:, long].swapaxes(1, 2)
        # A moment stands for 1, 3 or 6, as none, one or both of a and c lie outside the group.
        outside = np.ones(p, dtype=int)
        outside[group] = 0
        weights = np.array([1, 3, 6])[outside[short, None] + outside[long]]
        total += np.einsum("rac,rac,ac->r", third, third, weights.repeat(_length(group), axis=0))
    return total / n**2


def _length(span: slice) -> int:
    return int(span.stop - span.start)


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
