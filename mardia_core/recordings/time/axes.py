"""Telling the columns of time and row numbers from the signals."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.column import Column
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.time import fields
from mardia_core.recordings.time.numbers import as_timeline, mirrors, read_times
from mardia_core.recordings.time.timeline import Timeline, is_orderly, is_straight, steps_of
from mardia_core.recordings.units import DAY
from mardia_core.text import excerpt, quoted

_COUNTER_WORD = re.compile(
    r"index|idx|ind|id|no|nr|num|number|sample|record|rec|row|rownames|n?seq|sequence|counter|"
    r"frame|packet|scan|point|obs|step|tick|unnamed"
)


@dataclass(frozen=True)
class Axes:
    """`count` numbers the rows, and stands in for time in finding gaps."""

    signals: list[Column]
    time: Timeline | None
    count: Timeline | None


def find_axes(columns: Sequence[Column], options: ReadOptions, unit: str, notes: list[str]) -> Axes:
    """`unit` is that of the times, if the file states it apart from their column."""
    first = columns[0].position
    numeric = [column for column in columns if not column.is_time]
    free = [column for column in numeric if column.name not in options.signal_columns]
    counts = {c: n for c in free if (n := row_numbers(c, c.position == first)) is not None}
    leading = (first, first + (columns[0] in counts))
    timelines = _timelines([c for c in columns if c.is_time], free, leading, unit)
    time = _chosen(timelines, numeric, options.time_column, unit)

    times = {column for timeline in timelines for column in timeline.columns}
    if options.time_column == "":
        times = {column for column in columns if column.is_time}
    elif time:
        times |= set(time.columns)
        times |= {c for c in free if mirrors(c, time)}
        times |= set(filter(fields.is_calendar_field, free if time.origin else ()))
    numbering = [c for c in free if c in counts or _labels_rows(c, columns)]
    signals = [column for column in numeric if column not in times and column not in numbering]
    if not signals and numeric and not options.time_column:
        # With nothing else to test, the last of them is what was measured.
        kept = (*options.signal_columns, numeric[-1].name)
        return find_axes(columns, replace(options, signal_columns=kept), unit, notes)

    counters = [column for column in numbering if column not in times]
    unused = [c for c in columns if c in times and not (time and c in time.columns)]
    for kind, left_out in (("times or dates", unused), ("row numbers", counters)):
        if left_out:
            is_numeric = not all(column.is_time for column in left_out)
            remedy = " To test such a column, keep it as a signal." if is_numeric else ""
            notes.append(f"Left out as {kind}: {quoted([c.name for c in left_out])}.{remedy}")
    if rivals := [t.names for t in timelines if time and _runs_at_another_rate(t, time)]:
        notes.append(
            f"The times in {rivals[0]} run at another rate than those that were used. If a "
            "channel goes with them, set the time column."
        )
    count = next((Timeline((c,), counts[c]) for c in counters if c in counts), None)
    return Axes(signals, time, count if options.time_column is None else None)


def is_time(column: Column) -> bool:
    """Whether the column holds times, to judge by it alone."""
    return column.is_time or as_timeline(column, True, "") is not None


def _timelines(
    stamped: Sequence[Column], free: Sequence[Column], leading: Sequence[int], unit: str
) -> list[Timeline]:
    """Every way in which the columns tell the time."""
    written = [Timeline((c,), c.values, c.origin, note=c.doubt) for c in stamped]
    clocks = [timeline for timeline in written if not timeline.origin]
    dates = [*filter(None, [fields.date_from_fields(free)]), *(t for t in written if t.origin)]
    taken = {column for timeline in dates for column in timeline.columns}
    coded = [as_timeline(c, c.position in leading, unit) for c in free if c not in taken]
    dates += [timeline for timeline in coded if timeline and timeline.origin]
    timelines = [fields.with_clock_fields(_with_clock(date, clocks), free) for date in dates]
    if not any(date.steps.any() for date in timelines):
        clocks += filter(None, [fields.clock_from_fields(free)])
    for timeline in (*map(_over_midnight, clocks), *filter(None, coded)):
        if not any(timeline.columns[0] in other.columns for other in timelines):
            timelines.append(timeline)
    return timelines


def _with_clock(date: Timeline, clocks: Sequence[Timeline]) -> Timeline:
    if not clocks or np.any(date.seconds % DAY > 0):
        return date
    position = date.columns[-1].position
    clock = min(clocks, key=lambda clock: abs(clock.columns[0].position - position - 0.1))
    # Beside one date a day, a clock that wanders is an observation, such as the time of sunrise.
    if not date.repeats and np.count_nonzero(clock.steps) > max(5, 0.5 * date.seconds.size):
        return date
    # A clock can't show 24:00, so a day's last row may say 0:00.
    ends_day = (np.diff(date.seconds, prepend=np.nan) == 0) & (clock.seconds == 0)
    ends_day &= (np.diff(date.seconds, append=np.inf) > 0) & (np.roll(clock.seconds, 1) > DAY / 2)
    return date.plus(clock.columns[0], clock.seconds + DAY * ends_day)


def _over_midnight(clock: Timeline) -> Timeline:
    """Carries a clock on where it starts again: each day, each half day or each hour."""
    seconds = clock.seconds.copy()
    known = np.isfinite(seconds)
    times = seconds[known]
    for low, period in ((0, 3600), (3600, DAY / 2), (0, DAY)):
        fits = times.size > 0 and low <= times.min() and times.max() <= low + period
        if fits and is_orderly(unwrapped := np.unwrap(times, period=period)):
            # Elapsed times with one long pause never started again.
            seconds[known] = times if np.all(np.diff(times) >= 0) else unwrapped
            break
    return replace(clock, seconds=seconds)


def _chosen(
    timelines: Sequence[Timeline], numeric: Sequence[Column], name: str | None, unit: str
) -> Timeline | None:
    if name == "":
        return None
    if name is None:
        moving = [timeline for timeline in timelines if timeline.steps.any()]
        return max(moving, key=_merit, default=None) if len(moving) != 1 else moving[0]
    offered = [t for t in timelines if any(column.name == name for column in t.columns)]
    offered += [read_times(column, unit) for column in numeric if column.name == name]
    if not offered or not offered[0].steps.any():
        raise InputError(
            f"The column {excerpt(name)} holds no times that advance. Set another time column."
        )
    return offered[0]


def _merit(timeline: Timeline) -> tuple[bool, bool, float, bool, bool, int]:
    advancing = round(np.count_nonzero(timeline.steps) / timeline.seconds.size, 1)
    is_dated, first = timeline.origin is not None, timeline.columns[0]
    is_sound = is_orderly(timeline.seconds)
    return is_sound, timeline.unit_known, advancing, is_dated, bool(first.label), -first.position


def _runs_at_another_rate(other: Timeline, time: Timeline) -> bool:
    """Signals of one length can stand side by side, each with times of its own."""
    if other is time or other.origin or time.origin or not np.all(other.steps > 0):
        return False
    ratio = abs(other.steps.sum() / time.steps.sum())
    thousands = math.log(ratio, 1000) if 0 < ratio < math.inf else 0
    return abs(thousands - round(thousands)) > 0.003


def row_numbers(column: Column, is_first: bool) -> Floats | None:
    """The count, carried on where it wraps around, or None if the column is no counter."""
    is_named = column.label == "#" or any(map(_COUNTER_WORD.fullmatch, column.words))
    opening = steps_of(column.values[:200])
    if opening.size < (1 if is_named else 4) or np.mean(abs(opening) == 1) < 0.5:
        return None
    if not column.is_whole:
        return None
    present = column.present
    steps = np.diff(present)
    is_expected = is_named or (is_first and not column.label)
    if np.all(steps == 1) or (is_expected and np.all(steps == -1)):
        return column.values if steps[0] == 1 else -column.values
    period = np.ptp(present) + 1
    # An unexpected count that wraps may be a sawtooth signal, unless it wraps as a register does.
    is_register = period >= 128 and np.log2(period) % 1 == 0 and present.min() == 0
    if not (is_expected or is_register) or np.mean(steps == 1) < 0.7 or np.mean(steps == 0) > 0.05:
        return None
    numbers = column.values.copy()
    wraps = np.r_[0, np.cumsum(steps < -period / 2)]
    numbers[np.isfinite(numbers)] = present + period * wraps
    return numbers


def _labels_rows(column: Column, columns: Sequence[Column]) -> bool:
    """R and pandas keep the rows' old numbers, unnamed, when a table is thinned or sorted."""
    others_are_named = len(columns) > 1 and all(other.label for other in columns[1:])
    if column.position or column.label or not others_are_named:
        return False
    return column.is_whole and np.unique(column.present).size == column.values.size


def is_ramp(column: Column) -> bool:
    """Whether the values are equally spaced, as on an axis of frequency or depth."""
    values = column.values
    return values.size >= 10 and is_straight(values[:10], 0.04) and is_straight(values, 0.02)
