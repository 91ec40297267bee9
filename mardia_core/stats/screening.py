"""The verdict on many records at once, with false-discovery control.

Surrogates go only to the records that could still be flagged. Stopping on success would make
ordinary rank p-values too small, so a count below `_ENOUGH` is charged as `_ENOUGH`: then a
p-value holds whenever the drawing stops.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mardia_core.arrays import Bools, Floats, Progress
from mardia_core.errors import InputError
from mardia_core.parallel import stream
from mardia_core.stats.ranking import GLANCE, Ranking, Stage, combine, draws_to_reach
from mardia_core.stats.samples import Samples
from mardia_core.stats.views import choose_views
from mardia_core.stats.white_null import WhiteNull, white_shape

_ENOUGH = 3
_SPARE_WORK = 10**8  # in samples drawn
# Records in this range of sizes get a thread each. Smaller ones would only fight over the
# interpreter, and larger ones share out their own surrogates.
_THREADED_SIZES = range(2**11, 2**17)


@dataclass(frozen=True, eq=False)
class Screening:
    pvalue: Floats
    adjusted: Floats
    flagged: Bools
    at_floor: Bools
    errors: tuple[str, ...]
    effect: Floats


def screen(
    load: Callable[[int], Samples], total: int, fdr: float, seed: int, progress: Progress | None
) -> Screening:
    """Test records `load(0)` to `load(total - 1)`. One that can't be tested gets NaN."""
    rankings: list[list[Ranking]] = [[] for _ in range(total)]
    errors = [""] * total
    pvalue, at_floor = np.full(total, np.nan), np.zeros(total, dtype=bool)
    effect = np.full(total, np.nan)
    size = load(0).values.size
    threaded, pending, done = size in _THREADED_SIZES, list(range(total)), 0.0
    # Where it costs little, draw more than a flag needs, which makes the bounds more telling.
    draws = max(draws_to_reach(fdr, _ENOUGH), min(_SPARE_WORK // (size * total), 4799))
    white_null = cache(partial(WhiteNull, seed=seed))

    def advance(index: int) -> None:
        # Views are rebuilt, not kept: all of them together could outgrow the memory.
        try:
            chosen = choose_views(load(index), [seed, index], strict=True)
        except InputError as error:
            errors[index] = str(error)
            return
        views = list(chosen.series.values())
        rankings[index] = rankings[index] or [
            chosen.ranking(
                name,
                np.random.default_rng([seed, 0x5CA9, index, number]),
                padded=True,
                shared=white_null(shape) if (shape := white_shape(view)) else None,
            )
            for number, (name, view) in enumerate(chosen.series.items())
        ]
        effect[index] = chosen.effect
        for view, ranking in zip(views, rankings[index], strict=True):
            ranking.extend(view, Stage(GLANCE, GLANCE, _ENOUGH))
        if not sum(ranking.look_for_far_tails(draws) for ranking in rankings[index]):
            stage = Stage(GLANCE, draws, _ENOUGH)
            for view, ranking in zip(views, rankings[index], strict=True):
                ranking.extend(view, stage)
                if not ranking.settled(stage):
                    break  # this view alone carries the record as far as these draws can
        for ranking in rankings[index]:
            ranking.null.clear()
        pvalue[index], at_floor[index] = combine(rankings[index], _ENOUGH)

    while True:
        # The number of rounds isn't known ahead, so each takes most of what is left of the bar.
        for finished, _ in enumerate(stream(advance, pending, threaded=threaded), start=1):
            if progress:
                progress(done + (1 - done) * 0.6 * finished / len(pending))
        done += (1 - done) * 0.6
        adjusted = benjamini_hochberg(pvalue)
        flagged = adjusted <= fdr * (1 + 1e-9)
        undecided = [any(r.counts.min() < _ENOUGH for r in record) for record in rankings]
        pending = np.flatnonzero(undecided & ~flagged).tolist()
        if not pending:
            break
        best_rank = flagged.sum() + len(pending)
        needed = draws_to_reach(fdr * best_rank / np.isfinite(pvalue).sum(), _ENOUGH)
        draws = max(needed, draws + 1)
    if progress:
        progress(1.0)
    return Screening(pvalue, adjusted, flagged, at_floor, tuple(errors), effect)


def benjamini_hochberg(pvalues: Floats) -> Floats:
    """Adjusted p-values; NaN stays NaN. (SciPy's version would import all of scipy.stats.)"""
    tested = np.flatnonzero(np.isfinite(pvalues))
    descending = tested[np.argsort(-pvalues[tested])]
    scaled = pvalues[descending] * tested.size / np.arange(tested.size, 0, -1)
    adjusted = np.full(pvalues.shape, np.nan)
    adjusted[descending] = np.minimum.accumulate(scaled)
    return adjusted
