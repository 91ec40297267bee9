"""Recognize a vector of times or a counter, and work out the sampling from it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats, Ints
from mardia_core.errors import InputError
from mardia_core.recordings.arrays.variable import words
from mardia_core.recordings.tables.spacing import measure_spacing
from mardia_core.recordings.tables.stamps import DAY
from mardia_core.recordings.tables.timeline import filled, steps_of
from mardia_core.recordings.tables.units import EPOCH_UNITS, seconds_in

_TIME_WORD = re.compile(
    r"t|tt|ts|tm|tout|tvec|taxis|time\w*|date\w*|secs?|seconds|ms|millis|hours|days?|years?"
)
_UNIX_EPOCH = datetime(1970, 1, 1)
# MATLAB counts days from the year 0. These are 1970, and the span from 1800 to 2100.
_DATENUM_EPOCH, _DATENUM_SPAN = 719_529, (657_438, 767_011)
_UNIX_SPAN = (8e8, 3e9)  # seconds since 1970, from 1995 to 2065
_MOST_SLOTS_PER_ROW = 10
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
    return "counter" if whole and not _unix_scale(float(values[0])) else "time"


def _steps(values: NDArray[Any]) -> Floats:
    return steps_of(values.astype(np.float64))


def _runs_one_way(steps: Floats, exceptions: float = 0.001) -> bool:
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(steps.size and min(rises, falls) <= exceptions * (rises + falls))


def read_clock(name: str, values: NDArray[Any], stated_unit: str) -> Clock:
    """The sampling that a vector of times describes, once it is in time order."""
    times, unit, seconds, epoch = _times(name, values, stated_unit)
    known = np.flatnonzero(np.isfinite(times))
    if known.size < 2 or times[known[0]] == times[known[-1]]:
        raise InputError(f"The times in {name} don't advance. Choose another time column, or none.")
    newest_first = bool(times[known[0]] > times[known[-1]])
    if newest_first:
        times, known = times[::-1], times.size - 1 - known[::-1]
    spacing = measure_spacing(filled(times - times[known[0]]), None)
    slots = np.arange(times.size) if spacing.slots is None else spacing.slots
    # Stored times aren't rounded as written ones are, so those that repeat are a flaw.
    is_even = not spacing.flaw and steps_of(times).all()
    is_even = is_even and slots[-1] <= _MOST_SLOTS_PER_ROW * times.size
    # Rounding to the precision of the stamps turns 999.99994 Hz into 1000 Hz.
    blur = np.spacing(np.abs(times[known]).max()) / (times[known[-1]] - times[known[0]])
    digits = 6 if values.dtype == np.float32 else int(np.clip(-np.log10(blur), 4, 9))
    rate = float(f"{1 / (spacing.step * seconds):.{digits}g}")
    if not 0 < rate < np.inf:
        raise InputError(f"The times in {name} give no rate. Choose another time column, or none.")
    start = None
    if epoch is not None and known[0] == 0 and abs((times[0] - epoch) * seconds) < 2e10:
        start = _UNIX_EPOCH + timedelta(seconds=float(times[0] - epoch) * seconds)
    return Clock(rate, unit, slots if is_even else None, newest_first, start)


def _times(
    name: str, values: NDArray[Any], stated_unit: str
) -> tuple[Floats, str, float, float | None]:
    """The times as floats, their unit in words and in seconds, and their value in 1970."""
    # Dates and whole stamps count from the first, as a float can't hold nanoseconds since 1970.
    if values.dtype.kind == "M":
        dates = values.astype(np.promote_types(values.dtype, "datetime64[s]"))
        origin, second = dates[np.isfinite(dates).argmax()], np.timedelta64(1, "s")
        return (dates - origin) / second, "dates", 1.0, (np.datetime64(0, "s") - origin) / second
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s"), "durations", 1.0, None
    times = values.astype(np.float64)
    first = float(times[np.isfinite(times).argmax()])
    if scale := _unix_scale(first):
        epoch = 0.0
        if values.dtype.kind in "iu":
            times, epoch = (values.astype(np.int64) - int(values[0])).astype(np.float64), -first
        return times, f"{EPOCH_UNITS[scale]} since 1970", 1 / scale, epoch
    unit = stated_unit if seconds_in(stated_unit) else time_unit(words(name)[::-1])
    if _DATENUM_SPAN[0] < first < _DATENUM_SPAN[1] and seconds_in(unit) in (None, DAY):
        return times, "MATLAB date numbers", DAY, _DATENUM_EPOCH
    return times, unit or "seconds", seconds_in(unit) or 1.0, None


def time_unit(name_words: Sequence[str]) -> str:
    """The first word that is a unit of time, if any. The d of dT is none."""
    return next((word for word in name_words if word != "d" and seconds_in(word)), "")


def _unix_scale(stamp: float) -> float | None:
    return next((s for s in EPOCH_UNITS if _UNIX_SPAN[0] < stamp / s < _UNIX_SPAN[1]), None)
