"""Bring channels to zero mean and identity covariance, whatever their units."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.parallel import blocks
from mardia_core.stats.samples import Samples, check_enough

# A channel is dependent when the others explain all but this share of its variance.
_DEPENDENT = 1e-13
# Below this share one pass leaves visible rounding error, and a second removes it.
_POORLY_CONDITIONED = 1e-4


def covariance(x: Floats) -> Floats:
    """Second moments with divisor N of arrays shaped (..., p, N)."""
    if x.shape[-2] <= 3:
        # matmul is slow on such thin matrices, and longer dot products wake BLAS's threads.
        parts = (x[..., block] for block in blocks(x.shape[-1], 8192))
        return (
            np.sum([np.vecdot(a[..., :, None, :], a[..., None, :, :]) for a in parts], 0)
            / x.shape[-1]
        )
    return x @ x.swapaxes(-1, -2) / x.shape[-1]


def whiten_batch(x: Floats) -> Floats:
    """Center and whiten well-behaved records shaped (..., p, N), without checks."""
    centered = np.array(x, order="C")
    centered -= centered.mean(axis=-1, keepdims=True)
    return _decorrelate(centered, covariance(centered))


def whiten(samples: Samples, *, center: bool = True) -> Floats:
    """Whiten a record's kept samples in place, or raise InputError naming the channel at fault."""
    return whiten_and_mixing(samples, center=center)[0]


def whiten_and_mixing(samples: Samples, *, center: bool = True) -> tuple[Floats, Floats]:
    """The same, with the matrix that does it."""
    if (kept := samples.history.kept) is not None:
        samples = replace(samples, values=samples.values.compress(kept, axis=1))
        check_enough(*samples.values.shape[::-1])
    x = samples.values
    peak, units = _check_channels(samples), np.ones(len(x))
    # A power of two scales exactly, and keeps the squares of any unit within range.
    exponent = np.frexp(peak)[1]
    if np.abs(exponent).max() > 100:
        np.ldexp(x, -exponent[:, None], out=x)
        peak, units = np.ldexp(peak, -exponent), np.ldexp(units, -exponent.clip(-1000))
    if center:
        mean = x.mean(axis=1, keepdims=True)
        x -= mean
    moments = covariance(x)
    if center and (mean[:, 0] ** 2 > 1e8 * np.diag(moments)).any():
        x -= x.mean(axis=1, keepdims=True)  # what rounding left of a huge offset
        moments = covariance(x)
    rounding = (samples.epsilon * peak) ** 2 / np.diag(moments)
    smallest_share = _check_independent(moments, rounding, samples.names)
    z = _decorrelate(x, moments)
    if smallest_share < _POORLY_CONDITIONED:
        z = _decorrelate(z, covariance(z))
    return z, _mixing(moments) * units


def squared_distances(z: Floats) -> Floats:
    """Squared Mahalanobis distance of each whitened sample."""
    return np.einsum("...an,...an->...n", z, z)


def _decorrelate(x: Floats, moments: Floats) -> Floats:
    """Apply the inverse Cholesky factor in place."""
    if x.shape[-2] == 1:
        x /= np.sqrt(moments)
        return x
    mixing = _mixing(moments)
    for block in blocks(x.shape[-1], 8192):
        x[..., block] = mixing @ x[..., block]
    return x


def _mixing(moments: Floats) -> Floats:
    spread = np.sqrt(np.diagonal(moments, axis1=-2, axis2=-1))
    correlation = moments / spread[..., :, None] / spread[..., None, :]
    return np.asarray(np.linalg.inv(np.linalg.cholesky(correlation)) / spread[..., None, :])


def _check_channels(samples: Samples) -> Floats:
    """Refuse missing and constant channels; return each channel's largest magnitude."""
    lows, highs = samples.values.min(axis=1), samples.values.max(axis=1)
    for name, values, low, high in zip(samples.names, samples.values, lows, highs, strict=True):
        if not (np.isfinite(low) and np.isfinite(high)):
            bad = np.flatnonzero(~np.isfinite(values))
            kind = "missing" if np.isnan(low) else "infinite"
            raise InputError(
                f'Channel "{name}" has {kind} values ({bad.size:,}, the first at sample '
                f"{bad[0]:,}). Test across them with `prepare(x, skip_gaps=True)`, choose a "
                "stretch without them, or interpolate; dropping rows would shift every lag."
            )
        if low == high:
            raise InputError(
                f'Channel "{name}" is constant. Leave it out or choose another stretch.'
            )
    return np.maximum(np.abs(lows), np.abs(highs))


def _check_independent(moments: Floats, rounding: Floats, names: tuple[str, ...]) -> float:
    """Refuse a dependent channel; return the smallest share of variance that is a channel's own."""
    dependent, smallest_share = find_dependent(moments, rounding)
    for channel, parents in dependent.items():
        raise InputError(
            f'Channel "{names[channel]}" is {describe_dependence([names[i] for i in parents])}. '
            "Leave it out: it adds nothing, and the others carry the same information."
        )
    return smallest_share


def find_dependent(moments: Floats, rounding: Floats) -> tuple[dict[int, list[int]], float]:
    """Map each channel that earlier ones explain, up to rounding, to the ones that explain it.

    `rounding` is the variance of each channel's rounding error, as a share of its variance.
    Also returns the smallest unexplained share among the independent channels.
    """
    spread = np.sqrt(np.diag(moments))
    correlation = moments / np.outer(spread, spread)
    kept, dependent, smallest_share = [0], {}, 1.0
    for channel in range(1, len(moments)):
        weights = np.linalg.solve(correlation[np.ix_(kept, kept)], correlation[kept, channel])
        own_share = 1 - weights @ correlation[kept, channel]
        noise = rounding[channel] + weights**2 @ rounding[kept]
        if own_share <= max(_DEPENDENT * (1 + weights @ weights), min(noise, 1e-3)):
            matters = np.abs(weights) > 1e-3 * np.abs(weights).max()
            dependent[channel] = [kept[i] for i in np.flatnonzero(matters)]
        else:
            kept.append(channel)
            smallest_share = min(smallest_share, float(own_share))
    return dependent, smallest_share


def describe_dependence(parents: list[str]) -> str:
    if len(parents) == 1:
        return f'a copy of "{parents[0]}", up to scale and offset (linearly dependent)'
    if len(parents) <= 4:
        return "a linear combination of " + ", ".join(f'"{name}"' for name in parents)
    return f"a linear combination of {len(parents)} other channels, as in average-referenced EEG"
