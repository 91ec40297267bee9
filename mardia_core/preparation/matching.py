"""Find a source by its pattern across the channels, as another recording showed it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats, complete_rows
from mardia_core.signal_tools import unmixing
from mardia_core.signal_tools.projections import least_gaussian
from mardia_core.signal_tools.steadying import Steady, without_drift
from mardia_core.signal_tools.unmixing import View
from mardia_core.stats.kurtosis import kurtosis_test

CLOSE = 0.9  # the correlation of two patterns, from which they are one source's
_CLEAR = 1e-4  # a p-value; small, since several sums are tried and a wrong removal does harm
_MILD = 2.4, 4.2  # kurtoses; the brain's own rhythms lie between, and may share a blink's pattern
_TRIED = 6  # sources of a view, beside those that the pattern itself leads to
_UNIFORM = 0.05  # of a pattern's power; with less about its mean, it has no shape to correlate


class Match(NamedTuple):
    weights: Floats
    likeness: float


def closest_source(x: Floats, floor: Floats, template: Floats) -> Match | None:
    """Among the clearly non-Gaussian sums of the centered channels `x`, if there is any."""
    if len(x) < 2 or complete_rows(x).sum() < unmixing.rows_needed(len(x)):
        return None
    steady, best = without_drift(x), None
    for whole in _views(x, floor, steady):
        for view, direction in _candidates(whole, template):
            weights = direction @ view.mixing
            alike = likeness(unmixing.source_of(weights, x, steady)[1], template)
            if (best is None or alike > best.likeness) and _is_clear(view, direction):
                best = Match(weights, alike)
        if best and best.likeness >= CLOSE:
            break
    return best


def likeness(pattern: Floats, template: Floats) -> float:
    """Their correlation across the channels, about the mean or about zero, whichever is less.

    About zero, any two patterns under a common reference are alike. About the mean, so are any two
    of two channels.
    """

    def cosine(one: Floats, other: Floats) -> float:
        return float(abs(one @ other) / (np.linalg.norm(one) * np.linalg.norm(other) or 1))

    pattern, template = (one / (np.abs(one).max() or 1) for one in (pattern, template))
    if template.var() < _UNIFORM * np.mean(template**2):
        return cosine(pattern, template)
    about_the_mean = cosine(pattern - pattern.mean(), template - template.mean())
    return min(cosine(pattern, template), about_the_mean)


def _views(x: Floats, floor: Floats, steady: Steady | None) -> Iterator[View]:
    """The likeliest first, since the later ones are seldom needed."""
    if view := unmixing.steady_view(steady, floor, seed=0):
        yield view
    yield (values := unmixing.values_view(x, floor, seed=0))
    if view := unmixing.innovations_view(x, values):
        yield view


def _candidates(view: View, template: Floats) -> Iterator[tuple[View, Floats]]:
    """The sums that the template leads to, and then those that a blind search finds."""
    for start in (view.mixing @ template, template @ np.linalg.pinv(view.mixing)):
        yield view, least_gaussian(view.series, near=start)
    for _ in range(min(_TRIED, len(view.series))):
        yield view, (direction := least_gaussian(view.series))
        view = view.without(direction)


def _is_clear(view: View, direction: Floats) -> bool:
    """Whether the sum, when tuned to one half of the record, is far from Gaussian in the other."""
    for searched, tested in view.halves():
        if not (np.ptp(searched, axis=1).any() and np.ptp(tested, axis=1).any()):
            continue
        signal = least_gaussian(searched, near=direction) @ tested
        if np.ptp(signal) == 0:
            continue
        result = kurtosis_test(signal)
        if result.pvalue < _CLEAR and not _MILD[0] < result.statistic < _MILD[1]:
            return True
    return False
