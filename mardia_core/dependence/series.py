"""The series whose dependence is asked for, or the reason that they have no copula."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.errors import InputError
from mardia_core.signal_tools.courses import walks
from mardia_core.stats.scores import normal_scores
from mardia_core.text import count, percent

VIEWS = ("values", "returns", "innovations")
_FEWEST_SAMPLES = 50  # with fewer, no family can be told from another
_FEWEST_VALUES = 8  # fewer are categories or ratings
_FEWEST_UNTIED = 30
_LAGS, _FAINT_ECHO = 24, 0.25  # averaging a walk, as over months, correlates its changes that much
_SAME_ORDER = 1 - 2e-5  # a correlation of scores that leaves nothing but rounding
_MOST_VALUES = 500_000  # in all channels, each of which is sorted 200 times


class Scored(NamedTuple):
    """Normal scores, shaped (channels, samples), of the rows that are `kept`.

    Of a long record, only one row in `stride` is looked at.
    """

    scores: Floats
    kept: Bools | None
    stride: int


def are_prices(x: Floats) -> bool:
    """Whether all channels are positive, and most wander by changes that can't be foreseen."""
    if not np.nanmin(x) > 0:
        return False
    return 2 * sum(walks(values) and _unforeseeable(values) for values in x) > len(x)


def _unforeseeable(values: Floats) -> bool:
    """A temperature wanders too, but its changes last, and come back each day."""
    changes = np.diff(np.log(values))
    changes = np.nan_to_num(changes - np.nanmean(changes))
    echo = max(abs(changes[lag:] @ changes[:-lag]) for lag in range(1, _LAGS + 1))
    return bool(echo < (_FAINT_ECHO + 2 / np.sqrt(changes.size)) * (changes @ changes))


def why_unusable(values: Floats, name: str) -> str:
    """Empty if the channel's ranks say enough."""
    repeats = np.unique(values[np.isfinite(values)], return_counts=True)[1]
    n = int(repeats.sum())
    if n < _FEWEST_SAMPLES:
        return (
            f'Too few samples: "{name}" has {n}, and a copula needs at least {_FEWEST_SAMPLES}. '
            "Use a longer stretch."
        )
    if repeats.size == 1:
        return f'"{name}" is constant, so it depends on nothing. Choose another channel.'
    if repeats.size < _FEWEST_VALUES:
        return (
            f'"{name}" is discrete: it takes only {repeats.size} different values, and many '
            "copulas fit such data equally well. Count its combinations with the other channel "
            "in a table instead."
        )
    if n - repeats.max() < _FEWEST_UNTIED:
        return (
            f'"{name}" is tied at one value in {percent(repeats.max() / n)} of its samples, which '
            f"leaves {count(n - int(repeats.max()), 'other')} to rank. Use a longer stretch."
        )
    return ""


def scored(x: Floats, names: Sequence[str]) -> Scored:
    """`x` is shaped (channels, samples). A row that any channel lacks is left out."""
    complete = np.flatnonzero(np.isfinite(x).all(axis=0))
    if complete.size < _FEWEST_SAMPLES:
        raise InputError(
            f"Too few samples: the series to be paired have {complete.size} in common, and a "
            f"copula needs at least {_FEWEST_SAMPLES}. Use a longer stretch."
        )
    stride = -(-complete.size * len(x) // _MOST_VALUES)
    x = x[:, complete[0] : complete[-1] + 1 : stride]
    kept = np.asarray(np.isfinite(x).all(axis=0))
    for values, name in zip(x, names, strict=True):
        if reason := why_unusable(values[kept], name):
            raise InputError(reason)
    return Scored(normal_scores(x[:, kept]), None if kept.all() else kept, stride)


def copies(scores: Floats, names: Sequence[str]) -> dict[int, str]:
    """Each channel whose ranks repeat an earlier one's, with the sentence that says so."""
    correlation, found = np.asarray(np.corrcoef(scores)), {}
    for first, second in np.argwhere(np.triu(np.abs(correlation) > _SAME_ORDER, 1)):
        order = "identical" if correlation[first, second] > 0 else "exactly opposite"
        found[int(second)] = (
            f'"{names[first]}" and "{names[second]}" are {order} in their order, or nearly so. One '
            "is a function of the other, and there is no copula to fit. Choose another pair."
        )
    return found
