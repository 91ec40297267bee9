"""Keep a band, and remove tones. The filters are symmetric and finite, so they shift no phase, and
cutting their reach from each end leaves no transient at all."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from mardia_core.arguments import between
from mardia_core.arrays import Floats, complete_rows
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.preparation.frequencies import frequencies, frequency_unit
from mardia_core.preparation.leaving_out import with_short_gaps_filled
from mardia_core.signs.spectra import welch
from mardia_core.signs.tones import lingers, steady_waves
from mardia_core.stats.innovations import with_past
from mardia_core.text import count, figure

Band = tuple[float, float]  # in cycles a sample; 0 and 0.5 are open sides

_WINDOW = ("kaiser", 10.06)  # stops 100 dB
_TAPS_BY_WIDTH = 6.42  # that window's length, times the width of its transition
_NOTCH_CYCLES = 160
_FILL = 0.01  # the stop band's density, against that of the weakest part of the pass-band


def checked(
    band: Any, notch: Any, rate: float | None, decimate: int
) -> tuple[Band | None, list[float]]:
    """The options of `prepare`, in cycles a sample."""
    unit, scale = frequency_unit(rate), rate or 1.0

    def cycles(name: str, value: object, at_most: float) -> float:
        frequency = between(name, value, 0, math.inf)
        if frequency / scale > at_most:
            raise InputError(
                f"{name}, {frequency:g} {unit}, is past Nyquist: this recording holds nothing "
                f"above {figure(scale / 2, 6)} {unit}. Choose a lower one"
                + (", or set the sample rate." if rate is None else ".")
            )
        return frequency / scale

    listed = () if notch is None else notch if np.ndim(notch) else [notch]
    tones = sorted({cycles("The notch", value, 0.5 + 1e-7) for value in listed})
    if band is None:
        return None, tones
    if np.ndim(band) != 1 or len(band) != 2:
        raise InputError(f"The band must be a pair such as (5, 20) or (None, 20), not {band!r}.")
    open_below = band[0] is None or (isinstance(band[0], Real) and band[0] == 0)
    low = 0.0 if open_below else cycles("The band's lower edge", band[0], 0.5)
    high = 0.5 if band[1] is None else cycles("The band's upper edge", band[1], 0.5)
    if low >= high:
        raise InputError("The band is empty. Put its lower edge below its upper one and Nyquist.")
    if decimate > 1 and low >= 0.35 / decimate:
        raise InputError(f"Decimating by {decimate} would remove the band. Use a smaller factor.")
    return (None if (low, high) == (0, 0.5) else (low, high)), tones


def filtered(
    x: Floats, band: Band | None, tones: list[float], rate: float | None, notes: list[str]
) -> tuple[Floats, int]:
    """Also returns how many samples were cut from each end."""
    total = 0
    missing = ~complete_rows(x)
    x = with_short_gaps_filled(x)

    def shown(*cycles: float, link: str = "") -> str:
        return frequencies([each * (rate or 1) for each in cycles], rate, 5, link)

    def ends(cut: int) -> str:
        beside = ", and beside each long gap" * (not np.isfinite(x).all())
        return f" The filter can't reach {count(cut, 'sample')} at each end{beside}: they are cut."

    if tones:
        if tones[0] * x.shape[1] < 2:
            raise InputError(
                f"The data holds less than two cycles at {shown(tones[0])}. Notch a higher "
                "frequency, or remove the trend instead."
            )
        x, total = remove_tones(x, tones)
        which = shown(*tones)
        said = f"Notched out {which}.{ends(total)}"
        notes.append(said if total else f"Subtracted the steady waves at {which}.")
    if band:
        x, cut = _convolved(x, _band_taps(band, x.shape[1], rate))
        total += cut
        low, high = map(shown, band)
        kept = f"below {high}" if band[0] == 0 else f"above {low}"
        kept = f"from {shown(*band, link=' to ')}" if 0 < band[0] < band[1] < 0.5 else kept
        notes.append(f"Kept the band {kept}; the results are about it alone.{ends(cut)}")
    x[:, missing[total : missing.size - total]] = np.nan
    return x, total


def remove_tones(
    x: Floats, frequencies: Sequence[float], *, keep_length: bool = False
) -> tuple[Floats, int]:
    """Subtract steady waves, which costs no samples. If they wander and so remain, use a notch.

    Also returns how many samples the notch cut from each end. `keep_length` puts NaN there.
    """
    lowest, n = min(frequencies), x.shape[1]
    rest = x - steady_waves(x, frequencies)
    length = int(_NOTCH_CYCLES / lowest) | 1
    if length > n / 3 or not any(lingers(rest, frequency) for frequency in frequencies[:3]):
        return rest, 0
    edges: list[float] = []
    for frequency in sorted(frequencies):
        half = _TAPS_BY_WIDTH / length / 2 + 0.003 * frequency
        overlaps = bool(edges) and edges[-1] >= frequency - half
        edges[len(edges) - overlaps :] = [frequency - half] * (not overlaps) + [frequency + half]
    taps = _firwin(length, [edge for edge in edges if edge < 0.5])
    notched, cut = _convolved(with_short_gaps_filled(rest), taps)
    notched[np.isnan(x[:, cut:-cut])] = np.nan
    if keep_length:
        notched = np.pad(notched, ((0, 0), (cut, cut)), constant_values=np.nan)
    return notched, cut


def stop_band_floor(x: Floats, band: Band | None, decimate: int) -> Floats:
    """The spread of white noise that keeps whitening from undoing the filter."""
    if band is None:
        return np.zeros(len(x))
    low, high = band[0] * decimate, min(band[1] * decimate, 0.35 if decimate > 1 else 0.5)
    frequencies, density = welch(x, int(min(x.shape[1], max(64, 32 / (high - low)))))
    inside = np.abs(frequencies - (low + high) / 2) <= max(0.4 * (high - low), frequencies[1])
    return np.asarray(np.sqrt(_FILL * np.quantile(density[:, inside], 0.1, axis=1) / 2))


def _band_taps(band: Band, n: int, rate: float | None) -> Floats:
    low, high = band
    width = (high - low) * (1 if low > 0 and high < 0.5 else 1.5)

    def low_pass(edge: float) -> Floats:
        # A sharp edge takes a long filter. It may soften, to spare seven eighths of the record.
        softest = min(1.5 * edge, width)
        transition = min(max(0.25 * min(edge, width), 8 * _TAPS_BY_WIDTH / n), softest)
        length = int(_TAPS_BY_WIDTH / transition) | 1
        if length > n / 2:
            least = 2 * _TAPS_BY_WIDTH / n * (rate or 1)
            unit = frequency_unit(rate)
            raise InputError(
                f"The band is too narrow, or too low, for {count(n, 'sample')}: the filter would "
                f"take most of them. Make it at least {1.01 * least:.3g} {unit} wide, with no edge "
                f"under {1.01 * least / 1.5:.3g} {unit}, or use a longer stretch."
            )
        return _firwin(length, [edge])

    upper = low_pass(high) if high < 0.5 else np.ones(1)
    lower = low_pass(low) if low > 0 else np.zeros(1)
    size = max(upper.size, lower.size)
    return np.pad(upper, (size - upper.size) // 2) - np.pad(lower, (size - lower.size) // 2)


def _firwin(length: int, edges: list[float]) -> Floats:
    return np.asarray(late_import("scipy.signal").firwin(length, edges, window=_WINDOW, fs=1))


def _convolved(x: Floats, taps: Floats) -> tuple[Floats, int]:
    """Only where the whole filter lies on data."""
    convolve, result = late_import("scipy.signal").oaconvolve, []
    for values in x:
        known = np.isfinite(values)
        mean = values[known].mean() if known.any() else 0.0
        result.append(
            convolve(np.where(known, values - mean, 0), taps, "valid") + mean * taps.sum()
        )
        result[-1][~with_past(known, taps.size - 1)[taps.size - 1 :]] = np.nan
    return np.array(result), taps.size // 2
