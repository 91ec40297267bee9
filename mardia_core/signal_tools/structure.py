"""What is plain in one channel: cycles, steps and a trend, fitted together."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.signal_tools.cycles import Cycle, find_cycles, refitted
from mardia_core.signal_tools.slow_mean import MOST_BENDS, SlowMean, Step, fit_slow_mean
from mardia_core.text import count, listing, percent

_SHORTEST = 32  # known samples
_WILD = 0.005  # of the samples at each end, which may be spikes, and mustn't bend the fit
_SETTLED = 0.99  # of the variance that was left; a round that leaves more is the last
_ONE_WAY = 0.8  # the correlation of its ranks with time, for a trend to rise or fall
_STRAIGHT = 0.7  # the same for the values of the mean, most of which may be a bump or a step
_LISTED_STEPS, _LISTED_CYCLES = 3, 2
_ALL = 0.995  # of the variance; a share that would be rounded to 100%


@dataclass(frozen=True, eq=False)
class Structure:
    """`mean` holds the constant, the steps and the trend. Shares are of the variance of `values`.

    `trend` is "rising", "falling", "wandering" or "". The strongest cycle comes first.
    """

    values: Floats
    mean: Floats
    cycles: tuple[Cycle, ...] = ()
    steps: tuple[Step, ...] = ()
    trend: str = ""
    step_share: float = 0.0
    trend_share: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.cycles or self.steps or self.trend)

    @property
    def cycle_share(self) -> float:
        return sum(cycle.share for cycle in self.cycles)

    @property
    def share(self) -> float:
        return self.cycle_share + self.step_share + self.trend_share

    @cached_property
    def fitted(self) -> Floats:
        return sum((cycle.wave for cycle in self.cycles), self.mean)

    @cached_property
    def rest(self) -> Floats:
        """NaN in the gaps, and while each step takes place."""
        rest = self.values - self.fitted
        for step in self.steps:
            rest[step.start : step.stop] = np.nan
        return rest


_FITS: ContextVar[dict[bytes, Structure] | None] = ContextVar("fits", default=None)


def fit_structure(values: Floats) -> Structure:
    """Of one channel, which may have gaps."""
    if (fits := _FITS.get()) is None:
        return _fit(values)
    key = hashlib.blake2b(values.tobytes()).digest()
    if key not in fits:
        fits[key] = _fit(values)
    return replace(fits[key], values=values)


@contextmanager
def fitting_once() -> Iterator[None]:
    """Within it, equal values share one fit, as those of a search and of its trials do."""
    token = _FITS.set({})
    try:
        yield
    finally:
        _FITS.reset(token)


def _fit(values: Floats) -> Structure:
    known = np.isfinite(values)
    present = values[known]
    if present.size < _SHORTEST or present.min() == present.max():
        return Structure(values, np.full(values.size, present.mean() if present.size else 0.0))
    peak = np.abs(present).max()
    center, spread = peak * (present / peak).mean(), peak * (present / peak).std()
    series = np.where(known, (values - center) / spread, 0)
    cycles, slow = _fit_together(_tamed(series, known), known)
    if not (cycles or slow.steps or slow.degree):
        return Structure(values, np.full(values.size, center))
    parts = [slow.stairs, slow.trend, *(cycle.wave for cycle in cycles)]
    explained = max(0.0, 1 - float(np.var(series - sum(parts), where=known)))
    waves = [np.var(cycle.wave, where=known) for cycle in cycles]
    sizes = np.array([*_slow_variances(slow, known), *waves])
    step_share, trend_share, *shares = (explained * sizes / (sizes.sum() + 1e-300)).tolist()
    cycles = [
        replace(cycle, wave=spread * cycle.wave, share=share)
        for cycle, share in zip(cycles, shares, strict=True)
    ]
    return Structure(
        values,
        mean=center + spread * (slow.trend + slow.stairs),
        cycles=tuple(sorted(cycles, key=lambda cycle: -cycle.share)),
        steps=tuple(step._replace(jump=float(spread * step.jump)) for step in slow.steps),
        trend=_direction(slow, known) if slow.degree else "",
        step_share=step_share,
        trend_share=trend_share if slow.degree else 0.0,
    )


def _tamed(series: Floats, known: Bools) -> Floats:
    """Centered, with the farthest values drawn in to half the others' range beyond them."""
    some = np.sort(series[known][:: 1 + series.size // 20_000])
    wild = max(2, int(_WILD * some.size))
    low, high = some[wild], some[-1 - wild]
    tamed = series.clip(low - (high - low) / 2, high + (high - low) / 2) if high > low else series
    return np.asarray(tamed * known)


def _fit_together(series: Floats, known: Bools) -> tuple[list[Cycle], SlowMean]:
    """Each part is looked for in what the others leave, and then all are fitted in turn."""
    cycles = find_cycles((series - series.mean(where=known)) * known, known)
    slow = _slow_beside(cycles, series, known)
    if slow.steps or slow.degree:  # they may have hidden a cycle
        earlier, cycles = cycles, find_cycles((series - slow.trend - slow.stairs) * known, known)
        if len(cycles) != len(earlier):
            slow = _slow_beside(cycles, series, known)
    for _ in range(2 if cycles else 0):
        rest = series - slow.trend - slow.stairs - sum(cycle.wave for cycle in cycles)
        before = rest.var(where=known)
        for index, cycle in enumerate(cycles):
            cycles[index] = refitted(cycle, rest + cycle.wave, known)
            rest += cycle.wave - cycles[index].wave
        if slow.steps or slow.degree:
            slow = _slow_beside(cycles, series, known, slow)
        if rest.var(where=known) > _SETTLED * before:
            break
    return cycles, slow


def _slow_beside(
    cycles: Sequence[Cycle], series: Floats, known: Bools, earlier: SlowMean | None = None
) -> SlowMean:
    """A trend must bend less often than the slowest cycle does, or it would rival that."""
    fewest = min((cycle.frequency * series.size for cycle in cycles), default=np.inf)
    most_bends = int(np.clip(2 * fewest - 3, 1, MOST_BENDS))
    rows = [step.row for step in earlier.steps] if earlier else None
    return fit_slow_mean(series - sum(cycle.wave for cycle in cycles), known, most_bends, rows)


def _slow_variances(slow: SlowMean, known: Bools) -> tuple[float, float]:
    """Of the steps and of the trend. Where the trend undoes a step, it counts only for the net."""
    (stairs, shared), (_, trend) = np.cov(slow.stairs[known], slow.trend[known], bias=True)
    whole = stairs + 2 * shared + trend
    if shared >= 0:
        own = whole * stairs / (stairs + trend + 1e-300)
    else:
        own = max(whole - trend, stairs - shared**2 / (trend + 1e-300))
    return float(own), float(max(whole - own, 0))


def _direction(slow: SlowMean, known: Bools) -> str:
    """It rises or falls only if the mean does so too, with the steps."""
    rows = np.flatnonzero(known)[:: 1 + known.size // 200]
    trend, mean = slow.trend[rows], slow.trend[rows] + slow.stairs[rows]
    own = np.corrcoef(np.arange(rows.size), np.argsort(np.argsort(trend)))[0, 1]
    if abs(own) < _ONE_WAY or np.sign(own) * np.corrcoef(rows, mean)[0, 1] < _STRAIGHT:
        return "wandering"
    return "rising" if own > 0 else "falling"


def describe_structure(
    structure: Structure, often: Callable[[float], str], moments: Callable[[Sequence[int]], str]
) -> str:
    """Such as "a cycle every 24 h (62% of the variance) and a step at 12 s (20%)", or nothing.

    `often` puts a frequency into words, and `moments` some rows.
    """
    named, others = structure.cycles[:_LISTED_CYCLES], structure.cycles[_LISTED_CYCLES:]
    parts = [(cycle.share, f"a cycle {often(cycle.frequency)}") for cycle in named]
    if rows := [step.row for step in structure.steps]:
        steps = "a step" if len(rows) == 1 else f"{len(rows)} steps"
        when = f" at {moments(rows)}" if len(rows) <= _LISTED_STEPS else ""
        parts.append((structure.step_share, steps + when))
    if structure.trend:
        trend = "a slow drift" if structure.trend == "wandering" else f"a {structure.trend} trend"
        parts.append((structure.trend_share, trend))
    parts.sort(reverse=True)
    if others:
        parts.append((sum(cycle.share for cycle in others), count(len(others), "weaker cycle")))
    said: list[str] = []
    for share, words in parts:
        said.append(f"{words} ({share_in_words(share)}{'' if said else ' of the variance'})")
    return listing(said, most=len(said))


def share_in_words(share: float) -> str:
    if share < 0.001:
        return "under 0.1%"
    return "nearly all" if share >= _ALL else percent(share)
