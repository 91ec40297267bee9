"""The two ways to look at a record, as recorded and as innovations, and its rank in each."""

from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Floats, Ints, Progress
from mardia_core.stats.innovations import fit_autoregression, whitened_innovations
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.surrogates import Surrogates

# With fewer effective samples, surrogates of the recording mislead.
_FEW = 15
# Surrogates wrap around, so they take the jump from a record's end to its start for signal. Where
# that jump rivals all of the record's own steps, or the far tail of the null matters, it takes
# more of them.
_FEW_IF_STRICT = 40
_STEPS_TO_JUMP = 12
# The tails are heavy, light and skewed. Kurtosis is two-sided, so its tails count double.
_SIDES = np.array([2, 2, 1])


def choose_views(
    z: Floats, effective_n: float, *, strict: bool = False
) -> tuple[dict[str, Floats], int]:
    """The whitened series to test, by name, and the order of the autoregression.

    The choice rests on second-order statistics alone, so it doesn't bias the p-values.
    """
    coefficients = fit_autoregression(z)
    order = len(coefficients)
    innovations = whitened_innovations(z, coefficients) if order else z[:0]
    if innovations.size == 0:
        return {"recording": z}, order
    if effective_n < _FEW or (effective_n < _FEW_IF_STRICT and (strict or _wanders(z))):
        return {"innovations": innovations}, order
    return {"recording": z, "innovations": innovations}, order


def _wanders(z: Floats) -> bool:
    """Whether, in its slowest direction, the squared steps add up to only a few typical jumps."""
    steps = np.diff(z)
    return bool(np.linalg.eigvalsh(steps @ steps.T)[0] < 2 * _STEPS_TO_JUMP)


@dataclass
class Ranking:
    """How many surrogates have so far been as extreme as one view, in each tail."""

    observed: Floats
    rng: np.random.Generator
    draws: int = 0
    counts: Ints = field(default_factory=lambda: np.zeros(3, dtype=np.int64))
    null: list[Floats] = field(default_factory=list)

    @classmethod
    def start(cls, view: Floats, rng: np.random.Generator) -> "Ranking":
        return cls(shape_statistics(view), rng)

    def settled(self, enough: int) -> bool:
        return bool(self.counts.min() >= enough)

    def extend(
        self, view: Floats, *, first: int, most: int, enough: int, progress: Progress | None = None
    ) -> None:
        """Draw until every tail has `enough` exceedances (Besag and Clifford), or `most` draws."""
        surrogates = Surrogates(view, self.rng)
        while self.draws < most and not (self.draws >= first and self.settled(enough)):
            wanted = max(first - self.draws, self.draws // 2, 2)
            null = surrogates.measure(
                shape_statistics, min(wanted, surrogates.stride, most - self.draws)
            )
            # Ties, within float32 rounding, count against rejection.
            above = null >= self.observed * (1 - 1e-6) - 1e-12
            below = null[:, 0] <= self.observed[0] * (1 + 1e-6)
            self.counts += [above[:, 0].sum(), below.sum(), above[:, 1].sum()]
            self.draws += len(null)
            self.null.append(null)
            if progress:
                progress(self.draws / most)

    def pvalues(self, least_count: int = 1) -> tuple[float, float]:
        """For kurtosis and for skewness: (count + 1)/(draws + 1), doubled where two-sided."""
        tails = _SIDES * np.maximum(self.counts + 1, least_count) / (self.draws + 1)
        return float(min(1, tails[0], tails[1])), float(tails[2])


def combine(rankings: list[Ranking], least_count: int = 1) -> tuple[float, bool]:
    """Bonferroni's p-value over every part, and whether more draws could only lower it."""
    smallest, floor = min(
        (pvalue, bool(count < least_count))
        for ranking in rankings
        for pvalue, count in zip(
            ranking.pvalues(least_count), (ranking.counts[:2].min(), ranking.counts[2]), strict=True
        )
    )
    return min(1.0, 2 * len(rankings) * smallest), floor


def draws_to_reach(pvalue: float, exceedances: int) -> int:
    """Draws with which two views can give `pvalue` after fewer than `exceedances`."""
    return int(np.ceil(8 * exceedances / pvalue - 1e-9)) - 1
