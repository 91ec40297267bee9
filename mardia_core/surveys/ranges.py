"""The range that one figure keeps to, from file to file."""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.arrays import Floats, Ints

FEWEST_FILES = 5  # with fewer, their scatter says next to nothing
RUN_IN = 4  # a machine that gets up to so many times quieter has no fault
_LEAST_SCATTER = 0.005  # in logarithms; copies of one file would have none
_SUSPECT = 3.5 * 1.4826  # median deviations: 3.5 standard deviations of a Gaussian
_GAP = math.log(1.5)  # between the RMS of two states, such as running and idle
_MOST_GAPS = 20  # the widest ones; values with more are scattered, and form no states
_WANDERING = 3  # times Student's limit, for a mean; a temperature creeps past that limit itself
_LEAST_SHIFT = 10  # times the RMS; a smaller shift of the mean is a sensor's usual offset
_WIDEST = 50  # in logarithms, so that no limit overflows


class Range(NamedTuple):
    low: float
    median: float
    high: float


def range_of(values: Floats, chance: float, *, bulk: bool) -> Range:
    """Student's limits for one more file, each passed with that `chance`, in logarithms.

    The `bulk` may hold odd files, which mustn't widen the range.
    """
    logs = np.log(values)
    if bulk:
        distance = np.abs(logs - np.median(logs))
        logs = logs[distance <= _SUSPECT * max(np.median(distance), _LEAST_SCATTER)]
    median, reach = np.median(logs), _reach(logs, chance)
    return Range(*np.exp([median - reach, median, median + reach]).tolist())


def range_of_means(means: Floats, usual_rms: float, chance: float, *, bulk: bool) -> Range:
    """Far wider than chance needs, since healthy means wander."""
    # After a step among the files themselves, the earlier ones show what is usual.
    states = _states((means - means[0]) / usual_rms * _GAP / _LEAST_SHIFT, chance)
    first = min(states, key=lambda state: state[0])
    if first[-1] == first.size - 1:
        means = means[first]
    median = float(np.median(means))
    apart = (means - median) / usual_rms
    if bulk:
        apart = apart[np.abs(apart) <= _SUSPECT * max(np.median(np.abs(apart)), 1)]
    reach = usual_rms * max(_WANDERING * _student(apart, chance), _LEAST_SHIFT)
    return Range(median - reach, median, median + reach)


def usual_state(rms: Floats, chance: float, *, bulk: bool) -> Ints:
    """Where the files lie that show the machine as it normally runs.

    Files in another state, such as idle ones, would widen the range until it hid a fault.
    """
    states = _states(np.log(rms), chance)
    usual = min(states, key=lambda state: state[0])
    if bulk:
        # After a step that no running-in explains, the later files are the odd ones, however many.
        largest = max(states, key=lambda state: state.size)
        step = np.median(rms[largest]) / np.median(rms[usual])
        return usual if usual[-1] < largest[0] and not 1 / RUN_IN < step < 1 else largest
    # A louder state is the running one if it alternates with the first. Otherwise it is a change.
    for state in states:
        if rms[state[0]] > rms[usual[0]] and state[0] < usual[-1]:
            usual = state
    return usual


def _states(logs: Floats, chance: float) -> list[Ints]:
    """The smallest groups of files whose range holds no other file, the quietest first."""
    order = np.argsort(logs, kind="stable")
    ranked, gaps = logs[order], np.diff(logs[order])
    cuts = sorted(k + 1 for k in np.argsort(-gaps)[:_MOST_GAPS].tolist() if gaps[k] >= _GAP)

    def stands_apart(start: int, stop: int) -> bool:
        group = ranked[start:stop]
        others = np.delete(ranked, slice(start, stop))
        return bool(np.all(np.abs(others - np.median(group)) > _reach(group, chance)))

    spans: list[tuple[int, int]] = []
    for start, stop in sorted(combinations([0, *cuts, logs.size], 2), key=lambda s: s[1] - s[0]):
        free = all(stop <= first or last <= start for first, last in spans)
        if free and stop - start >= FEWEST_FILES and stands_apart(start, stop):
            spans.append((start, stop))
    return [np.sort(order[start:stop]) for start, stop in sorted(spans)]


def _reach(logs: Floats, chance: float) -> float:
    return min(_student(logs, chance), _WIDEST)


def _student(values: Floats, chance: float) -> float:
    scatter = max(values.std(ddof=1), _LEAST_SCATTER)
    return float(-stdtrit(values.size - 1, chance) * math.sqrt(1 + 1 / values.size) * scatter)
