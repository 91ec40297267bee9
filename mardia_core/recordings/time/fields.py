"""Times that are spread over several columns: year, month, day, hour and so on."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np

from mardia_core.recordings.column import Column
from mardia_core.recordings.time.dates import CENTURY_PIVOT, MONTHS, day_numbers
from mardia_core.recordings.time.timeline import Stamps, Timeline, is_orderly
from mardia_core.recordings.units import DAY

# Each field's names, and its lowest and highest value.
_FIELDS = {
    "year": ("year|yr|yy|yyyy|jahr|année|annee|año|ano|anno|年", 0, 2200),
    "month": ("month|mon|mo|mm|mn|mth|monat|mois|mes|月", 1, 12),
    "day": ("day|dy|dd|da|dayofmonth|tag|jour|día|dia|日", 1, 31),
    "yearday": ("doy|dayofyear|yday|jday|julianday|day", 1, 366),
    "quarter": ("quarter|qtr", 1, 4),
    "hour": ("hour|hr|hh|h|stunde|heure|hora|時", 0, 24),
    "hhmm": ("hhmm|hhmmss|hrmn|hourminute|time|[ecmp][sd]t", 0, 240_000),
    "minute": ("minute|min|mm|mn|mi|m|分", 0, 59),
    "second": ("second|sec|ss|s|秒", 0, 60),
    "millisecond": ("milli(sec|second)?|msec|ms", 0, 999),
    "microsecond": ("micro(sec|second)?|[uµμ]s(ec|econd)?", 0, 10**6),
    "week": ("week|weekday|dayofweek", 0, 53),
}
# The orders in which a date's fields stand where they have no names. The first wins a tie.
_DATES = (
    "year yearday month day",
    "year",
    "year month",
    "year quarter",
    "year month day",
    "year yearday",
    "day month year",
    "month day year",
)
# Seconds in each field of a clock, and in the field that it divides.
_CLOCK = {
    "hour": (3600, DAY),
    "hhmm": (60, DAY),
    "minute": (60, 3600),
    "second": (1, 60),
    "millisecond": (1e-3, 1),
    "microsecond": (1e-6, 1),
}


def is_calendar_field(column: Column) -> bool:
    """Whether a column is named for a part of the date, in a way no signal would be."""
    is_clear = len(column.label) > 2 and column.words not in (["min"], ["time"])
    return is_clear and any(_is_named(column, f) and _fits(column, f) for f in _FIELDS)


def is_named_for_date(column: Column) -> bool:
    """Whether a column of words or numbers is named for a part of the year or the day."""
    is_named = any(_is_named(column, field) for field in _FIELDS)
    return is_named or not {"period", "season", "seas"}.isdisjoint(column.words)


def with_month_numbers(column: Column) -> Column:
    """A column of months that are given by name, as 1 to 12. Other columns stay as they are."""
    if column.categories is None or not _is_named(column, "month"):
        return column
    names, codes = column.categories.dictionary.to_pylist(), column.categories.indices.to_numpy()
    values = np.array([MONTHS.get(name.lower().rstrip("."), np.nan) for name in names], float)[
        codes
    ]
    if np.isnan(values).any():
        return column
    return Column.of(column.position, column.label, column.name, "", values)


def date_from_fields(columns: Sequence[Column]) -> Timeline | None:
    """The reading that uses the most names, or else the one that runs on most smoothly."""
    dates = (_date(order.split(), start, columns) for order in _DATES for start in (0, 1))
    return max(filter(None, dates), key=_merit, default=None)


def clock_from_fields(columns: Sequence[Column]) -> Timeline | None:
    """Hours, minutes and finer fields, without a date."""
    for hour in columns:
        could_be = _is_named(hour, "hour") if hour.label else hour in columns[:2]
        if could_be and _fits(hour, "hour"):
            clock = with_clock_fields(Timeline((hour,), 3600 * hour.values), columns, 3600)
            is_telling = len(clock.columns) > (1 if hour.label else 2) and not clock.repeats
            if is_orderly(clock.seconds) and (is_telling or _carries(clock) > 0.8):
                return clock
    return None


def with_clock_fields(
    timeline: Timeline, columns: Sequence[Column], finest: float = DAY
) -> Timeline:
    """Adds the columns of hours, minutes and so on that tell apart the rows of one date.

    `finest` is the size, in seconds, of the finest field so far.
    """
    for field, (size, divided) in _CLOCK.items():
        # Only a field finer than the times so far can add to them.
        is_finer = divided <= finest and not np.any(timeline.seconds[:1000] % divided > 0)
        if not (column := is_finer and _next_field(timeline, columns, field)):
            continue
        seconds = size * column.values
        if field == "hhmm":
            digits = column.values * (100 if column.present.max() <= 2400 else 1)
            if np.any(digits % 100 >= 60) or np.any(digits % 10_000 >= 6000):
                continue
            seconds = 3600 * (digits // 10_000) + 60 * (digits // 100 % 100) + digits % 100
        timeline, finest = timeline.plus(column, seconds), size
    return timeline


def _date(order: list[str], start: int, columns: Sequence[Column]) -> Timeline | None:
    """From columns named for these fields, or unnamed ones that stand in this order."""
    found: dict[str, Column] = {}
    for index, field in enumerate(order, start):
        named = (column for column in columns if _is_named(column, field) and _fits(column, field))
        column = next(chain(named, (c for c in columns[index : index + 1] if not c.label)), None)
        if column is None or column in found.values() or not _fits(column, field):
            return None
        found[field] = column
    year, values = found["year"], {field: column.values for field, column in found.items()}
    years = year.values
    if year.label and year.present.max() < 100:
        years = years + np.where(years < CENTURY_PIVOT, 2000, 1900)
    if np.nanmin(years) < (1000 if year.label else 1600):
        return None
    months = values.get("month", 3 * values.get("quarter", 1) - 2)
    days = day_numbers(years, months, values.get("day", 1))
    if "yearday" in found:
        days, by_month = day_numbers(years, 1, 1) + values["yearday"] - 1, days
        if "month" in found and not np.array_equal(days, by_month, equal_nan=True):
            return None
    date = Stamps(days).timeline(*found.values())
    if "day" in found or "yearday" in found:
        date = with_clock_fields(date, columns)
    is_yearly = years.size >= 5 and np.all(abs(np.diff(year.present)) <= 1)
    is_believed = year.label or (is_yearly and is_orderly(date.seconds) and not date.repeats)
    return date if is_believed else None


def _merit(date: Timeline) -> tuple[int, float]:
    carries = _carries(date)
    return sum(bool(c.label) for c in date.columns), 1 if np.isnan(carries) else round(carries, 1)


def _carries(timeline: Timeline) -> float:
    """How often the time runs on at its usual step where the finest field starts again."""
    steps = np.diff(timeline.seconds)
    carried = steps[np.diff(timeline.columns[-1].values) * np.sign(np.nansum(steps)) < 0]
    if len(timeline.columns) < 2 or not carried.size or not np.any(steps):
        return np.nan
    return float(np.mean(abs(carried) < 1.5 * np.median(abs(steps[abs(steps) > 0]))))


def _next_field(timeline: Timeline, columns: Sequence[Column], field: str) -> Column | None:
    """A column named for the field, or an unnamed neighbor that puts tied rows in order."""
    last = max(column.position for column in timeline.columns)
    for column in sorted(columns, key=lambda column: column.position != last + 1):
        is_next = column.position == last + 1
        could_be = _is_named(column, field) if column.label else is_next
        if not could_be or column in timeline.columns or not _fits(column, field):
            continue
        is_clear = is_next and len(column.label) > 1
        if is_clear and (field == "hour" or np.ptp(column.present) == 0):
            return column
        steps = np.diff(column.values)[np.diff(timeline.seconds) == 0]
        if timeline.repeats and (not steps.any() or is_orderly(np.r_[0.0, np.nancumsum(steps)])):
            return column
    return None


def _is_named(column: Column, field: str) -> bool:
    name = "".join(word for word in column.words if word not in ("utc", "lst", "gmt", "local"))
    return bool(re.fullmatch(f"({_FIELDS[field][0]})s?", name))


def _fits(column: Column, field: str) -> bool:
    _, low, high = _FIELDS[field]
    is_whole = field.endswith("second") or column.is_whole
    return bool(is_whole and low <= np.nanmin(column.values) and np.nanmax(column.values) <= high)
