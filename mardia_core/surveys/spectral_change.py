"""Whether two spectra differ in shape, by more than a gain and more than chance."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.arrays import Floats, Ints
from mardia_core.preparation.prepared import Prepared
from mardia_core.signal_tools.spectra import frame_powers
from mardia_core.tails.levels import mean_and_spread

BLOCKS = 12  # few, so that each is long beside the signal's memory
_FRAMES = (4096, 1024, 256, 64, 16, 8)  # samples at most; the shorter ones fit between gaps
_LOOKED_AT = 2**21  # samples
_PLAIN = math.log(2)  # in power; a smaller change can't be seen in the picture
_FLOOR = 1e-7  # of the peak; below it lie a filter's stop band and the window's leakage
_UNFILTERED = 0.7  # of the slower recording's band; above it, its anti-alias filter sets in
_WIDER = 4  # times as many bins in the bands of each pass, so that lines and slopes both show


class SpectralChange(NamedTuple):
    """The band that differs most: the second's power over the first's there, and in most bands.

    `low` and `high` are in Hz, or in cycles a recorded sample.
    """

    low: float
    high: float
    ratio: float
    usual_ratio: float
    clear: bool


def spectral_change(first: Prepared, second: Prepared, chance: float) -> SpectralChange | None:
    """`chance` is that of a false alarm in any band. None if either is too short or too gappy."""
    if not (found := _in_like_frames(first, second)):
        return None
    duration, a, b = found
    bins = min(a.shape[1], b.shape[1])
    if not math.isclose(first.step, second.step, rel_tol=0.01):
        bins = int(_UNFILTERED * bins)
    a, b = a[:, :bins], b[:, :bins]
    heard = np.any([one.mean(axis=0) > _FLOOR * one.mean(axis=0).max() for one in (a, b)], axis=0)
    widths = [_WIDER**k for k in range(int(math.log(bins, _WIDER)) + 1)]
    bands = np.array([(k, min(k + w, bins)) for w in widths for k in range(0, bins, w)])
    (a_log, a_variance), (b_log, b_variance) = _jackknife(a, bands), _jackknife(b, bands)
    change, variance = b_log - a_log, a_variance + b_variance
    gain = float(np.median(change[:bins][heard]))
    freedom = (BLOCKS - 1) * variance**2 / (a_variance**2 + b_variance**2)  # Satterthwaite's
    reach = -stdtrit(freedom, chance / 2 / len(bands)) * np.sqrt(variance)
    clear = np.abs(change - gain) > np.maximum(reach, _PLAIN)
    # The most extreme of many narrow bands overstates the change, so wide ones are preferred.
    luck = np.median(reach[:bins]) / np.sqrt(bands[:, 1] - bands[:, 0])
    best = int(np.where(clear, np.abs(change - gain) - luck, -np.inf).argmax())
    scale = 2 * (math.log(_spread(second)) - math.log(_spread(first)))
    scale += math.log(second.step / first.step)  # to a density in one unit of frequency
    ratio, usual = np.exp(np.clip([change[best] + scale, gain + scale], -700, 700)).tolist()
    low, high = ((bands[best] + 0.5) / duration).tolist()
    nyquist = 0.5 / max(first.step, second.step)
    return SpectralChange(low, min(high, nyquist), ratio, usual, bool(clear.any()))


def _in_like_frames(first: Prepared, second: Prepared) -> tuple[float, Floats, Floats] | None:
    """The frames' duration, and each recording's power by block and frequency."""
    shorter = min(len(one.values) * one.step for one in (first, second))
    coarser, finer = max(first.step, second.step), min(first.step, second.step)
    for most in _FRAMES:
        length = min(most, int(shorter / BLOCKS / coarser))
        if length < _FRAMES[-1]:
            break
        duration = length * coarser
        if duration / finer > _LOOKED_AT / BLOCKS:
            continue
        a, b = (_block_powers(one, round(duration / one.step)) for one in (first, second))
        if a is not None and b is not None:
            return duration, a, b
    return None


def _block_powers(data: Prepared, length: int) -> Floats | None:
    """From the frames without a gap, and without the bin of the mean."""
    values = data.tested[:_LOOKED_AT, 0]
    frames = frame_powers(values / _spread(data), length)[:, 1:]
    frames = frames[np.isfinite(frames[:, 0])]
    if len(frames) < max(BLOCKS, values.size / length / 2) or not frames.any():
        return None
    return np.array([block.mean(axis=0) for block in np.array_split(frames, BLOCKS)])


def _spread(data: Prepared) -> float:
    values = data.tested[:, 0]
    return mean_and_spread(values[np.isfinite(values)])[1]


def _jackknife(powers: Floats, bands: Ints) -> tuple[Floats, Floats]:
    """Each band's log power, and its variance from leaving out each block in turn."""
    floored = powers + _FLOOR * powers.mean(axis=0).max()
    running = np.cumsum(np.pad(floored, ((0, 0), (1, 0))), axis=1)
    blocks = running[:, bands[:, 1]] - running[:, bands[:, 0]]
    total = blocks.sum(axis=0)
    variance = (BLOCKS - 1) * np.log(total - blocks).var(axis=0)
    return np.log(total), np.maximum(variance, 1e-12)
