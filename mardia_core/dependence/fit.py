"""Test whether a pair's dependence is Gaussian, and name its copula."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, one_of, root_seed
from mardia_core.arrays import Floats, Ints, Progress, Seed
from mardia_core.dependence import series
from mardia_core.dependence.corners import corners_of, joint_counts
from mardia_core.dependence.likelihood import Fitter
from mardia_core.dependence.result import HEAVY_TIE, CopulaFit
from mardia_core.dependence.shape import Distances, distances
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import row_before
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.transforms import parts
from mardia_core.signal_tools.courses import walks
from mardia_core.stats.kurtosis import closed_form
from mardia_core.stats.prediction import innovations
from mardia_core.stats.samples import Annotated, checked
from mardia_core.stats.whitening import whiten_batch
from mardia_core.text import listing, percent, quoted

LEAST_GAUSSIAN = "least-gaussian"
_SMALLEST_ALPHA = 1e-4  # which takes 20,000 surrogates
_FEW_EFFECTIVE = 30  # samples, under which the test sees little and the intervals fall short


class _Choice(NamedTuple):
    """Two rows, and the search that found them, in which they are pair number `place`."""

    rows: list[int]
    search: Distances | None = None
    place: int = 0
    cautions: tuple[str, ...] = ()


def fit_copula(
    x: ArrayLike | Annotated,
    *,
    alpha: float = 0.05,
    rng: Seed = None,
    pair: Sequence[str] | str | None = None,
    of: str = "values",
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> CopulaFit:
    """Test whether two channels' dependence is Gaussian, and name their copula.

    Only ranks count, so the margins may have any law. The test and the intervals allow for
    correlation in time, for ties and for gaps.

    Parameters
    ----------
    x
        Shaped (n, 2), or a `Prepared`. Rows with a missing value are left out.
    alpha
        The significance of the test. The Gaussian family is named unless the test rejects it.
    rng
        A seed or a NumPy Generator.
    pair
        Of more than two channels, the names of two, or "least-gaussian" to search all pairs.
    of
        "values", "innovations", or "returns", which suit prices: log-returns if the channels are
        positive and not yet logarithms, and otherwise plain changes.
    names
        Labels for the channels.
    progress
        Called with the share that is done.

    Returns
    -------
    CopulaFit
        With the `pvalue` of Gaussian dependence, the `family`, its `rotation` in degrees, `theta`
        and its 95% interval from `low` to `high`, `df` and `tau`.

    Examples
    --------
    >>> from mardia_core import copula_process
    >>> fit = fit_copula(np.exp(copula_process("clayton", 2, 2000, rng=0)), rng=0)
    >>> fit.family, fit.rotation, fit.low < 2 < fit.high
    ('clayton', 0, True)
    """
    alpha, seed = between("alpha", alpha, 0, 1), root_seed(rng)
    if alpha < _SMALLEST_ALPHA:
        raise InputError(
            f"The copula's test can't reach a p-value under {_SMALLEST_ALPHA:g}. Raise alpha."
        )
    one_of("of", of, series.VIEWS)
    samples = checked(x, names)
    values, labels = samples.values, samples.names
    values[np.isinf(values)] = np.nan
    rows = _rows_asked_for(labels, pair)
    unusable = {row: why for row in rows if (why := series.why_unusable(values[row], labels[row]))}
    usable = [row for row in rows if row not in unusable]
    if len(usable) < 2:
        raise InputError(next(iter(unusable.values())))
    viewed = values
    if of == "returns":
        logged = isinstance(x, Prepared) and parts(x.recipe.transform)[0] == "log"
        if isinstance(x, Prepared) and (before := row_before(x)) is not None:
            viewed = np.column_stack([before, values])
        if logged or np.nanmin(values[usable]) <= 0:
            of, viewed = "changes", np.diff(viewed)
        else:
            viewed = np.diff(np.log(np.where(viewed > 0, viewed, np.nan)))
    elif of == "innovations":
        viewed = innovations(x, rng=seed).T
    # The spawn key keeps this stream apart from data made with the same seed.
    stream = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(0xC0B,)))
    choice = _Choice(rows)
    if len(rows) > 2:
        choice = _least_gaussian(viewed, labels, usable, alpha, stream, progress)
    first, second = (labels[row] for row in choice.rows)
    cautions = _cautions(values[choice.rows], (first, second), of)
    choice = choice._replace(cautions=(*choice.cautions, *cautions))
    watched = None if choice.search else progress
    return _fit(viewed[choice.rows], (first, second), of, choice, alpha, stream, watched)


def _rows_asked_for(names: tuple[str, ...], pair: Sequence[str] | str | None) -> list[int]:
    if len(names) == 1:
        raise InputError(f"A copula ties two channels, and there is only {quoted(names)}.")
    if pair is None and len(names) > 2:
        raise InputError(
            f"A copula ties two channels, and there are {len(names)}. Name two, as in "
            f"pair={names[:2]!r}, or pass pair={LEAST_GAUSSIAN!r}."
        )
    if pair is None or (isinstance(pair, str) and pair == LEAST_GAUSSIAN):
        return list(range(len(names)))
    two = [] if isinstance(pair, str) or not np.iterable(pair) else list(map(str, pair))
    if len(two) != 2 or two[0] == two[1]:
        raise InputError(f"The pair must name two different channels, not {pair!r}.")
    return [names.index(one_of("Each channel of the pair", name, names)) for name in two]


def _least_gaussian(
    x: Floats,
    names: tuple[str, ...],
    rows: list[int],
    alpha: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> _Choice:
    labels = [names[row] for row in rows]
    scores, kept, _ = series.scored(x[rows], labels)
    copies = series.copies(scores, labels)
    distinct = [index for index in range(len(rows)) if index not in copies]
    if len(distinct) < 2:
        raise InputError(next(iter(copies.values())))
    rows = [rows[index] for index in distinct]
    search = distances(scores[distinct], kept, alpha, rng, progress)
    index = int(np.argmax(search.observed))
    chosen = [rows[side[index]] for side in np.triu_indices(len(rows), 1)]
    if left_out := [name for row, name in enumerate(names) if row not in rows]:
        caution = (
            f"The search for a pair left out {quoted(left_out)}, for taking too few different "
            "values or for repeating another channel."
        )
        return _Choice(chosen, search, index, (caution,))
    return _Choice(chosen, search, index)


def _fit(
    x: Floats,
    names: tuple[str, str],
    of: str,
    choice: _Choice,
    alpha: float,
    rng: np.random.Generator,
    progress: Progress | None,
) -> CopulaFit:
    scores, kept, stride = series.scored(x, names)
    if copies := series.copies(scores, names):
        raise InputError(copies[1])
    counts: list[Ints] = []
    own = distances(scores, kept, alpha, rng, progress, lambda z: counts.append(joint_counts(z)))
    test = choice.search or own
    pvalue = test.pvalue(choice.place)

    white = whiten_batch(scores - scores.mean(axis=1, keepdims=True))
    colored = closed_form(white, "colored", kept=kept)
    fitter = Fitter(scores, colored.effective_n)
    candidates = fitter.candidates()
    gaussian = candidates[0]
    likeliest = max(candidates, key=lambda one: one.log_likelihood)
    best = likeliest if pvalue <= alpha else gaussian
    others = [one for one in candidates if one is not best]

    cautions = list(choice.cautions)
    if stride > 1:
        cautions.append(f"The record is long, so the copula rests on one sample in {stride:,}.")
    if colored.effective_n < _FEW_EFFECTIVE:
        cautions.append(
            f"The pair holds only about {max(1, round(colored.effective_n))} independent samples, "
            "so the test of its dependence sees little, and the intervals may be too narrow."
        )
    return CopulaFit(
        names=names,
        of=of,
        n=scores.shape[1],
        pvalue=pvalue,
        at_floor=pvalue <= 1 / (len(test.null) + 1),
        alpha=alpha,
        pairs=test.observed.size,
        family=best.family,
        rotation=best.rotation,
        theta=best.theta,
        low=best.low,
        high=best.high,
        df=best.df,
        tau=best.tau,
        log_likelihood=best.log_likelihood,
        candidates=candidates,
        rivals=tuple(one.family for one in others if not fitter.clearly_better(best, one)),
        fits=pvalue > alpha or (best is not gaussian and fitter.fits(best)),
        corners=corners_of(scores, gaussian.theta, np.concatenate(counts)),
        iid=closed_form(white, "iid"),
        colored=colored,
        cautions=tuple(cautions),
        _scores=scores,
        _distance=float(test.observed[choice.place]),
        _null=test.null.max(axis=1),
    )


def _cautions(x: Floats, names: tuple[str, str], of: str) -> list[str]:
    """About the two channels as they came."""
    said = []
    wandering = [name for values, name in zip(x, names, strict=True) if walks(values)]
    if wandering and of == "values":
        said.append(
            f"The values of {quoted(wandering)} wander like a random walk, so a dependence can "
            "appear by chance. The copula of the returns is usually the better subject."
        )
    ties = [tie for values, name in zip(x, names, strict=True) if (tie := _heavy_tie(values, name))]
    if ties and of == "values":
        said.append(
            f"{listing(ties)}. The test and the fits allow for that, but can't see within a tie."
        )
    elif ties:
        said.append(
            f"{listing(ties)}, which shapes the {of} too. The values are the safer subject."
        )
    return said


def _heavy_tie(values: Floats, name: str) -> str:
    distinct, repeats = np.unique(values[np.isfinite(values)], return_counts=True)
    share = repeats.max() / repeats.sum()
    if share < HEAVY_TIE:
        return ""
    return f'"{name}" is tied at {distinct[repeats.argmax()]:g} in {percent(share)} of its samples'
