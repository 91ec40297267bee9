"""Recognize a vector of times or a counter, and work out the sampling from it."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats, Ints
from mardia_core.errors import InputError
from mardia_core.recordings.variables.variable import words

SECONDS_IN = {
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
    **dict.fromkeys(("us", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("min", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hours"), 3600.0),
    **dict.fromkeys(("day", "days"), 86400.0),
    **dict.fromkeys(("year", "years"), 365.25 * 86400),
}
_TIME_WORD = re.compile(
    r"t|tt|ts|tm|tout|tvec|taxis|time\w*|date\w*|secs?|seconds|ms|millis|hours|days?|years?"
)
_UNIX_EPOCH = datetime(1970, 1, 1)
# MATLAB counts days from the year 0. These are 1970, and the span from 1800 to 2100.
_DATENUM_EPOCH, _DATENUM_SPAN = 719_529, (657_438, 767_011)
# Seconds since 1970 from 1995 to 2065, and the units that such stamps come in.
_UNIX_SPAN, _UNIX_UNITS = (8e8, 3e9), ("seconds", "milliseconds", "microseconds", "nanoseconds")
_SHORTEST_UNNAMED = 8


@dataclass(frozen=True, eq=False)
class Clock:
    """`slots` is each row's place on the even grid, or None if the times are uneven."""

    rate: float
    unit: str
    slots: Ints | None
    newest_first: bool
    start_time: datetime | None


def has_time_name(name: str) -> bool:
    return any(_TIME_WORD.fullmatch(word) for word in words(name))


def role(name: str, values: NDArray[Any]) -> Literal["time", "counter", "signal"]:
    """Times run one way. Without a telling name, they must also take nearly equal steps."""
    if values.dtype.kind in "Mm":
        return "time"
    named = has_time_name(name)
    if values.size < (3 if named else _SHORTEST_UNNAMED):
        return "signal"
    # The first steps rule out nearly every signal without a pass over all of it.
    if not (_runs_one_way(_steps(values[:1000]), 0.1) and _runs_one_way(steps := _steps(values))):
        return "signal"
    if named:
        return "time" if np.count_nonzero(steps) >= 2 else "signal"
    typical = np.median(steps)
    even = np.mean(np.abs(steps - typical) < 0.2 * abs(typical)) >= 0.9
    if not even or not np.all(steps * np.sign(typical) >= 0):
        return "signal"
    whole = np.all(steps == np.round(steps))
    return "counter" if whole and not _unix_unit(float(values[0])) else "time"


def _steps(values: NDArray[Any]) -> Floats:
    return np.diff(values[np.isfinite(values)].astype(np.float64))


def _runs_one_way(steps: Floats, exceptions: float = 0.001) -> bool:
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(steps.size and min(rises, falls) <= exceptions * (rises + falls))


def read_clock(name: str, values: NDArray[Any]) -> Clock:
    """The sampling that a vector of times describes, once it is in time order."""
    times, unit, seconds, epoch = _times(name, values)
    known = np.flatnonzero(np.isfinite(times))
    if known.size < 2 or times[known[0]] == times[known[-1]]:
        raise InputError(f"The times in {name} don't advance. Choose another time column, or none.")
    newest_first = bool(times[known[0]] > times[known[-1]])
    if newest_first:
        times, known = times[::-1], times.size - 1 - known[::-1]
    elapsed = times[known] - times[known[0]]
    step = elapsed[-1] / (known[-1] - known[0])
    slots: Ints | None = np.arange(times.size)
    if np.abs(elapsed / step - (known - known[0])).max() > 0.45 or _has_jump(elapsed / step, known):
        slots = _slots_with_gaps(elapsed) if known.size == times.size else None
        if slots is not None:
            step = elapsed[-1] / slots[-1]
    # Rounding to the precision of the stamps turns 999.99994 Hz into 1000 Hz.
    digits = 6 if values.dtype == np.float32 else 9
    rate = float(f"{1 / (step * seconds):.{digits}g}")
    if not 0 < rate < np.inf:
        raise InputError(f"The times in {name} give no rate. Choose another time column, or none.")
    start = None
    if epoch is not None and known[0] == 0 and abs((times[0] - epoch) * seconds) < 2e10:
        start = _UNIX_EPOCH + timedelta(seconds=float(times[0] - epoch) * seconds)
    return Clock(rate, unit, slots, newest_first, start)


def _has_jump(positions: Floats, rows: Ints) -> bool:
    return bool(np.abs(np.diff(positions - rows)).max() > 0.6)


def _slots_with_gaps(elapsed: Floats) -> Ints | None:
    """Each row's place if the steps are whole multiples of the usual one, as with lost rows."""
    steps = np.diff(elapsed)
    usual = np.median(steps)
    if not usual > 0 or elapsed[-1] / usual > 10 * elapsed.size:
        return None
    single = np.abs(steps / usual - 1) < 0.25
    if single.mean() < 0.9:
        return None
    multiples = steps / steps[single].mean()
    whole = np.round(multiples)
    if whole.min() < 1 or np.abs(multiples - whole).max() > 0.25:
        return None
    return np.concatenate([[0], np.cumsum(whole)]).astype(np.int64)


def _times(name: str, values: NDArray[Any]) -> tuple[Floats, str, float, float | None]:
    """The times as floats, their unit in words and in seconds, and their value in 1970."""
    if values.dtype.kind == "M":
        since = values.astype("datetime64[us]") - np.datetime64(0, "us")
        return since / np.timedelta64(1, "s"), "dates", 1.0, 0.0
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s"), "durations", 1.0, None
    times = values.astype(np.float64)
    first = float(times[np.isfinite(times).argmax()])
    if unit := _unix_unit(first):
        return times, f"{unit} since 1970", SECONDS_IN[unit], 0.0
    stated = next((word for word in reversed(words(name)) if word in SECONDS_IN), None)
    if _DATENUM_SPAN[0] < first < _DATENUM_SPAN[1] and stated in (None, "day", "days"):
        return times, "MATLAB date numbers", SECONDS_IN["days"], _DATENUM_EPOCH
    seconds = SECONDS_IN[stated or "s"]
    longest_spelling = [word for word, size in SECONDS_IN.items() if size == seconds][-1]
    return times, longest_spelling, seconds, None


def _unix_unit(stamp: float) -> str | None:
    fitting = (u for u in _UNIX_UNITS if _UNIX_SPAN[0] < stamp * SECONDS_IN[u] < _UNIX_SPAN[1])
    return next(fitting, None)
