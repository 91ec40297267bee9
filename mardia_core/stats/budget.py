"""How many surrogates a verdict draws, given the size of the record."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arguments import whole_number
from mardia_core.stats.ranking import GLANCE, MANY_CHANNELS, Stage, draws_to_reach

_FEWEST_DRAWS, _USUAL_DRAWS = 19, (199, 1999)
_TINY = 10_000  # values, for which a full histogram costs next to nothing
_WORK = 4e8  # in samples drawn; long records get fewer draws by default
_COSTLY = 400  # affordable draws below which one view at the floor is enough
_ENOUGH = 12  # exceedances that settle a tail
_ENOUGH_TO_NAME = 6  # the same, where the verdict is known and a part is only named or not
_FEWEST_SKEWED = 4  # with fewer, the p-value would depend too much on the seed
_TAILS = 2.5  # what a view's best rank is multiplied by, at most
_DITHERS, _DRAWS_A_DITHER = (4, 64), 8


@dataclass(frozen=True)
class Budget:
    """A `glance` comes first. Then comes the `whole`, or `after_far` if a statistic is far out.

    `after_far` is None if the caller chose the number of draws, since that rules out the shortcut.
    If draws are `costly`, the view after one that no surrogate has matched gets only its first.
    """

    glance: Stage
    whole: Stage
    after_far: Stage | None
    costly: bool


def budget_for(p: int, n: int, alpha: float, draws: int | None, *, brief: bool) -> Budget:
    """If `brief`, it allows the fewest draws that can reject."""
    affordable = _affordable(p, n)
    to_decide = draws_to_reach(alpha, 1)
    if draws is not None:
        most = whole_number("draws", draws, _FEWEST_DRAWS)
    elif brief:
        most = max(_FEWEST_DRAWS, to_decide)
    else:
        most = max(int(np.clip(affordable // 100 * 100 - 1, *_USUAL_DRAWS)), to_decide)
    costly = draws is None and affordable < _COSTLY

    # Where draws are cheap, start with enough of them for a readable histogram.
    first = int(np.clip(affordable // 20, 20, 200))
    glance = min(first, most, max(12, affordable // 2))
    if p * n >= _TINY:
        glance = min(glance, GLANCE)
    after_far = Stage(glance, glance if costly else min(most, to_decide), _ENOUGH_TO_NAME)
    enough_skewed = _ENOUGH
    if p >= MANY_CHANNELS:  # the skewness is dear, so it stops once it can no longer reject
        enough_skewed = int(np.clip(round(alpha * (most + 1) / _TAILS), _FEWEST_SKEWED, _ENOUGH))
    return Budget(
        glance=Stage(glance, glance, _ENOUGH),
        whole=Stage(first, most, _ENOUGH, enough_skewed),
        after_far=after_far if draws is None else None,
        costly=costly,
    )


def most_dithers(p: int, n: int) -> int:
    """The most draws of the added noise over which a view is averaged."""
    return int(np.clip(_affordable(p, n) // _DRAWS_A_DITHER, *_DITHERS))


def _affordable(p: int, n: int) -> int:
    """The work on the skewness grows as p³, and that on the draw itself as p."""
    return int(_WORK / (p * n * (1 + p * p / 400)))
