"""One p-value from skewness and kurtosis, in the recording and in its innovations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.stats import sentences
from mardia_core.stats.budget import budget_for, most_dithers
from mardia_core.stats.dither import average_over_noise
from mardia_core.stats.parts import Findings, parts_of
from mardia_core.stats.ranking import Ranking, Stage, draws_to_reach
from mardia_core.stats.samples import Annotated, Samples, as_samples
from mardia_core.stats.unseen import what_could_hide
from mardia_core.stats.views import Views, choose_views
from mardia_core.text import Summarized

_GLANCED = 0.125  # of the progress bar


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
        said = [self.headline, what_could_hide(self), sentences.in_figures(self)]
        return "\n".join(filter(None, said))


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
        given, it also stops if a statistic is so far out that no later draw could matter. From 16
        channels on, the skewness may rest on fewer surrogates than the kurtosis.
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
    budget = budget_for(p, n, alpha, draws, brief=brief)
    rankings = {
        name: views.ranking(name, _generator(seed, i)) for i, name in enumerate(views.series)
    }

    def draw(stage: Stage, done: float, upto: float) -> None:
        for index, (name, ranking) in enumerate(rankings.items()):

            def report(share: float, index: int = index) -> None:
                if progress:
                    progress(done + (upto - done) * (index + share) / len(rankings))

            ranking.extend(views.series[name], stage, report)
            report(1.0)
            if budget.costly and ranking.counts.min() == 0:
                stage = replace(stage, most=min(stage.first, stage.most))

    draw(budget.glance, 0, _GLANCED)
    if budget.after_far and sum(r.look_for_far_tails(budget.whole.most) for r in rankings.values()):
        draw(budget.after_far, _GLANCED, 1)
    else:
        for name, ranking in rankings.items():
            _average(views, name, ranking, alpha)
        draw(budget.whole, _GLANCED, 1)

    parts = [
        part
        for name, ranking in rankings.items()
        for part in parts_of(name, views.series[name], ranking, len(rankings))
    ]
    pvalue, at_floor = min((part.adjusted, part.at_floor) for part in parts)
    history = views.history
    return NormalityResult(
        pvalue=pvalue,
        at_floor=at_floor,
        alpha=alpha,
        parts=tuple(parts),
        effective_n=views.colored.effective_n,
        n_samples=n,
        n_channels=p,
        ar_order=views.order,
        max_draws=budget.whole.most,
        noise_added=views.floored,
        n_left_out=max(0, views.length - n - history.missing),
        dropped_outliers=history.outliers,
        tested_share=history.share,
        n_channels_unseen=history.beyond,
    )


def _average(views: Views, name: str, ranking: Ranking, alpha: float) -> None:
    if name in views.dithers:
        others = views.with_other_noise(name, ranking.rng)
        average_over_noise(ranking, others, alpha, most_dithers(*views.series[name].shape))


def verdict_pvalue(samples: Samples, seed: Sequence[int], alpha: float) -> float:
    """The verdict with just the draws that a decision at `alpha` needs."""
    views = choose_views(samples, list(seed))
    smallest = 1.0
    for index, (name, view) in enumerate(views.series.items()):
        ranking = views.ranking(name, np.random.default_rng([*seed, index]))
        stage = Stage(first=24, most=draws_to_reach(alpha, 3), enough=6)
        ranking.extend(view, replace(stage, most=min(stage.first, stage.most)))
        _average(views, name, ranking, alpha)
        ranking.extend(view, stage)
        smallest = min(smallest, len(views.series) * float(ranking.calibrated().min()))
    return smallest


def _generator(seed: int, view: int) -> np.random.Generator:
    # The spawn key keeps this stream apart from data made with the same seed.
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xFA5E, view)))
