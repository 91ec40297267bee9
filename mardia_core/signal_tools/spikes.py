"""Brief excursions of the innovations, and those of them that the rest can't explain."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import fdtr, ndtri, stdtrit

from mardia_core.arrays import Bools, Floats, runs

RISK = 0.01  # that a Gaussian record has any outlier
_BRIEF = 12  # samples, beyond the innovations that two bad samples spoil
_FLANK = 40  # samples on each side, which give the size of a spike's surroundings
_TOWERING, _GAP = 10, 2.5  # standard deviations, and times the next largest value
_MOST_TOWERING = 6  # seven may be a rhythm
# Standard deviations, the share of the variance that such peaks must hold, and how many may.
_DWARFING, _MOST, _MOST_DWARFING = 15, 0.7, 30
_RARE = 0.025  # of the samples, at most, may come a third as far
_DEGREES = np.array([1.5, 2, 2.5, 3, 4, 5, 6.5, 8, 11, 15, 22, 40, 1e4])
_SCALES = np.geomspace(0.3, 1.4, 80)


class Spike(NamedTuple):
    """Rows `start` to `stop`. `size` is the peak, in standard deviations of its surroundings."""

    start: int
    stop: int
    size: float
    channels: tuple[int, ...]


def gaussian_bound(values: int) -> float:
    return float(-ndtri(RISK / 2 / values))


def typical_size(errors: Floats) -> Floats:
    """Each channel's standard deviation, were its far tails Gaussian."""
    rough = np.quantile(np.abs(errors[:, :: max(1, errors.shape[1] // 20_000)]), 0.9, axis=1)
    rough = np.maximum(rough / 1.645, 1e-3 * errors.std(axis=1) + 1e-12)
    capped = np.minimum(errors**2, 10 * rough[:, None] ** 2)
    return np.asarray(np.maximum(np.sqrt(capped.mean(axis=1)), 1e-12))


def isolated_spikes(errors: Floats, valid: Bools, order: int) -> list[Spike]:
    """Brief runs past Bonferroni's bound, which stand as far above what lies on either side."""
    bound = gaussian_bound(len(errors) * int(valid.sum()))
    sizes = np.abs(errors) * valid
    peak = sizes.max(axis=0)
    beyond = np.flatnonzero(peak > bound)
    if beyond.size == 0:
        return []
    breaks = np.flatnonzero(np.diff(beyond) > order + 2)
    starts, stops = beyond[np.r_[0, breaks + 1]], beyond[np.r_[breaks, -1]] + 1
    brief = stops - starts <= 2 * order + max(_BRIEF, valid.size // 250)
    spikes = []
    for start, stop in zip(starts[brief].tolist(), stops[brief].tolist(), strict=True):
        # Later rows carry the spike over to the other channels.
        first = sizes[:, start : max(start + 1, stop - order)].max(axis=1)
        channel = int(first.argmax())
        flanks = (slice(max(0, start - _FLANK), start), slice(stop, stop + _FLANK))
        around = [sizes[channel, flank][valid[flank]] for flank in flanks]
        nearby = max([np.minimum(side, bound).mean() / 0.8 for side in around if side.size] or [1])
        # Flanks this short are a third louder than usual by chance.
        size = float(sizes[channel, start:stop].max() / max(1, nearby / 1.35))
        if size > bound:
            channels = np.flatnonzero(first >= max(bound, first[channel] / 2))
            spikes.append(Spike(start, stop, size, tuple(channels.tolist())))
    return spikes


def towering(x: Floats) -> list[Spike]:
    """The few brief runs of values that lie far beyond all the others in their channel."""
    found = []
    for channel, values in enumerate(x):
        sizes = np.abs(_from_the_bulk(values))
        if sizes.max() < _TOWERING:
            continue
        # Down the largest values, to the last wide gap that has only a few runs above it.
        top = np.sort(sizes[sizes > _TOWERING / _GAP])[::-1][: 3 * _MOST_TOWERING + 1]
        below = np.append(top[1:], top[-1] if top.size > 3 * _MOST_TOWERING else _TOWERING / _GAP)
        for height in top[(top >= _GAP * below) & (top >= _TOWERING)][::-1]:
            starts, stops = runs(sizes >= height)
            if starts.size <= _MOST_TOWERING:
                spans = zip(starts.tolist(), stops.tolist(), strict=True)
                found += [Spike(a, b, float(sizes[a:b].max()), (channel,)) for a, b in spans]
                break
    merged: dict[int, Spike] = {}
    for spike in sorted(found, key=lambda spike: -spike.size):
        first = merged.get(spike.start, spike._replace(channels=()))
        merged[spike.start] = first._replace(channels=first.channels + spike.channels)
    return sorted(merged.values())


def dwarfing(x: Floats) -> list[Spike]:
    """Brief peaks to one side, at uneven times, that hold most of a channel's variance."""
    found = []
    for channel, values in enumerate(x):
        sizes = _from_the_bulk(values)
        sizes *= np.sign(sizes.max() + sizes.min())
        far = np.flatnonzero(sizes > _DWARFING)
        if far.size == 0 or sizes.min() < -_DWARFING:
            continue
        if np.mean(sizes > _DWARFING / 3) > _RARE:
            continue  # they are the far end of a long tail
        peaks = np.split(far, np.flatnonzero(np.diff(far) > _BRIEF) + 1)
        gaps = np.diff([peak[0] for peak in peaks])
        is_even = gaps.size > 3 and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.15) > 0.5
        is_brief = max(np.ptp(peak) for peak in peaks) < max(_BRIEF, sizes.size // 250)
        holds_most = np.sum(sizes[far] ** 2) > _MOST * np.sum(sizes**2)
        if len(peaks) <= _MOST_DWARFING and is_brief and holds_most and not is_even:
            found += [
                Spike(int(rows[0]), int(rows[-1]) + 1, float(sizes[rows].max()), (channel,))
                for rows in peaks
            ]
    return sorted(found)


def _from_the_bulk(values: Floats) -> Floats:
    """In standard deviations of the middle 80%, and zero where that is unknown."""
    some = values[:: 1 + values.size // 5000]
    some = np.sort(some[np.isfinite(some)])
    if some.size < 16:
        return np.zeros(values.size)
    low, middle, high = some[[some.size // 10, some.size // 2, -1 - some.size // 10]]
    return np.asarray(np.nan_to_num(values - middle) / ((high - low) / 2.56 or np.inf))


def outliers(errors: Floats, valid: Bools, order: int) -> list[Spike]:
    """The spikes that are too large even for the tails that the other samples have."""
    if not valid.any():
        return []
    errors = errors / typical_size(errors.compress(valid, axis=1))[:, None]
    spikes = isolated_spikes(errors, valid, order)
    rest, total = valid & ~spike_mask(spikes, valid.size), len(errors) * int(valid.sum())
    suspects = {spike.channels[0] for spike in spikes}
    reach = {channel: _reach(errors[channel, rest], total) for channel in suspects}
    return [spike for spike in spikes if spike.size > reach[spike.channels[0]]]


def spike_mask(spikes: Sequence[Spike], n: int) -> Bools:
    """With a sample to spare on each side."""
    mask = np.zeros(n, dtype=bool)
    for spike in spikes:
        mask[max(0, spike.start - 1) : spike.stop + 1] = True
    return mask


def outlier_mask(spikes: Sequence[Spike], z: Floats) -> Bools:
    """The same, and for as long as a jolt keeps its channel of the standardized `z` far out."""
    mask = spike_mask(spikes, z.shape[1])
    for spike in spikes:
        far = np.abs(z[spike.channels[0], spike.stop : spike.stop + 10 * _FLANK]) > 3
        mask[spike.stop : spike.stop + int(np.argmin(np.append(far, False)))] = True
    return mask


def _reach(series: Floats, total: int) -> float:
    """How far `total` values go under the Student law that fits those within the Gaussian bound."""
    bound = gaussian_bound(total)
    edges, log_shares = _student_bins(bound)
    fit = log_shares @ np.histogram(np.abs(series), edges)[0]
    if fit.max() - fit[-1].max() < 2:  # no clear sign of heavy tails
        return bound
    degrees, scale = np.unravel_index(fit.argmax(), fit.shape)
    return float(-stdtrit(_DEGREES[degrees], RISK / total) * _SCALES[scale])


@lru_cache(maxsize=32)  # channels of one length share it, and it takes longer than their fit
def _student_bins(bound: float) -> tuple[Floats, Floats]:
    """The edges of bins up to `bound`, and the logarithms of their shares under each law."""
    edges = np.r_[0, np.linspace(0.8, bound, 14)]
    below = fdtr(1, _DEGREES[:, None, None], (edges / _SCALES[:, None]) ** 2)
    return edges, np.log(np.diff(below) / below[..., -1:] + 1e-300)
