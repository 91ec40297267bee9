"""Steady waves, such as hum, a season or a square wave: find them, and subtract them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.parallel import blocks
from mardia_core.signal_tools.spectra import bridged, frame_powers, hann, lines, quick_length

_DRIFT_BELOW = 50  # a tone's share is of the power above this fraction of its frequency
_LOOKED_AT = 2**18
_IN_CACHE = 2**15
_LINE, _HARMONIC = 35.0, 12.0  # over the median beside it; noise passes 35 in 1 bin of a billion
_STEADY = 0.6  # the power of narrow-band noise varies by as much as its mean
_PEAKY = 4.0  # a waveform with more kurtosis is a train of knocks
_WORTH_NAMING = 0.1
_RIVAL = 0.05  # of the strongest line's power, for a slower line to give the tone its name


@dataclass(frozen=True)
class Tone:
    """`lines` holds the frequency and its harmonics, in cycles a sample, folded at Nyquist.

    `share` is its part of the power in the first of `channels`, where it is strongest.
    """

    frequency: float
    lines: tuple[float, ...]
    channels: tuple[int, ...]
    share: float


def find_tones(x: Floats) -> list[Tone]:
    """Up to three, the strongest first."""
    x = bridged(x[:, :_LOOKED_AT])
    n = x.shape[1]
    if n < 48:
        return []
    x = x / np.maximum(np.abs(x).max(axis=1, keepdims=True), 1e-300)
    found: list[tuple[Tone, int]] = []
    # A frequency that wanders is smeared over a long record, and sharp again in short frames.
    for length in {quick_length(n), quick_length(min(n // 16, 8192)) if n >= 2048 else 0} - {0}:
        for channel, series in enumerate(x):
            found += [(tone, length) for tone in _tones_in(series, length, channel)]
    tones: list[Tone] = []
    while found and len(tones) < 3:
        first, length = max(found, key=lambda pair: pair[0].share * (1 + pair[1] / n))
        same = [t for t, size in found if _among(t.frequency, first.lines, 1.5 / min(size, length))]
        every = list(first.lines)
        for line in (line for tone in same for line in tone.lines):
            if not _among(line, every, max(3 / length, line / 100)):
                every.append(line)
        channels = dict.fromkeys(t.channels[0] for t in [first, *same])
        tones.append(Tone(first.frequency, tuple(every), tuple(channels), first.share))
        found = [pair for pair in found if pair[0] not in same]
    return tones


def without_steady_waves(x: Floats, frequencies: Sequence[float]) -> Floats:
    """Less the sinusoids that fit best. Each frequency moves to a line that is beside it."""
    n = x.shape[1]
    rest, window, exact = x.copy(), hann(n), list(frequencies)
    present = np.maximum([window.sum(where=np.isfinite(values)) / 2 for values in x], 1e-9)
    # Close lines leak into each other, and gaps into all: a second pass takes what the first left.
    for second, index in product((False, True), range(len(exact))):
        tapered = bridged(rest)
        tapered = tapered - (tapered @ window)[:, None] / window.sum()
        tapered *= window
        if not second:
            exact[index] = _settled(tapered, exact[index])
        sums = sum(tapered[:, rows] @ wave.T for rows, _, wave in _waves(n, exact[index]))
        energy = sum(wave**2 @ window[rows] for rows, _, wave in _waves(n, exact[index]))
        energy = np.maximum(energy / (window.sum() / 2), 0.1)  # 2 or 0 at Nyquist, and else 1
        for rows, _, wave in _waves(n, exact[index]):
            rest[:, rows] -= sums / energy / present[:, None] @ wave
    return rest


def _waves(n: int, frequency: float) -> Iterator[tuple[slice, Floats, Floats]]:
    """Block by block: the rows, their times from the middle, and the cosine and the sine."""
    steps = np.arange(min(n, _IN_CACHE))
    turning = np.exp(2j * np.pi * frequency * steps)
    for rows in blocks(n, _IN_CACHE):
        first, size = rows.start - (n - 1) / 2, rows.stop - rows.start
        wave = turning[:size] * np.exp(2j * np.pi * frequency * first)
        yield rows, first + steps[:size], np.stack([wave.real, wave.imag])


def lingers(x: Floats, frequency: float) -> bool:
    """Whether any channel still has more power at `frequency` than beside it."""
    x = bridged(x[:, :_LOOKED_AT])
    length = quick_length(x.shape[1])
    apart = np.abs(np.arange(length // 2 + 1) / (length * frequency) - 1)
    near, beside = apart < 0.01, (apart > 0.02) & (apart < 0.1)
    if not (near.any() and beside.any()):
        return False
    powers = (frame_powers(series, length)[0] for series in x)
    return any(power[near].mean() > 8 * np.median(power[beside]) for power in powers)


def _settled(tapered: Floats, frequency: float) -> float:
    """Newton's steps to the top of the peak, if it is within a bin and a half."""
    n, moved = tapered.shape[1], frequency
    spread = n**2 * (1 / 12 - 1 / (2 * np.pi**2))  # the variance of time under Hann's window
    scale = np.maximum(np.maximum(tapered.max(axis=1), -tapered.min(axis=1)), 1e-300)
    for _ in range(4):
        sums = sum(
            np.vstack([wave, time * wave]) @ tapered[:, rows].T
            for rows, time, wave in _waves(n, moved)
        )
        a, b, c, d = sums / scale
        step = np.sum(b * c - a * d) / (np.sum(a * a + b * b) + 1e-300) / (2 * np.pi * spread)
        moved += float(np.clip(step * n, -0.5, 0.5)) / n
        if abs(step) * n < 1e-4:
            break
    return moved if abs(moved - frequency) * n < 1.5 else frequency


def _tones_in(series: Floats, length: int, channel: int) -> list[Tone]:
    frames = frame_powers(series, length)
    power, framed = frames.mean(axis=0), len(frames) > 1
    bins, ratio = lines(power, 4 if framed else _HARMONIC, flank=8)
    at = bins.round().astype(int)
    sure = frames[:, at].std(axis=0) < _STEADY * power[at] if framed else ratio > _LINE
    held = np.convolve(power, np.ones(5), "same")[at]
    tones, free = [], np.ones(bins.size, dtype=bool)
    for _ in range(4):
        if not (free & sure).any():
            break
        top = int(np.argmax(held * (free & sure)))
        rivals = sure & (held > _RIVAL * held[top])
        lower = (np.flatnonzero(rivals & (np.abs(bins * k - bins[top]) < 1)) for k in (3, 2, 1))
        root = next(found[0] for found in lower if found.size)
        spacing, family = _harmonics(bins, root, length)
        family = family[free[family] | (family == root)]
        rivals = free & (np.abs(bins / bins[top] - 1) < 0.3) & (held > held[top] / 4)
        free[family] = free[top] = False
        share = held[family].sum() / power[max(1, at[root] // _DRIFT_BELOW) :].sum()
        # Whitening lifts a line in a faint band, so it can matter with little of the power.
        if max(share, ratio[family].sum() / power.size) < _WORTH_NAMING:
            continue
        if rivals.sum() > 2:  # a comb, as knocks that ring make
            free &= ~rivals
        elif family.size == 1 or not _peaky(series[:length], bins[family] / length):
            frequencies = (spacing / length, *(bins[family[1:]] / length).tolist())
            tones.append(Tone(frequencies[0], frequencies, (channel,), float(min(share, 1))))
    return tones


def _harmonics(bins: Floats, root: int, length: int) -> tuple[float, Ints]:
    """The lines at multiples of one, each of which sharpens the estimate for the next."""
    family, spacing = [root], bins[root]
    # Each harmonic costs a pass over the record, so long ones get fewer.
    for multiple in range(2, int(np.clip(1e6 / length, 40, 200))):
        wraps = round(multiple * spacing / length)
        if multiple > 9 + 3 * len(family):  # so few so far that further matches would be chance
            break
        folded = multiple * spacing - wraps * length
        off = np.abs(bins - abs(folded))
        if off.min() < (0.5 if wraps else 1) and off.argmin() not in family:
            family.append(int(off.argmin()))
            spacing = (wraps * length + np.sign(folded) * bins[family[-1]]) / multiple
    return float(spacing), np.array(family)


def _peaky(series: Floats, frequencies: Floats) -> bool:
    spectrum = np.fft.rfft(series * hann(series.size))
    near = (frequencies[:, None] * series.size).round().astype(int) + np.arange(-2, 3)
    chosen = np.zeros_like(spectrum)
    chosen[near.clip(max=spectrum.size - 1)] = spectrum[near.clip(max=spectrum.size - 1)]
    middle = slice(series.size // 4, 3 * series.size // 4)
    wave = np.fft.irfft(chosen, series.size)[middle] / hann(series.size)[middle]
    return bool(np.mean(wave**4) > _PEAKY * np.mean(wave**2) ** 2)


def _among(frequency: float, others: Sequence[float], slack: float) -> bool:
    return bool(np.abs(np.subtract(others, frequency)).min() <= slack)
