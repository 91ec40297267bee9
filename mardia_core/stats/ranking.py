"""A view's rank among its surrogates, and the p-values that follow."""

from dataclasses import dataclass, field

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, Progress
from mardia_core.stats.scored_null import ScoredNull
from mardia_core.stats.shape import kurtosis_alone, shape_statistics
from mardia_core.stats.surrogates import Surrogates
from mardia_core.stats.white_null import WhiteNull

# The tails are heavy, light and skewed. Kurtosis is two-sided, so its tails count double.
_SIDES = np.array([2, 2, 1])
GLANCE = 40  # draws, after which a statistic that is far out is known to be so
# A draw from an exponential tail lies so many times farther out than 40 others once in 9 million.
_FAR = 6
# From so many channels on, the skewness costs more than the surrogate does, so it is measured only
# until its own tail is settled.
MANY_CHANNELS = 16


@dataclass(frozen=True)
class Stage:
    """A view gets `first` draws, and up to `most` until each tail has `enough` exceedances.

    On many channels, `enough_skewed` of them may settle the skewness sooner.
    """

    first: int
    most: int
    enough: int
    enough_skewed: int | None = None


@dataclass
class Ranking:
    """How many surrogates have so far been as extreme as one view, in each tail.

    Only the first `skewness_draws` have a skewness. The others have NaN in its place.
    """

    observed: Floats
    rng: np.random.Generator
    padded: bool = False
    shared: WhiteNull | ScoredNull | None = None  # stands in for the view's own surrogates
    widening: Floats | None = None  # of the null's variances, where many gaps were joined
    draws: int = 0
    skewness_draws: int = 0
    counts: Ints = field(default_factory=lambda: np.zeros(3, dtype=np.int64))
    null: list[Floats] = field(default_factory=list)
    far: Bools = field(default_factory=lambda: np.zeros(3, dtype=bool))
    credited: int = 0  # the draws that a far tail is taken to have outlasted
    _middle: float = 0.0

    def settled(self, stage: Stage) -> bool:
        done = (self.counts >= stage.enough) | self.far
        return bool(done[0] and done[1] and (done[2] or self._skewness_settled(stage)))

    def observe(self, observed: Floats) -> None:
        """Rank other statistics among the same surrogates."""
        self.observed = observed
        self.counts = self._exceedances(np.concatenate(self.null))

    def look_for_far_tails(self, credited: int) -> bool:
        """Whether the view lies so far beyond every draw that no later one could matter."""
        if self.null and not self.far.any():
            tails = np.concatenate([self.observed[None], *self.null])[:, [0, 0, 1]] * [1, -1, 1]
            middle = np.median(tails[1:], axis=0)
            beyond = tails[0] - middle > _FAR * (tails[1:].max(axis=0) - middle)
            self.far = beyond & (self.counts == 0)
        self.credited = credited
        return bool(self.far.any())

    def extend(self, view: Floats, stage: Stage, progress: Progress | None = None) -> None:
        """Draw until every tail has enough exceedances, which is Besag and Clifford's rule."""
        surrogates = None
        while self.draws < stage.most and (self.draws < stage.first or not self.settled(stage)):
            wanted = min(max(stage.first - self.draws, self.draws // 2, 2), stage.most - self.draws)
            if self.shared:
                null = self.shared.draws(self.draws, self.draws + wanted)
            else:
                surrogates = surrogates or Surrogates(view, self.rng, padded=self.padded)
                spared = len(view) >= MANY_CHANNELS and self._skewness_settled(stage)
                statistics = kurtosis_alone if spared else shape_statistics
                null = surrogates.measure(statistics, min(wanted, surrogates.stride))
            null = null if self.widening is None else self._widened(null, self.widening)
            self.counts += self._exceedances(null)
            self.draws += len(null)
            self.skewness_draws += int(np.count_nonzero(~np.isnan(null[:, 1])))
            self.null.append(null)
            if progress:
                progress(self.draws / stage.most)

    def _skewness_settled(self, stage: Stage) -> bool:
        if self.skewness_draws < self.draws:
            return True
        enough = stage.enough_skewed or stage.enough
        return self.draws >= stage.first and bool(self.counts[2] >= enough)

    def _exceedances(self, null: Floats) -> Ints:
        # Ties, within float32 rounding, count against rejection.
        above = null >= self.observed * (1 - 1e-6) - 1e-12
        below = null[:, 0] <= self.observed[0] * (1 + 1e-6)
        return np.array([above[:, 0].sum(), below.sum(), above[:, 1].sum()])

    def _widened(self, null: Floats, factors: Floats) -> Floats:
        """The skewness is a sum of squares, so it grows as a variance does."""
        self._middle = self._middle or float(null[:, 0].mean())
        kurtosis = self._middle + np.sqrt(factors[0]) * (null[:, 0] - self._middle)
        return np.column_stack([kurtosis, factors[1] * null[:, 1]])

    def pvalues(self, least_count: int = 1) -> tuple[float, float]:
        """For kurtosis and for skewness: (count + 1)/(draws + 1), doubled where two-sided."""
        draws = np.where(self.far, self.credited, [self.draws, self.draws, self.skewness_draws])
        tails = _SIDES * np.maximum(self.counts + 1, least_count) / (draws + 1)
        return float(min(1, tails[0], tails[1])), float(tails[2])

    def calibrated(self) -> Floats:
        """The same, allowing for each other: how many surrogates rank as high in any tail.

        This is Westfall and Young's rule. Light tails, which are rare, get half the weight.
        """
        pooled = np.concatenate([self.observed[None], *self.null])
        tails = pooled[:, [0, 0, 1]].T * [[-1], [1], [-1]]
        ranks = np.array([np.searchsorted(np.sort(tail), tail, "right") for tail in tails])
        ranks[:, 0] = self.counts + 1
        if self.skewness_draws < self.draws:
            # Ranks that have nothing to do with the kurtosis make the most cautious allowance.
            ranks[2] = np.arange(len(pooled))
            ranks[2, 0] = ranks[2, -1] * (self.counts[2] + 1) // (self.skewness_draws + 1) + 1
        heavy, light, skewed = ranks * [[4], [8], [4]] + [[1], [0], [1]]  # light tails win ties
        parts = np.stack([np.minimum(heavy, light), skewed])
        shares = (parts.min(axis=0) <= parts[:, :1]).mean(axis=1)
        return np.where([self.far[:2].any(), self.far[2]], 1 / (self.credited + 1), shares)


def combine(rankings: list[Ranking], least_count: int) -> tuple[float, bool]:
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
