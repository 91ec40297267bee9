"""Features of a recording that would make the tests mislead."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.preparation.frequencies import describe_frequency, frequencies
from mardia_core.preparation.gaps import inner_gaps, longest_run
from mardia_core.preparation.transforms import detrend
from mardia_core.signs.clipping import clipped_sides
from mardia_core.signs.tones import DRIFT_BELOW, Tone, find_tones
from mardia_core.stats.rounding import rounding_floor, rounding_step
from mardia_core.text import count, percent, quoted

_SHORT_GAP = 5
_SMALL_EFFECTIVE_N = 30
_STRONG_TONE = 0.2  # of the power
_LOOKED_AT = 200_000  # samples a channel, for features that thinning doesn't hide


@dataclass(frozen=True)
class Remedy:
    """Giving `prepare` this value for this option deals with a caution or a cause."""

    label: str
    option: str
    value: Any


@dataclass(frozen=True)
class Caution:
    kind: str
    message: str
    remedies: tuple[Remedy, ...] = ()


_DETREND = Remedy("Remove the trend", "transform", "detrend")
_DIFFERENCE = Remedy("Take differences", "transform", "difference")
_LOG_RETURNS = Remedy("Take log-returns", "transform", "log-returns")

UNEVEN = Caution(
    "uneven",
    "The rows aren't evenly spaced in time. The tests treat them as if they were, and the time "
    "axis is approximate. That is usual for trading days; otherwise resample or split the data.",
)
LOSSY = Caution(
    "lossy",
    "The file was compressed with loss. The coder's own errors can cause a rejection, or hide one. "
    "Use the original recording if there is one.",
)


def about_drift(x: Floats, names: list[str], transform: str) -> list[Caution]:
    """Trends and random walks in the prepared data."""
    trending, wandering, pulsed = [], [], []
    for name, values in zip(names, x, strict=True):
        series = _standardized(values[:: max(1, values.size // _LOOKED_AT)])
        if series.size < 32:
            continue
        residual = detrend(series[None])[0]
        slow_left = _slow_variance(residual)
        if 1 - residual.var() > max(0.15, 5 * slow_left) and slow_left <= 0.4 * residual.var():
            trending.append(name)
        elif _slow_variance(series) > 0.5:
            if _returns_to_rest(series):
                pulsed.append(name)
            else:
                wandering.append(name)
    cautions = []
    untreated = transform in ("none", "detrend")
    if trending:
        message = f"There is a trend in {quoted(trending)}. The tests assume a steady mean."
        cautions.append(Caution("trend", message, (_DETREND,) if transform == "none" else ()))
    if wandering:
        message = (
            f"The mean of {quoted(wandering)} wanders like a random walk. The tests assume a "
            "steady one; the changes from one sample to the next are usually a better subject."
        )
        prices = transform == "none" and not (x <= 0).any()
        remedies = (_DIFFERENCE, _LOG_RETURNS) if prices else (_DIFFERENCE,)
        cautions.append(Caution("random_walk", message, remedies if untreated else ()))
    if pulsed:
        message = (
            f"One slow pulse or burst rises out of a steady level in {quoted(pulsed)}. The tests "
            "assume a steady mean, so look at it as an event, or test a stretch beside it."
        )
        cautions.append(Caution("pulse", message))
    return cautions


def about_resolution(x: Floats, names: list[str], smoothed: bool) -> list[Caution]:
    """Clipping and coarse rounding in the values as recorded."""
    clipped, coarse = [], []
    for name, recorded in zip(names, x, strict=True):
        values = recorded[np.isfinite(recorded)]
        step = rounding_step(values)
        if values.size < 32 or step == 0:
            continue
        if clipped_sides(values).any():
            clipped.append(name)
        # Finer rounding is hidden from the tests.
        if not smoothed and values.std() < 4 * step and rounding_floor(values) == 0:
            coarse.append(name)
    cautions = []
    if clipped:
        message = (
            f"Samples of {quoted(clipped)} pile up at an extreme value, which looks like clipping. "
            "That alone can cause a rejection. If you can, choose a stretch without it."
        )
        cautions.append(Caution("clipping", message))
    if coarse:
        message = (
            f"The values of {quoted(coarse)} are coarsely quantized: they take only a few "
            "different values. The rounding alone can cause a rejection. Decimating averages it "
            "out."
        )
        remedies = (Remedy("Decimate by 4", "decimate", 4),) if x.shape[1] >= 400 else ()
        cautions.append(Caution("quantization", message, remedies))
    return cautions


def about_tones(x: Floats, names: list[str], rate: float | None) -> list[Caution]:
    def caution(tone: Tone) -> Caution:
        message = (
            f"A tone {describe_frequency(tone.frequency, rate)} holds "
            f"{tone_share(tone.share, tone.frequency, x.shape[1])} in "
            f"{quoted([names[tone.channels[0]]])}. It can cause a rejection, or hide one."
        )
        return Caution("tone", message, (notch_remedy(tone.lines, rate),))

    return [caution(tone) for tone in find_tones(x) if tone.share >= _STRONG_TONE]


def tone_share(share: float, frequency: float, n: int) -> str:
    amount = "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else percent(share)
    return f"{amount} of the power" + ", drift aside," * (frequency * n >= 2 * DRIFT_BELOW)


def notch_remedy(lines: tuple[float, ...], rate: float | None) -> Remedy:
    notches = tuple(float(f"{line * (rate or 1):.8g}") for line in sorted(lines))
    quick = rate is not None and lines[0] * rate >= 0.5
    label = (
        f"Notch {frequencies([lines[0] * rate], rate)}" if rate and quick else "Remove the cycle"
    )
    return Remedy(label + " and its harmonics" * (len(lines) > 1), "notch", notches)


def about_gaps(series: list[Floats], used: int) -> list[Caution]:
    """Offer interpolation where it would give a longer complete stretch."""
    complete, longest = np.ones(series[0].size, dtype=bool), 0
    for values in series:
        present = np.isfinite(values)
        for start, stop in zip(*inner_gaps(values), strict=True):
            if stop - start <= _SHORT_GAP:
                present[start:stop] = True
                longest = max(longest, int(stop - start))
        complete &= present
    gained = len(longest_run(complete))
    if gained <= used:
        return []
    message = (
        f"Gaps limit the test to {count(used, 'sample')}. Interpolating those of up to "
        f"{count(longest, 'sample')} would give {gained:,}, though many filled-in samples can "
        "themselves cause a rejection."
    )
    return [Caution("gaps", message, (Remedy("Interpolate short gaps", "interpolate", longest),))]


def about_effective_size(effective_n: float, n: int, transform: str) -> list[Caution]:
    if effective_n >= _SMALL_EFFECTIVE_N:
        return []
    message = (
        f"The effective sample size is only about {max(1, round(effective_n))}, so the tests of "
        "the signal itself can see very little. Use a longer stretch if there is one."
    )
    helps = effective_n < n / 3 and transform in ("none", "detrend")
    return [Caution("effective_size", message, (_DIFFERENCE,) if helps else ())]


def _standardized(values: Floats) -> Floats:
    known = values[np.isfinite(values)]
    if known.size == 0 or np.ptp(known) == 0:
        return known[:0]
    centered = (known - known.mean()) / np.ptp(known)
    return np.asarray(centered / centered.std())


def _returns_to_rest(series: Floats) -> bool:
    """Whether it lies still at one level for a third of its length, and ends where it began."""
    sixth, tip = series.size // 6, 1 + series.size // 50
    thirds = series[: 2 * sixth], series[-2 * sixth :], np.append(series[:sixth], series[-sixth:])
    returns = abs(series[:tip].mean() - series[-tip:].mean()) < 0.5
    return bool(returns and min(third.std() for third in thirds) < 0.15)


def _slow_variance(series: Floats) -> float:
    return float(np.var([part.mean() for part in np.array_split(series, 8)]))
