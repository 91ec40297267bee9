"""Keep a band, and remove tones. The filters are symmetric and finite, so they shift no phase, and
cutting their reach from each end leaves no transient at all."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.clocks.frequencies import DECIMATED_BAND, Band, frequencies, frequency_unit
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.preparation.gaps import with_short_gaps_filled
from mardia_core.signal_tools.spectra import welch
from mardia_core.signal_tools.tones import lingers, without_steady_waves
from mardia_core.stats.innovations import with_past
from mardia_core.text import count

DECIMATION_REACH = 10  # the anti-alias filter's half-length, in decimated samples
_WINDOW = ("kaiser", 10.06)  # stops 100 dB
_TAPS_BY_WIDTH = 6.42  # that window's length, times the width of its transition
_NOTCH_CYCLES = 160
_FILL = 0.01  # the stop band's density, against that of the weakest part of the pass-band
_AT_A_TIME = 2**21  # samples, which bounds the memory


def reach(band: Band | None, tones: Sequence[float], n: int) -> int:
    """How far on each side the filters for a record of `n` samples may read."""
    lengths = [_NOTCH_CYCLES / min(tones)] if tones else []
    lengths += [max(_length(edge, band, n) for edge in band if 0 < edge < 0.5)] if band else []
    return sum(int(length) // 2 + 1 for length in lengths)


def in_words(cycles: Sequence[float], rate: float | None, link: str = "") -> str:
    return frequencies([each * (rate or 1) for each in cycles], rate, 5, link)


def band_in_words(band: Band, rate: float | None) -> str:
    if band[0] == 0:
        return f"below {in_words(band[1:], rate)}"
    return (
        f"from {in_words(band, rate, ' to ')}"
        if band[1] < 0.5
        else f"above {in_words(band[:1], rate)}"
    )


def keep_band(x: Floats, band: Band, rate: float | None, n: int) -> tuple[Floats, int]:
    """With the filter for a record of `n` samples. Also returns how many it cut from each end."""
    low, high = band

    def low_pass(edge: float) -> Floats:
        if (length := _length(edge, band, n)) > n / 2:
            least, unit = 2 * _TAPS_BY_WIDTH / n * (rate or 1), frequency_unit(rate)
            raise InputError(
                f"The band is too narrow, or too low, for {count(n, 'sample')}: the filter would "
                f"take most of them. Make it at least {1.01 * least:.3g} {unit} wide, with no edge "
                f"under {1.01 * least / 1.5:.3g} {unit}, or use a longer stretch."
            )
        return _firwin(length, [edge])

    upper = low_pass(high) if high < 0.5 else np.ones(1)
    lower = low_pass(low) if low > 0 else np.zeros(1)
    size = max(upper.size, lower.size)
    taps = np.pad(upper, (size - upper.size) // 2) - np.pad(lower, (size - lower.size) // 2)
    return _convolved(x, taps)


def decimate(x: Floats, factor: int) -> tuple[Floats, int]:
    """Low-pass, then keep one sample in `factor`. Also returns how many were cut from the start."""
    if (x.shape[1] - 1) // factor + 1 - 2 * DECIMATION_REACH < 8:
        raise InputError(
            f"Decimating {x.shape[1]:,} samples by {factor} leaves too few to test. "
            "Use a smaller factor or a longer stretch."
        )
    signal, cut = late_import("scipy.signal"), DECIMATION_REACH * factor
    taps = signal.firwin(2 * cut + 1, 0.8 / factor, window=("kaiser", 6.0))
    return signal.upfirdn(taps, x, down=factor)[
        :, 2 * DECIMATION_REACH : (x.shape[1] - 1) // factor + 1
    ], cut


def remove_tones(
    x: Floats, frequencies: Sequence[float], *, keep_length: bool = False
) -> tuple[Floats, int]:
    """Subtract steady waves, which costs no samples. If they wander and so remain, use a notch.

    Also returns how many samples the notch cut from each end. `keep_length` puts NaN there.
    """
    lowest, n = min(frequencies), x.shape[1]
    rest = without_steady_waves(x, frequencies)
    length = int(_NOTCH_CYCLES / lowest) | 1
    if length > n / 3 or not any(lingers(rest, frequency) for frequency in frequencies[:3]):
        return rest, 0
    edges: list[float] = []
    for frequency in sorted(frequencies):
        half = _TAPS_BY_WIDTH / length / 2 + 0.003 * frequency
        if edges and edges[-1] >= frequency - half:  # it overlaps the notch before
            edges[-1] = frequency + half
        else:
            edges += [frequency - half, frequency + half]
    taps = _firwin(length, [edge for edge in edges if edge < 0.5])
    notched, cut = _convolved(with_short_gaps_filled(rest, np.isnan(rest)), taps)
    notched[np.isnan(x[:, cut:-cut])] = np.nan
    if keep_length:
        notched = np.pad(notched, ((0, 0), (cut, cut)), constant_values=np.nan)
    return notched, cut


def stop_band_floor(x: Floats, band: Band | None, decimate: int) -> Floats:
    """The spread of white noise that keeps whitening from undoing the filter."""
    if band is None:
        return np.zeros(len(x))
    low, high = band[0] * decimate, min(band[1] * decimate, DECIMATED_BAND if decimate > 1 else 0.5)
    frequencies, density = welch(x, int(min(x.shape[1], max(64, 32 / (high - low)))))
    inside = np.abs(frequencies - (low + high) / 2) <= max(0.4 * (high - low), frequencies[1])
    return np.asarray(np.sqrt(_FILL * np.quantile(density[:, inside], 0.1, axis=1) / 2))


def _length(edge: float, band: Band, n: int) -> int:
    """A sharp edge takes a long filter, and so costs samples at each end."""
    low, high = band
    width = (high - low) * (1 if low > 0 and high < 0.5 else 1.5)
    # An edge far below the rest of the band only takes out drift, and needn't be as sharp.
    usual = max(0.25 * min(edge, width), min(0.75 * edge, width / 32))
    # It may soften further, to spare seven eighths of the record.
    transition = min(max(usual, 8 * _TAPS_BY_WIDTH / n), 1.5 * edge, width)
    return int(_TAPS_BY_WIDTH / transition) | 1


def _firwin(length: int, edges: list[float]) -> Floats:
    return np.asarray(late_import("scipy.signal").firwin(length, edges, window=_WINDOW, fs=1))


def _convolved(x: Floats, taps: Floats) -> tuple[Floats, int]:
    """Only where the whole filter lies on data."""
    convolve, spare = late_import("scipy.signal").oaconvolve, taps.size - 1
    result = np.empty((len(x), x.shape[1] - spare))
    for values, out in zip(x, result, strict=True):
        for block in blocks(out.size, max(_AT_A_TIME, spare)):
            part = values[block.start : block.stop + spare]
            known = np.isfinite(part)
            mean = part[known].mean() if known.any() else 0.0
            out[block] = (
                convolve(np.where(known, part - mean, 0), taps, "valid") + mean * taps.sum()
            )
            out[block][~with_past(known, spare)[spare:]] = np.nan
    return result, spare // 2
