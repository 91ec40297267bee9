"""Mardia's kurtosis and skewness together, tuned for thousands of surrogates."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.parallel import blocks
from mardia_core.stats.kurtosis import kurtosis

_IN_CACHE = 2**19
_FEW = 8  # channels, up to which one product of all the pairs is the quickest
_GROUP, _SAMPLES = 4, 2500  # the channels and samples that one product takes of more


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
    groups = _groups(p)
    third = [np.zeros((count, *group.weights.shape)) for group in groups]
    for block in blocks(n, _SAMPLES):
        part = np.ascontiguousarray(records[..., block])
        for group, sums in zip(groups, third, strict=True):
            products = part[:, group.short, None] * part[:, None, group.middle]
            sums += part[:, group.long] @ products.reshape(count, -1, part.shape[2]).swapaxes(1, 2)
    squares = (
        np.einsum("rca,rca,ca->r", sums, sums, group.weights)
        for group, sums in zip(groups, third, strict=True)
    )
    return np.asarray(sum(squares) / n**2)


class _Group(NamedTuple):
    """The channels b, and those up to them and from them on. The shorter side is multiplied out."""

    middle: slice
    short: slice
    long: slice
    weights: Ints


@cache
def _groups(p: int) -> list[_Group]:
    groups = []
    for middle in blocks(p, _GROUP):
        short, long = slice(0, middle.stop), slice(middle.start, p)
        if middle.stop > p - middle.start:
            short, long = long, short
        # A moment stands for 1, 3 or 6, as none, one or both of a and c lie outside the group.
        outside = np.ones(p, dtype=int)
        outside[middle] = 0
        weights = np.array([1, 3, 6])[outside[long, None] + outside[short]]
        groups.append(_Group(middle, short, long, weights.repeat(middle.stop - middle.start, 1)))
    return groups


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
