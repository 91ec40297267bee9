"""Blocks of rows that are out of time order, as when files were joined in the wrong order."""

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.recordings.time.timeline import is_steady
from mardia_core.recordings.units import YEAR

MOST_SLOTS_PER_ROW = 4  # gaps may make a recording this many times as long as its rows
_JUMP = 1.5  # steps; more than this leaves room for another row
_OUT_OF_TURN = 5  # steps; a stamp that goes back by less was only taken late
_OVERLAP = 0.1  # of the way that the times went back, which may be left after sorting
_NEIGHBORS_KEPT = 0.8  # of the rows; with fewer, sorting might weave two series into one


def block_order(seconds: Floats, is_dated: bool) -> Ints | None:
    """The rows with their blocks in time order, or None if they are to stay as they stand.

    Blocks move whole, so an hour that is repeated as the clocks change stays in its place. Runs
    that overlap are separate runs or series. A row without a time goes with the row above it.
    """
    timed = np.flatnonzero(np.isfinite(seconds))
    times = seconds[timed]
    steps = np.diff(times)
    if not np.any(steps < 0):
        return None
    distinct = np.unique(times)
    is_in_runs = np.mean(steps >= 0) >= _NEIGHBORS_KEPT and np.any(steps > 0)
    usual = float(np.median(steps[steps > 0] if is_in_runs else np.diff(distinct)))
    if steps.min() > -_OUT_OF_TURN * usual:
        return None
    starts = np.r_[0, np.flatnonzero(_jumps(times, usual)) + 1]
    block_times = np.repeat(times[starts], np.diff(np.r_[0, timed[starts[1:]], seconds.size]))
    order = np.argsort(block_times, kind="stable")
    ordered = seconds[order][np.isfinite(seconds[order])]
    if _way_back(ordered) > _OVERLAP * _way_back(times):
        return None
    if np.mean(np.diff(order) == 1) < _NEIGHBORS_KEPT and not is_steady(ordered, 0.25):
        return None
    joined = _jumps(times, usual).sum() - _jumps(ordered, usual).sum()
    if not is_dated:  # a clock that wraps around makes one join by itself
        return order if joined > 1 else None
    # Dates far from the rest come from a clock that was reset, or from years of two digits.
    is_near = np.ptp(times) <= min(MOST_SLOTS_PER_ROW * distinct.size * usual, 90 * YEAR)
    return order if joined > 0 or is_near else None


def _jumps(times: Floats, usual: float) -> Bools:
    steps = np.diff(times)
    return (steps < 0) | (steps > _JUMP * usual)


def _way_back(times: Floats) -> float:
    return float(-np.diff(times).clip(max=0).sum())
