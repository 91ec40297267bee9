"""Average a view's statistics over the noise that was added to it, so that no one draw decides.

The average keeps whatever the record itself adds to a statistic, and scatters less than a single
draw does. Its surrogates stand for a single draw, so the test can only become more cautious.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Floats
from mardia_core.stats.ranking import Ranking
from mardia_core.stats.shape import shape_statistics

_SURE = 4  # standard errors between the average and the value at which it would reject


def average_over_noise(ranking: Ranking, others: Iterator[Floats], alpha: float, most: int) -> None:
    """`others` gives the view with ever new noise, and is used only while the outcome is in doubt.

    The `ranking` must have had its first glance at the surrogates.
    """
    found, null = [ranking.observed], np.concatenate(ranking.null)
    while len(found) < most and _in_doubt(np.array(found), null, alpha):
        found.append(shape_statistics(next(others)))
    ranking.observe(np.mean(found, axis=0))


def _in_doubt(found: Floats, null: Floats, alpha: float) -> bool:
    # The skewness is a sum of squares. Its root is close enough to normal for this purpose.
    found, null = np.sqrt(found), np.sqrt(null)
    scores = (found - null.mean(axis=0)) / np.maximum(null.std(axis=0), 1e-12)
    # The noise may be all of the null's variance. That counts as one more draw, until more tell.
    error = np.sqrt(1 + len(scores) * scores.var(axis=0)) / len(scores)
    kurtosis, skewness = scores.mean(axis=0)
    beyond = (np.array([abs(kurtosis), skewness]) - ndtri(1 - alpha / 4)) / error
    return bool(abs(beyond.max()) < _SURE)
