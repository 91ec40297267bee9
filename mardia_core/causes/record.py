"""A record as the causes are taken out of it, one after another."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows
from mardia_core.causes.excess import Shape, color_of, shape_of
from mardia_core.causes.finding import Axis, Finding
from mardia_core.causes.kinds import KINDS
from mardia_core.signal_tools.residuals import Residuals, fit_residuals, standardized
from mardia_core.signal_tools.spikes import Spike
from mardia_core.signal_tools.structure import Structure, fit_structure
from mardia_core.stats.innovations import with_past
from mardia_core.stats.samples import Samples

FEWEST_ROWS = 32  # below this, no sign in the innovations can be told from chance
_JUDGEABLE = 25  # effective samples, for the shape of a channel's own values to mean something
_UNJUDGED = 0.1  # the weight of an excess in values that have fewer
_LONGEST_PAST = 24
_NEARLY_ALL = 0.9  # of the variance; a share of less must say what it is a share of

Value = TypeVar("Value")
Found = Iterator[tuple[Finding, "Record"]]  # each with the record that is left without it


@dataclass(frozen=True, eq=False)
class Record:
    """`x` is shaped (channels, samples), and NaN where left out. `seen` is what the user sees.

    A cause in the values is taken out of `x`, which is then fitted anew. A cause in the sizes of
    the innovations is accounted for by their `scale`, or by `uncounted` rows, and the fit stays.
    `clipped` marks the samples at a wall, and `found` holds the causes so far. `noise` hides the
    rounding of `seen`, and `floor` is what `x` needs of it. `x` began as `seen` over `gain`.
    `structures` are the cycles, steps and trend of each channel as it is seen, without its faults.
    """

    x: Floats
    seen: Floats
    noise: Floats
    floor: Floats
    seed: int
    axis: Axis
    gain: Floats
    structures: tuple[Structure, ...] = ()
    refitted: dict[int, Structure] = field(default_factory=dict)  # where `x` has another scale
    clipped: Bools | None = None
    gross: tuple[Spike, ...] = ()  # the spikes that were left out before any fit
    scale: Floats | float = 1.0
    value_scale: Floats | float = 1.0
    uncounted: Bools | bool = False
    found: tuple[Finding, ...] = ()
    _shared: dict[str, object] = field(default_factory=dict)  # by the records with this same `x`

    @classmethod
    def of(
        cls, samples: Samples, floored: bool, seed: int, axis: Axis, channels: list[int]
    ) -> "Record":
        x, noise = samples.values, samples.history.floor[channels]
        seen = x if len(channels) == len(x) else x[channels]
        seen = seen if (whole := complete_rows(x)).all() else np.where(whole, seen, np.nan)
        # A power of two scales exactly, and keeps the fourth powers of any unit within range.
        gain = np.ldexp(1.0, np.frexp(np.nanmax(np.abs(seen), axis=1))[1] - 1)
        axis = replace(axis, names=[axis.names[c] for c in channels])
        floor = noise / gain if floored else np.zeros_like(gain)
        return cls(seen / gain[:, None], seen, noise, floor, seed, axis, gain)

    def noting(self, found: tuple[Finding, ...]) -> "Record":
        noted = copy(self)  # with what was worked out so far
        object.__setattr__(noted, "found", found)
        return noted

    def changed(self, x: Floats, **others: object) -> "Record":
        return replace(self, x=x, _shared={}, **others)  # type: ignore[arg-type]

    def without(self, rows: Bools) -> "Record":
        enough = (complete_rows(self.x) & ~rows).sum() >= FEWEST_ROWS
        return self.changed(np.where(rows, np.nan, self.x)) if enough else self

    def closed(self, channels: Sequence[int]) -> "Record":
        """With noise in place of channels whose cause leaves nothing more to look for."""
        x, rng = self.x.copy(), np.random.default_rng([self.seed, 0xC105])
        x[list(channels)] = 0 * x[list(channels)] + rng.normal(size=(len(channels), x.shape[1]))
        empty = {c: Structure(x[c], np.zeros(x.shape[1])) for c in channels}
        floor = self.floor * ~self.among(channels)
        return self.changed(x, floor=floor, refitted=self.refitted | empty)

    def rescaled(self, x: Floats, floor: Floats, channels: Sequence[int]) -> "Record":
        fits = {c: fit_structure(x[c]) for c in channels}
        return self.changed(x, floor=floor, refitted=self.refitted | fits)

    def with_structures(self) -> "Record":
        seen = self.seen if self.kept.all() else np.where(self.kept, self.seen, np.nan)
        return replace(self, structures=tuple(map(fit_structure, seen)))

    def fitted_to(self, channel: int) -> tuple[Structure, float]:
        """The structure that `x` holds, and what to divide it by."""
        if channel in self.refitted:
            return self.refitted[channel], 1.0
        return self.structures[channel], float(self.gain[channel])

    def variance_in(self, rows: Bools) -> Floats:
        """The share of each channel's variance that goes with these rows, beyond their due."""
        known = complete_rows(self.seen)
        seen, others = self.seen / self.gain[:, None], known & ~rows
        if not others.any():
            return np.ones(len(seen))
        rest, whole = (seen.compress(some, axis=1).var(axis=1) for some in (others, known))
        return np.asarray(1 - rest / np.maximum(whole, 1e-300)).clip(0)

    def of_the_whole(self, finding: Finding) -> Finding:
        """For one that was measured without the faults, which may hold most of the variance."""
        fitted = np.isfinite(self.structures[0].values)
        if np.array_equal(fitted, complete_rows(self.seen)):
            return finding
        left = 1 - float(self.variance_in(~fitted)[finding.channels[0]])
        finding = replace(finding, prominence=left * finding.prominence)
        if left > _NEARLY_ALL:
            return finding
        of_what = finding.of_what.replace("of the variance", "of the remaining variance")
        evidence = finding.evidence.replace(finding.of_what, of_what)
        return replace(finding, evidence=evidence, of_what=of_what)

    def resized(
        self,
        scale: Floats | float = 1.0,
        rows: Bools | bool = False,
        of_values: Floats | None = None,
    ) -> "Record":
        enough = (self.valid & ~np.asarray(rows)).sum() >= FEWEST_ROWS
        uncounted = self.uncounted | rows if enough else self.uncounted
        value_scale = self.value_scale * (scale if of_values is None else of_values)
        return replace(self, scale=self.scale * scale, value_scale=value_scale, uncounted=uncounted)

    def among(self, channels: Sequence[int]) -> Bools:
        return np.isin(np.arange(len(self.x)), channels)

    def having(self, *kinds: str, least: float = 0.0) -> Bools:
        """The channels with such a cause, of which the first holds `least` of its variance."""
        found = (one for one in self.found if one.kind in kinds and one.variance >= least)
        return self.among([channel for one in found for channel in one.channels])

    def open_to(self, kind: str) -> Bools:
        """The channels in which no cause so far rules this kind out."""
        return ~self.having(*(name for name in KINDS if kind in KINDS[name].rules_out))

    def once(self, name: str, work: Callable[[], Value]) -> Value:
        """For what depends on `x` alone."""
        if name not in self._shared:
            self._shared[name] = work()
        return self._shared[name]  # type: ignore[return-value]

    @property
    def fit(self) -> Residuals:
        return self.once("fit", self._fitted)

    @property
    def color(self) -> tuple[Floats, int]:
        return self.once("color", lambda: color_of(self.x, self.fit.calm))

    @cached_property
    def kept(self) -> Bools:
        return complete_rows(self.x) & ~np.asarray(self.uncounted)

    @cached_property
    def valid(self) -> Bools:
        return self.fit.valid & ~np.asarray(self.uncounted)

    @cached_property
    def errors(self) -> Floats:
        return self.fit.errors / self.scale

    @cached_property
    def values(self) -> Floats:
        """Standardized, and zero where left out."""
        own = self.once("values", lambda: np.nan_to_num(standardized(self.x, self.fit.calm)))
        return own / self.value_scale

    @cached_property
    def judged(self) -> Bools:
        """The channels whose values move fast enough to have a shape of their own."""
        return np.asarray(self.kept.sum() / self.color[0][1] >= _JUDGEABLE)

    @cached_property
    def shapes(self) -> tuple[Shape, Shape]:
        """Of the values and of the innovations."""
        rows = self.valid if self.valid.any() else self.kept
        return shape_of(self.values, self.kept, self.color[0]), shape_of(self.errors, rows)

    def effect_of(self, after: "Record") -> Floats:
        """How much of each channel's excess goes, in both views."""
        values, innovations = map(Shape.change_to, self.shapes, after.shapes)
        return innovations + values * np.where(self.judged | after.judged, 1, _UNJUDGED)

    def _fitted(self) -> Residuals:
        if self.clipped is not None:  # a wall has corners that no past predicts
            clear = complete_rows(self.x) & ~self.clipped.any(axis=0)
            if with_past(clear, _LONGEST_PAST // 4).sum() >= 2 * FEWEST_ROWS * len(self.x):
                return fit_residuals(np.where(clear, self.x, np.nan), self.floor, self.seed)
        return fit_residuals(self.x, self.floor, self.seed)
