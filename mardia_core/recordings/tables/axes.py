"""Telling the columns of time and row numbers from the signals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.calendars import (
    from_fields,
    is_calendar_field,
    with_clock_fields,
)
from mardia_core.recordings.tables.column import Column
from mardia_core.recordings.tables.counters import row_numbers
from mardia_core.recordings.tables.numeric_times import as_timeline, mirrors, read_times
from mardia_core.recordings.tables.stamps import DAY, parse_stamps
from mardia_core.recordings.tables.timeline import Timeline, is_orderly
from mardia_core.text import quoted


@dataclass(frozen=True)
class Axes:
    """`count` numbers the rows, and stands in for time in finding gaps."""

    signals: list[Column]
    time: Timeline | None
    count: Timeline | None


def find_axes(
    numeric: Sequence[Column],
    stamped: Sequence[Column],
    options: ReadOptions,
    stated_unit: str,
    notes: list[str],
) -> Axes:
    first = min(column.position for column in (*numeric, *stamped))
    free = [column for column in numeric if column.name not in options.signal_columns]
    counts = {c: n for c in free if (n := row_numbers(c, c.position == first)) is not None}
    timelines = _timelines(free, stamped, counts, first, options, stated_unit)
    time = _chosen(timelines, numeric, options.time_column, stated_unit)

    times = {column for timeline in timelines for column in timeline.columns}
    if options.time_column == "":
        times = set(stamped)
    elif time:
        times |= set(time.columns)
        times |= {c for c in free if (time.origin and is_calendar_field(c)) or mirrors(c, time)}
    counters = [column for column in counts if column not in times]
    signals = [column for column in numeric if column not in times and column not in counters]
    if not signals and numeric and not options.time_column:
        # With nothing else to test, the last of them is what was measured.
        kept = (*options.signal_columns, numeric[-1].name)
        return find_axes(
            numeric, stamped, replace(options, signal_columns=kept), stated_unit, notes
        )

    unused = [
        c for c in sorted(times, key=lambda c: c.position) if not time or c not in time.columns
    ]
    for kind, columns in (("times or dates", unused), ("row numbers", counters)):
        if columns:
            is_numeric = any(column.cells is None for column in columns)
            remedy = " To test such a column, keep it as a signal." if is_numeric else ""
            notes.append(f"Left out as {kind}: {quoted([c.name for c in columns])}.{remedy}")
    count = Timeline((counters[0],), counts[counters[0]]) if counters else None
    return Axes(signals, time, count if options.time_column is None else None)


def _timelines(
    free: Sequence[Column],
    stamped: Sequence[Column],
    counts: dict[Column, Floats],
    first: int,
    options: ReadOptions,
    stated_unit: str,
) -> list[Timeline]:
    """Every way in which the table tells the time."""
    dates, clocks = [], []
    if free and (fields := from_fields(free)):
        dates.append(fields)
    for column in stamped:
        expect_clock = bool(dates) and not {"date", "datum"} & set(column.words)
        stamps = parse_stamps(column.cells, options.day_first, expect_clock)
        if stamps.days is None:
            clocks.append(Timeline((column,), stamps.seconds))
        else:
            dates.append(
                Timeline.dated((column,), stamps.days, stamps.seconds, stamps.zoned, stamps.note)
            )
    taken = {column for timeline in dates for column in timeline.columns}
    elapsed: list[Timeline] = []
    for column in free:
        follows_index = any(c.position == first == column.position - 1 for c in counts)
        is_first = column.position == first or follows_index
        if column not in taken and (timeline := as_timeline(column, is_first, stated_unit)):
            (dates if timeline.origin else elapsed).append(timeline)

    dates = [with_clock_fields(_with_clock(date, clocks), free) for date in dates]
    taken = {column for timeline in dates for column in timeline.columns}
    others = [*map(_over_midnight, clocks), *elapsed]
    return dates + [timeline for timeline in others if timeline.columns[0] not in taken]


def _with_clock(date: Timeline, clocks: Sequence[Timeline]) -> Timeline:
    if not clocks or np.nanmax(date.seconds % DAY, initial=0) > 0:
        return date
    position = date.columns[-1].position
    clock = min(clocks, key=lambda clock: abs(clock.columns[0].position - position - 0.1))
    # Beside one date a day, a clock that wanders is an observation, such as the time of sunrise.
    if not date.repeats and np.count_nonzero(clock.steps) > max(5, 0.5 * date.seconds.size):
        return date
    return replace(date, columns=date.columns + clock.columns, seconds=date.seconds + clock.seconds)


def _over_midnight(clock: Timeline) -> Timeline:
    """Carries a clock on where it starts again: each day, each half day or each hour."""
    seconds = clock.seconds.copy()
    known = np.isfinite(seconds)
    times = seconds[known]
    for low, period in ((0, 3600), (3600, DAY / 2), (0, DAY)):
        fits = times.size > 0 and low <= times.min() and times.max() <= low + period
        if fits and is_orderly(unwrapped := np.unwrap(times, period=period)):
            seconds[known] = unwrapped
            break
    return replace(clock, seconds=seconds)


def _chosen(
    timelines: Sequence[Timeline], numeric: Sequence[Column], name: str | None, stated_unit: str
) -> Timeline | None:
    if name == "":
        return None
    if name is None:
        moving = [timeline for timeline in timelines if timeline.steps.any()]
        return max(moving, key=_merit, default=None) if len(moving) != 1 else moving[0]
    offered = [t for t in timelines if any(column.name == name for column in t.columns)]
    offered += [read_times(column, stated_unit) for column in numeric if column.name == name]
    if not offered or not offered[0].steps.any():
        raise InputError(
            f"The column {excerpt(name)} holds no times that advance. Set another time column."
        )
    return offered[0]


def _merit(timeline: Timeline) -> tuple[bool, bool, float, bool, int]:
    advancing = round(np.count_nonzero(timeline.steps) / timeline.seconds.size, 1)
    is_dated = timeline.origin is not None
    position = timeline.columns[0].position
    return is_orderly(timeline.seconds), timeline.unit_known, advancing, is_dated, -position
