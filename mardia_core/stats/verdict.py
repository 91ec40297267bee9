"""One p-value from skewness and kurtosis, in the recording and in its innovations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed, whole_number
from mardia_core.arrays import Progress, Seed
from mardia_core.stats import sentences
from mardia_core.stats.parts import Findings, parts_of
from mardia_core.stats.ranking import GLANCE, draws_to_reach
from mardia_core.stats.samples import Annotated, Samples, as_samples
from mardia_core.stats.unseen import what_could_hide
from mardia_core.stats.views import Views, choose_views
from mardia_core.text import Summarized, plain_table

_ENOUGH = 12  # exceedances that settle a tail
_MOST_DRAWS = 1999
_TINY = 10_000  # values, for which a full histogram costs next to nothing
_WORK_BUDGET = 4e8  # in samples drawn; long records get fewer draws by default
_COSTLY = 400  # affordable draws below which one view at the floor is enough


@dataclass(frozen=True, repr=False, eq=False)
class NormalityResult(Findings, Summarized):
    """The verdict, and the parts that it is made of.

    Attributes
    ----------
    pvalue, rejected
        One p-value for all the parts, and whether it is at most `alpha`.
    at_floor
        Whether no surrogate was as extreme as the data. `pvalue` is then an upper bound, which more
        draws would lower.
    headline, detail
        The verdict and the size of its effect, in sentences.
    parts
        The skewness and the kurtosis of each view, among their surrogates.
    effective_n
        How many independent samples the record is worth.
    ar_order
        The order of the autoregression that gave the innovations.
    noise_added
        Whether faint Gaussian noise hid the rounding, or filled a filter's stop band.
    n_left_out, dropped_outliers
        The rows that `prepare` left out, and the spikes among them that it found itself.
    tested_share
        How much of the recording was tested.
    n_channels_unseen
        The channels that the joint test had no room for.

    Examples
    --------
    >>> result = normality_test(np.random.default_rng(0).exponential(size=500), rng=0)
    >>> result.at_floor, [part.name for part in result.parts]
    (True, ['kurtosis', 'skewness'])
    """

    @property
    def headline(self) -> str:
        """The verdict, what drove it, and what couldn't be judged."""
        return sentences.headline(self)

    @property
    def detail(self) -> str:
        """The size of the effect and the effective sample size, in one sentence."""
        return sentences.detail(self)

    def summary(self) -> str:
        table = plain_table(sentences.PART_COLUMNS, sentences.part_rows(self))
        said = "\n".join(filter(None, [self.headline, what_could_hide(self), self.detail]))
        return f"{said}\n\n{table}"


def normality_test(
    x: ArrayLike | Annotated,
    *,
    rng: Seed = None,
    alpha: float = 0.05,
    draws: int | None = None,
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> NormalityResult:
    """Test whether a record could come from a stationary Gaussian process.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    rng
        A seed or a NumPy Generator.
    alpha
        A p-value up to this rejects.
    draws
        The most surrogates for each view: 1999 by default, and fewer for long records, but always
        enough to reject at `alpha`. Drawing stops once the outcome is clear. Unless `draws` is
        given, it also stops if a statistic is so far out that no later draw could matter.
    names
        Labels for the channels.
    progress
        Called with the share that is done.

    Returns
    -------
    NormalityResult
        One p-value, with the parts behind it and the size of the effect.

    Notes
    -----
    The test has two views: the record, and its innovations, which are what a fitted vector
    autoregression can't predict. In each, Mardia's skewness and kurtosis are ranked among those of
    surrogates: Gaussian stand-ins that have the same spectrum, with random phases. The best rank
    is calibrated on the same surrogates.

    A change of variance also rejects, a pure tone can't be told from narrow-band noise, a long
    record rejects for tiny departures, and not rejecting proves nothing.

    References
    ----------
    El Bouch, Michel and Comon, "A Normality Test for Multivariate Dependent Samples", Signal
    Processing 201, 2022.
    Prichard and Theiler, "Generating Surrogate Data for Time Series with Several Simultaneously
    Measured Variables", Physical Review Letters 73(7), 1994.
    Besag and Clifford, "Sequential Monte Carlo p-values", Biometrika 78(2), 1991.

    Examples
    --------
    >>> x = np.random.default_rng(0).exponential(size=500)
    >>> normality_test(x, rng=0).rejected
    True
    """
    alpha = between("alpha", alpha, 1e-6, 1)
    seed = root_seed(rng)
    return judge(choose_views(as_samples(x, names), seed), seed, alpha, draws, progress)


def judge(
    views: Views,
    seed: int,
    alpha: float,
    draws: int | None = None,
    progress: Progress | None = None,
    *,
    brief: bool = False,
) -> NormalityResult:
    """If `brief`, it stops at the fewest draws that can reject. They are the same first draws."""
    p, n = views.colored.n_channels, views.colored.n_samples
    affordable = int(_WORK_BUDGET / (p * n * (1 + p * p / 400)))
    asked = draws is not None  # then they are all drawn
    if draws is None:
        by_size = max(199, min(_MOST_DRAWS, affordable // 100 * 100 - 1))
        draws = max(19 if brief else by_size, draws_to_reach(alpha, 1))
    draws = whole_number("draws", draws, 19)
    # Where draws are cheap, start with enough of them for a readable histogram.
    first = int(np.clip(affordable // 20, 20, 200))
    series = list(views.series.values())
    rankings = [views.ranking(name, _generator(seed, i)) for i, name in enumerate(views.series)]
    costly = affordable < _COSTLY and not asked

    def draw(first: int, most: int, enough: int, done: float, upto: float) -> None:
        for index, (view, ranking) in enumerate(zip(series, rankings, strict=True)):

            def report(share: float, index: int = index) -> None:
                if progress:
                    progress(done + (upto - done) * (index + share) / len(series))

            ranking.extend(view, first=first, most=most, enough=enough, progress=report)
            report(1.0)
            if costly and ranking.counts.min() == 0:
                most = first

    glance = min(first, draws, first if p * n < _TINY else GLANCE, max(12, affordable // 2))
    draw(glance, glance, _ENOUGH, 0, 0.125)
    if not asked and sum(ranking.look_for_far_tails(draws) for ranking in rankings):
        # The verdict is at its floor. The other parts need only enough to be named or not.
        draw(glance, glance if costly else min(draws, draws_to_reach(alpha, 1)), 6, 0.125, 1)
    else:
        draw(first, draws, _ENOUGH, 0.125, 1)
    parts = [
        part
        for (name, view), ranking in zip(views.series.items(), rankings, strict=True)
        for part in parts_of(name, view, ranking, len(rankings))
    ]
    pvalue, at_floor = min((part.adjusted, part.at_floor) for part in parts)
    history = views.history
    return NormalityResult(
        pvalue, at_floor, alpha, tuple(parts), views.colored.effective_n, n, p, views.order, draws,
        views.floored, max(0, views.length - n - history.missing), history.outliers, history.share,
        history.beyond,
    )  # fmt: skip


def verdict_pvalue(samples: Samples, seed: Sequence[int], alpha: float) -> float:
    """The verdict with just the draws that a decision at `alpha` needs."""
    views = choose_views(samples, list(seed))
    smallest = 1.0
    for index, (name, view) in enumerate(views.series.items()):
        ranking = views.ranking(name, np.random.default_rng([*seed, index]))
        ranking.extend(view, first=24, most=draws_to_reach(alpha, 3), enough=6)
        smallest = min(smallest, len(views.series) * float(ranking.calibrated().min()))
    return smallest


def _generator(seed: int, view: int) -> np.random.Generator:
    # The spawn key keeps this stream apart from data made with the same seed.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xFA5E, view)))
