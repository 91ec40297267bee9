"""A record that was upsampled: above its original band it holds only mirror images of that band."""

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats
from mardia_core.causes.beats import rhythms_of
from mardia_core.causes.finding import Finding
from mardia_core.causes.record import Found, Record
from mardia_core.clocks.frequencies import frequencies
from mardia_core.preparation.filters import stop_band_floor
from mardia_core.signal_tools.excerpts import best_stretch
from mardia_core.signal_tools.spectra import frame_powers, lines, quick_length, welch
from mardia_core.text import figure

_LOOKED_AT, _MOST_CHANNELS, _SHORTEST = 2**14, 4, 256
_LINE = 25  # over the median beside it; noise passes that in 1 bin of 30 million
_SLOWEST = 1 / 40  # of the present rate; slower lines come from knocks and seasons
_IN_BAND = 0.8  # of the power, below the original Nyquist frequency; even held samples keep that
# The density's fall across the original Nyquist frequency, with the agreement that the band and its
# image then need. Holding or joining samples leaves strong images, and a good resampler a cliff.
_PROOFS = (0.2, 0.65), (0.005, 0.25)
_LEAST_EFFECT = 0.1  # its errors may barely move the excess, and still make a long record fail
_MULTIPLES = np.arange(1, 7)
_FEWEST_BINS = 40  # over which chance agreement stays far under that


def find(record: Record) -> Found:
    rows = best_stretch(record.valid.astype(float), _LOOKED_AT)
    # Upsampled channels are the smoothest, and a few of them give the rate.
    roughness = np.diff(record.values[:, rows]).std(axis=1)
    chosen = np.argsort(roughness)[:_MOST_CHANNELS]
    errors = record.errors[chosen, rows]
    if (n := quick_length(errors.shape[1] - 2)) < _SHORTEST:
        return
    if any(beat.sharp and beat.frequency < _SLOWEST for beat in rhythms_of(record)[:1]):
        return  # sharp knocks have harmonics at every rate, and those mirror too
    errors = errors.clip(-4, 4)
    # What repeats may be how neighbors correlate, and not their size.
    products = (np.sum(errors[:, :n] * errors[:, lag : n + lag], axis=0) for lag in range(3))
    power = np.sum([frame_powers(series, n)[0] for series in products], axis=0)
    bins, heights = lines(power, _LINE / 2, flank=12)
    tallest = bins[np.argsort(-heights)[:4]] / n
    if tallest.size == 0:
        return
    grid, density = welch(record.x[chosen, rows], min(n // 2, 1024))
    below = np.min(np.cumsum(density, axis=1) / (density.sum(axis=1)[:, None] + 1e-300), axis=0)
    folded = {
        round(r, 9) for line in tallest for k in (1, 2, 3) for r in (k * line % 1, -k * line % 1)
    }
    rates = [r for r in folded if _SLOWEST < r < 0.97 and np.interp(r / 2, grid, below) > _IN_BAND]
    rates = [rate for rate in rates if not _is_an_overtone(rate, tallest[0], 1 / n)]
    if not (
        rate := next((r for r in sorted(rates) if _proven(r, grid, density, errors[:, :n])), 0)
    ):
        return
    axis, hertz = record.axis, record.axis.hertz(rate)
    origin = f", from about {frequencies([hertz], axis.clock.rate)}" if hertz else ""
    finding = Finding(
        "resampling",
        f"Upsampling by {figure(1 / rate)}{origin}",
        "The band above the original Nyquist frequency is nearly empty, and what is there mirrors "
        "the band below. It comes from the resampler, and not from the signal.",
        _with_that_cliff(record.x[:, rows], rate, 2 * grid.size - 2) or tuple(chosen.tolist()),
        lines=(rate,),
        frequency=min(rate, 1 - rate),
        trace=power,
        effect=_LEAST_EFFECT,
        plain=True,
    )
    # Once the empty band is filled, whitening no longer lifts the images.
    floor = np.hypot(record.floor, stop_band_floor(record.x, (0, rate / 2), 1))
    yield finding, record.changed(record.x, floor=floor)


def _is_an_overtone(rate: float, tallest: float, resolution: float) -> bool:
    """Of a size that swings more slowly. A resampler makes lines only at multiples of its rate."""

    def is_among_multiples(line: float, of: float) -> bool:
        folded = np.abs((of * _MULTIPLES + 0.5) % 1 - 0.5)
        return bool(np.any(np.abs(folded - line) < resolution * _MULTIPLES))

    return is_among_multiples(rate, tallest) and not is_among_multiples(tallest, rate)


def _with_that_cliff(x: Floats, rate: float, length: int) -> tuple[int, ...]:
    grid, density = welch(x, length)
    least_fall = max(fall for fall, _ in _PROOFS)
    return tuple(c for c in range(len(x)) if _fall(grid, density[[c]], rate) < least_fall)


def _proven(rate: float, grid: Floats, density: Floats, errors: Floats) -> bool:
    needed = [agreement for fall, agreement in _PROOFS if _fall(grid, density, rate) < fall]
    return bool(needed) and _mirrored(errors, rate) > min(needed)


def _fall(grid: Floats, density: Floats, rate: float) -> float:
    """The density just above half the rate, over that just below."""
    offset = (grid - rate / 2) / min(rate / 2, (1 - rate) / 2)
    inside, outside = (offset > -0.8) & (offset < -0.3), (offset > 0.5) & (offset <= 1.8)
    if not (inside.any() and outside.any()):
        return np.inf
    low, high = (np.median(density[:, side], axis=1) + 1e-300 for side in (outside, inside))
    return float(np.median(low / high))


def _mirrored(errors: Floats, rate: float) -> float:
    """How well the top of the original band and its image agree in phase, in the best part.

    Every frequency counts alike, or the few lines of a periodic signal would decide.
    """
    n = errors.shape[1]
    own, shifted = fft.fft(errors), fft.fft(errors * np.exp(2j * np.pi * rate * np.arange(n)))
    top = slice(int(0.1 * rate * n), int(0.5 * rate * n))
    turns = np.exp(1j * np.angle(own[:, top] * shifted[:, top].conj()))
    if (parts := min(turns.shape[1] // _FEWEST_BINS, 4)) == 0:
        return 0.0
    return max(np.abs(part.mean(axis=1)).mean() for part in np.array_split(turns, parts, axis=1))
