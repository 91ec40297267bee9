"""Periodograms, and the lines that stand out of them. Frequencies are in cycles a sample."""

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats, Ints, runs
from mardia_core.parallel import blocks


def hann(length: int) -> Floats:
    return np.asarray(np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2)


def bridged(x: Floats) -> Floats:
    """Missing samples on straight lines, which leak less into a spectrum than zeros would."""
    if np.isfinite(x).all():
        return x
    filled = x.copy()
    for values in filled:
        missing = ~np.isfinite(values)
        starts, stops = runs(missing)
        beside = np.union1d(starts[starts > 0] - 1, stops[stops < values.size])
        holes = np.flatnonzero(missing)
        values[holes] = np.interp(holes, beside, values[beside]) if beside.size else 0
    return filled


def frame_powers(series: Floats, length: int) -> Floats:
    """One-sided densities of half-overlapping Hann frames, shaped (frames, length // 2 + 1)."""
    frames = np.lib.stride_tricks.sliding_window_view(series, length)[:: max(1, length // 2)]
    window = hann(length)
    means = np.einsum("ft,t->f", frames, window)[:, None] / window.sum()
    spectra = fft.rfft((frames - means) * window)
    return np.asarray((spectra.real**2 + spectra.imag**2) * (2 / np.sum(window**2)))


def welch(x: Floats, length: int) -> tuple[Floats, Floats]:
    """Frequencies, and each channel's mean density over frames of `length`."""
    hop, total = max(1, length // 2), np.zeros((len(x), length // 2 + 1))
    frames = (x.shape[1] - length) // hop + 1
    for series, out in zip(bridged(x), total, strict=True):
        for part in blocks(frames, 2**20 // length):
            piece = series[part.start * hop : (part.stop - 1) * hop + length]
            out += frame_powers(piece, length).sum(axis=0)
    return fft.rfftfreq(length), total / frames


def quick_length(n: int) -> int:
    """The longest length up to n that is quick to transform."""
    return int(fft.prev_fast_len(n, real=True))


def surroundings(power: Floats, width: int) -> Floats:
    """The medians of successive groups of bins, joined by lines."""
    width = min(width, power.size)
    medians = _medians(power[: power.size // width * width].reshape(-1, width))
    joined = np.interp(np.arange(power.size), (np.arange(medians.size) + 0.5) * width, medians)
    return np.asarray(np.maximum(joined, 1e-24 * power.max() + 1e-300))


def lines(power: Floats, least_ratio: float, flank: int) -> tuple[Floats, Floats]:
    """Peaks that stand `least_ratio` above the median on both sides: their bins, and the ratios.

    The flanks hold `flank` bins. A peak must clear the wider surroundings too, which are steadier.
    """
    wide = surroundings(power, 64)
    padded = np.concatenate([power[1:2], power, power[-2:-1]])
    summit = (power >= padded[:-2]) & (power > padded[2:]) & (power > least_ratio * wide)
    peaks: Ints = np.flatnonzero(summit[4:]) + 4
    if peaks.size == 0:
        return np.zeros(0), np.zeros(0)
    reach = np.arange(3, 3 + flank)
    left = _medians(power[np.abs(peaks[:, None] - reach)])
    for low in np.flatnonzero(peaks <= reach[-1]):  # their flanks end at the first bin
        left[low] = _medians(power[1 : peaks[low] - 2])
    right = _medians(np.pad(power, (0, flank + 3), mode="reflect")[peaks[:, None] + reach])
    ratio = power[peaks] / np.max([wide[peaks], left, right], axis=0)
    peaks, ratio = peaks[ratio > least_ratio], ratio[ratio > least_ratio]
    before, at, after = (np.log(padded[peaks + shift] + 1e-300) for shift in range(3))
    return peaks + (before - after) / (2 * (before - 2 * at + after)), ratio


def _medians(rows: Floats) -> Floats:
    """On rows this short, `np.median` takes several times as long as sorting."""
    ranked, size = np.sort(rows), rows.shape[-1]
    return (ranked[..., (size - 1) // 2] + ranked[..., size // 2]) / 2
