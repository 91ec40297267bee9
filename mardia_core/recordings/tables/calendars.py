"""Dates that are spread over several columns: year, month, day, hour and so on."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.tables.column import Column
from mardia_core.recordings.tables.dates import CENTURY_PIVOT, MONTHS, day_numbers
from mardia_core.recordings.tables.timeline import Timeline, is_orderly

_NAMES = {
    "year": "year|yr|yy|yyyy|jahr|année|annee|año|ano|anno|年",
    "month": "month|mon|mo|mm|mn|mth|monat|mois|mes|月",
    "day": "day|dy|dd|da|dayofmonth|tag|jour|día|dia|日",
    "day of year": "doy|dayofyear|yday|jday|julianday|day",
    "quarter": "quarter|qtr",
    "hour": "hour|hr|hh|h|stunde|heure|hora|時",
    "clock digits": "hhmm|hhmmss|hrmn|hourminute|time|[ecmp][sd]t",
    "minute": "minute|min|mm|mn|mi|分",
    "second": "second|sec|ss|s|秒",
    "millisecond": "millisecond|millis|msec|ms",
    "week": "week|weekday|dayofweek",
}
_RANGES = {
    "year": (0, 2200),
    "month": (1, 12),
    "day": (1, 31),
    "day of year": (1, 366),
    "quarter": (1, 4),
    "hour": (0, 24),
    "clock digits": (0, 240_000),
    "minute": (0, 59),
    "second": (0, 60),
    "millisecond": (0, 999),
    "week": (0, 53),
}
_CLOCK_FIELDS = {"hour": 3600.0, "minute": 60.0, "second": 1.0, "millisecond": 1e-3}


def is_calendar_field(column: Column) -> bool:
    """Whether a column is named for a part of the date, in a way no signal would be."""
    is_clear = len(column.label) > 2 and column.words != ["min"] and column.words != ["time"]
    return is_clear and any(_is_named(column, f) and _fits(column, f) for f in _NAMES)


def is_named_for_date(column: Column) -> bool:
    """Whether a column of words or numbers is named for a part of the year or the day."""
    is_named = any(_is_named(column, field) for field in _NAMES)
    return is_named or not {"period", "season", "seas"}.isdisjoint(column.words)


def with_month_numbers(column: Column) -> Column:
    """A column of months that are given by name, as 1 to 12. Other columns stay as they are."""
    if column.categories is None or not _is_named(column, "month"):
        return column
    numbers = [MONTHS.get(name.lower().rstrip("."), np.nan) for name in column.categories.names]
    values = np.array(numbers, float)[column.categories.codes]
    if np.isnan(values).any():
        return column
    return replace(column, values=values, is_text=np.zeros(values.size, bool), categories=None)


def from_fields(columns: Sequence[Column]) -> Timeline | None:
    """The timeline of a column of years and the finer columns that go with it."""
    year = next((column for column in columns if _is_year(column, columns[0])), None)
    if year is None:
        return None
    years = year.values
    if np.nanmax(years) < 100:
        years = years + np.where(years < CENTURY_PIVOT, 2000, 1900)
    timeline = Timeline.dated((year,), day_numbers(years, 1.0, 1.0))
    if month := _next_field(timeline, columns, "month"):
        timeline = Timeline.dated((year, month), day_numbers(years, month.values, 1.0))
        if day := _next_field(timeline, columns, "day"):
            days = day_numbers(years, month.values, day.values)
            timeline = with_clock_fields(Timeline.dated((year, month, day), days), columns)
    elif quarter := _next_field(timeline, columns, "quarter"):
        timeline = Timeline.dated((year, quarter), day_numbers(years, 3 * quarter.values - 2, 1.0))
    elif day := _next_field(timeline, columns, "day of year"):
        days = day_numbers(years, 1.0, 1.0) + day.values - 1
        timeline = with_clock_fields(Timeline.dated((year, day), days), columns)
    if year.label:
        return timeline
    is_yearly = np.all(abs(np.diff(year.present)) <= 1) and is_orderly(timeline.seconds)
    return timeline if years.size >= 5 and is_yearly and not timeline.repeats else None


def with_clock_fields(timeline: Timeline, columns: Sequence[Column]) -> Timeline:
    """Adds the columns of hours, minutes and so on that tell apart the rows of one date."""
    for field, size in _CLOCK_FIELDS.items():
        # Only a field finer than the times so far can add to them.
        coarser = {"hour": 86400, "minute": 3600, "second": 60, "millisecond": 1}[field]
        if np.nanmax(timeline.seconds[:1000] % coarser, initial=0) > 0:
            continue
        if column := _next_field(timeline, columns, field):
            timeline = _extended(timeline, column, size * column.values)
        elif field == "hour" and (column := _next_field(timeline, columns, "clock digits")):
            digits = column.values * (100 if column.present.max() <= 2400 else 1)
            hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
            if max(np.nanmax(minutes), np.nanmax(seconds)) < 60:
                timeline = _extended(timeline, column, 3600 * hours + 60 * minutes + seconds)
    return timeline


def _extended(timeline: Timeline, column: Column, seconds: Floats) -> Timeline:
    columns = (*timeline.columns, column)
    return replace(timeline, columns=columns, seconds=timeline.seconds + seconds)


def _is_year(column: Column, first: Column) -> bool:
    if _is_named(column, "year"):
        return _fits(column, "year") and (column.present.min() > 1000 or column.present.max() < 100)
    could_be = not column.label and column.position <= first.position + 1
    return could_be and _fits(column, "year") and column.present.min() >= 1600


def _next_field(timeline: Timeline, columns: Sequence[Column], field: str) -> Column | None:
    """A column named for the field, or an unnamed neighbor that puts tied rows in order."""
    last = timeline.columns[-1].position
    others = [column for column in columns if column not in timeline.columns]
    for column in sorted(others, key=lambda column: column.position != last + 1):
        is_next = column.position == last + 1
        if _is_named(column, field):
            is_clear = is_next and len(column.label) > 1 and field in ("month", "day", "hour")
            is_idle = is_next and len(column.label) > 1 and np.ptp(column.present) == 0
            wanted = is_clear or is_idle or (timeline.repeats and _breaks_ties(timeline, column))
        else:
            wanted = is_next and not column.label and timeline.repeats
            wanted = wanted and _breaks_ties(timeline, column)
        if wanted and _fits(column, field):
            return column
    return None


def _breaks_ties(timeline: Timeline, column: Column) -> bool:
    steps = np.diff(column.values)[np.diff(timeline.seconds) == 0]
    return not steps.any() or is_orderly(np.r_[0.0, np.nancumsum(steps)])


def _is_named(column: Column, field: str) -> bool:
    name = "".join(word for word in column.words if word not in ("utc", "lst", "gmt", "local"))
    return bool(re.fullmatch(f"({_NAMES[field]})s?", name))


def _fits(column: Column, field: str) -> bool:
    low, high = _RANGES[field]
    present = column.present
    in_range = present.size > 0 and low <= present.min() and present.max() <= high
    return bool(in_range and (field == "second" or column.is_whole))
