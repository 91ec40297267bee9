"""Features of a recording that would make the tests mislead."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.preparation.gaps import inner_gaps, longest_run
from mardia_core.preparation.transforms import detrend
from mardia_core.stats.rounding import rounding_step
from mardia_core.text import count, quoted

_SHORT_GAP = 5
_SMALL_EFFECTIVE_N = 30
_LOOKED_AT = 200_000  # samples a channel, for features that thinning doesn't hide


@dataclass(frozen=True)
class Remedy:
    """Giving `prepare` this value for this option deals with a caution."""

    label: str
    option: str
    value: str | int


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


def about_drift(x: Floats, names: list[str], transform: str) -> list[Caution]:
    """Trends and random walks in the prepared data."""
    trending, wandering = [], []
    for name, values in zip(names, x, strict=True):
        series = _standardized(values[:: max(1, values.size // _LOOKED_AT)])
        if series.size < 32:
            continue
        residual = detrend(series[None])[0]
        slow_left = _slow_variance(residual)
        if 1 - residual.var() > max(0.15, 5 * slow_left) and slow_left <= 0.4 * residual.var():
            trending.append(name)
        elif _slow_variance(series) > 0.5:
            wandering.append(name)
    cautions = []
    untreated = transform in ("none", "detrend")
    if trending:
        message = f"There is a trend in {quoted(trending)}. The tests assume a steady mean."
        cautions.append(Caution("trend", message, (_DETREND,) if transform == "none" else ()))
    if wandering:
        message = (
            f"The level of {quoted(wandering)} wanders like a random walk. The tests assume a "
            "steady mean; the changes from one sample to the next are usually a better subject."
        )
        prices = transform == "none" and not (x <= 0).any()
        remedies = (_DIFFERENCE, _LOG_RETURNS) if prices else (_DIFFERENCE,)
        cautions.append(Caution("random_walk", message, remedies if untreated else ()))
    return cautions


def about_resolution(x: Floats, names: list[str], decimated: bool) -> list[Caution]:
    """Clipping and coarse rounding in the values as recorded."""
    clipped, coarse = [], []
    for name, recorded in zip(names, x, strict=True):
        values = recorded[np.isfinite(recorded)]
        step = rounding_step(values)
        if values.size < 32 or step == 0:
            continue
        if _piles_up(values) or _piles_up(-values):
            clipped.append(name)
        # Rounding shows in the innovations as soon as it rivals the sample-to-sample change.
        changes = np.diff(values[:_LOOKED_AT]) / step
        if (
            not decimated
            and min(np.abs(changes).mean(), np.abs(values - values.mean()).mean() / step) < 2
        ):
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
            f"The values of {quoted(coarse)} are coarsely quantized: they move by only a step or "
            "two at a time. The rounding alone can cause a rejection. Decimating averages it out."
        )
        remedies = (Remedy("Decimate by 4", "decimate", 4),) if x.shape[1] >= 400 else ()
        cautions.append(Caution("quantization", message, remedies))
    return cautions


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


def _slow_variance(series: Floats) -> float:
    return float(np.var([part.mean() for part in np.array_split(series, 8)]))


def _piles_up(values: Floats) -> bool:
    """Whether the maximum is far more common than the values just under it."""
    at_top = values == values.max()
    if at_top.sum() < max(5, values.size / 2000):
        return False
    levels, counts = np.unique(values[~at_top], return_counts=True)
    return bool(levels.size >= 8 and at_top.sum() > 4 * counts[-3:].max())
