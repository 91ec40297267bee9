"""One p-value from skewness and kurtosis, in the recording and in its innovations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed, whole_number
from mardia_core.arrays import Floats, Progress, Seed
from mardia_core.stats.findings import Part, describe_verdict, parts_of
from mardia_core.stats.kurtosis import closed_form
from mardia_core.stats.samples import as_samples
from mardia_core.stats.views import Ranking, choose_views, combine, draws_to_reach
from mardia_core.stats.whitening import whiten
from mardia_core.text import Summarized, number, p_value, plain_table

_ENOUGH = 12  # exceedances that settle a tail
_MOST_DRAWS = 1999
_WORK_BUDGET = 4e8  # in samples drawn; long records get fewer draws by default
_COSTLY = 400  # affordable draws below which one view at the floor is enough
PART_COLUMNS = ("View", "Statistic", "Observed", "Gaussian mean", "p-value", "Surrogates")


@dataclass(frozen=True, repr=False, eq=False)
class NormalityResult(Summarized):
    """The verdict and its parts. With `at_floor`, `pvalue` is an upper bound: draw more."""

    pvalue: float
    at_floor: bool
    alpha: float
    parts: tuple[Part, ...]
    effective_n: float
    n_samples: int
    n_channels: int
    ar_order: int
    max_draws: int

    @property
    def rejected(self) -> bool:
        return self.pvalue <= self.alpha

    @property
    def headline(self) -> str:
        """The verdict and what drove it, in one sentence."""
        return describe_verdict(self)[0]

    @property
    def detail(self) -> str:
        """The size of the effect and the effective sample size, in one sentence."""
        return describe_verdict(self)[1]

    def summary(self) -> str:
        return f"{self.headline}\n{self.detail}\n\n{plain_table(PART_COLUMNS, part_rows(self))}"


def part_rows(result: NormalityResult) -> list[tuple[str, ...]]:
    return [
        (
            part.view,
            part.name,
            number(part.statistic),
            number(part.null_mean),
            p_value(part.pvalue, bound=part.at_floor),
            f"{part.null.size:,}",
        )
        for part in result.parts
    ]


def normality_test(
    x: ArrayLike,
    *,
    rng: Seed = None,
    alpha: float = 0.05,
    draws: int | None = None,
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> NormalityResult:
    """Test whether `x`, shaped (n,) or (n, p), could come from a stationary Gaussian process.

    Mardia's skewness and kurtosis, of the recording and of the innovations of a fitted vector
    autoregression, are ranked among phase-randomized surrogates. Bonferroni's rule makes one
    p-value of them. Drawing stops once the outcome is clear, or at `draws` surrogates a view:
    1999 by default, fewer for long records, but always enough to reject at `alpha`.

    A change of variance also rejects, a pure tone can't be told from narrow-band noise, a long
    record rejects for tiny departures, and not rejecting proves nothing.

    >>> x = np.random.default_rng(0).exponential(size=500)
    >>> normality_test(x, rng=0).rejected
    True
    """
    alpha = between("alpha", alpha, 1e-6, 1)
    seed = root_seed(rng)
    z = whiten(as_samples(x, names))
    p, n = z.shape
    affordable = int(_WORK_BUDGET / (z.size * (1 + p * p / 400)))
    thrifty = draws is None and affordable < _COSTLY
    if draws is None:
        by_size = max(199, min(_MOST_DRAWS, affordable // 100 * 100 - 1))
        draws = max(by_size, draws_to_reach(alpha, 1))
    draws = whole_number("draws", draws, 19)
    effective_n = closed_form(z, "colored").effective_n
    views, order = choose_views(z, effective_n)
    # Where draws are cheap, start with enough of them for a readable histogram.
    first = int(np.clip(affordable // 20, 20, 200))
    rankings = _rank(views, seed, first, draws, thrifty, progress)
    pvalue, at_floor = combine(rankings)
    parts = [
        part
        for (name, view), ranking in zip(views.items(), rankings, strict=True)
        for part in parts_of(name, view, ranking)
    ]
    return NormalityResult(pvalue, at_floor, alpha, tuple(parts), effective_n, n, p, order, draws)


def verdict_pvalue(z: Floats, effective_n: float, seed: Sequence[int], alpha: float) -> float:
    """The verdict on a whitened record with just the draws that a decision at `alpha` needs."""
    views, _ = choose_views(z, effective_n)
    rankings = []
    for index, view in enumerate(views.values()):
        rankings.append(Ranking.start(view, np.random.default_rng([*seed, index])))
        rankings[-1].extend(view, first=24, most=draws_to_reach(alpha, 3), enough=6)
    return combine(rankings)[0]


def _rank(
    views: dict[str, Floats],
    seed: int,
    first: int,
    most: int,
    thrifty: bool,
    progress: Progress | None,
) -> list[Ranking]:
    rankings: list[Ranking] = []

    def report(share: float) -> None:
        if progress:
            progress((len(rankings) + share) / len(views))

    for index, view in enumerate(views.values()):
        # The spawn key keeps this stream apart from data made with the same seed.
        generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xFA5E, index)))
        ranking = Ranking.start(view, generator)
        ranking.extend(view, first=first, most=most, enough=_ENOUGH, progress=report)
        report(1.0)
        rankings.append(ranking)
        if thrifty and ranking.counts.min() == 0:
            most = first
    return rankings
