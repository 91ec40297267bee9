"""Columns of numbers that tell the time."""

import re
from datetime import UTC, datetime

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.time.dates import day_numbers
from mardia_core.recordings.time.timeline import (
    Stamps,
    Timeline,
    is_orderly,
    is_steady,
    is_straight,
    moment,
    steps_of,
)
from mardia_core.recordings.time.typed import counted_stamps
from mardia_core.recordings.units import DAY, EPOCH_UNITS, YEAR, seconds_in
from mardia_core.text import excerpt

_TIME_WORD = re.compile(
    r"(date|elapsed|up|run|rel|sample|unix|system)?time(stamps?|s|sec|ms|us|vec|axis|base|points)?|"
    r"elapsed|stamps?|tout|tvec|taxis|"
    r"zeit(stempel)?|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|時刻|시간|millis|micros"
)
_DATE_WORD = re.compile(
    r"dates?|date(num|time)s?|datum|fecha|data|day|yyyymm(dd)?|years?|yr|decimal|period|epoch|"
    r"unix|utc"
)
_GLUED_UNIT = re.compile(r"(?:time)?((?:milli|micro|nano)[a-z]+)|time(sec|ms|us)")
_ZONE_OR_FORMAT = re.compile(r"(?i)utc|gmt|[a-z]{1,2}[sde]t$|yy|unix|epoch|ts|time")
_JULIAN_OFFSETS = {"mjd": 40587.0, "jd": 2440587.5, "bjd": 2440587.5, "hjd": 2440587.5}
_SPREADSHEET_1970, _MATLAB_1970 = 25569, 719_529
_SHORT_NAMES = {"t", "tt", "ts", "tm"}
_ROWS_IN_A_YEAR = (4, 12, 52, 252, 256, 260, 365)  # markets open on 250 to 262 days
_STRETCHES = 20
_PACE = 0.25  # by how much a clock's advance over a stretch differs from the usual
_AT_PACE = 0.8  # of the stretches; the others may hold pauses


def names_time(column: Column) -> bool:
    """Whether a column of this name may hold times."""
    return any(_name_says(column))


def _name_says(column: Column) -> tuple[bool, bool, bool, bool]:
    """Whether the name says time, says date, is a unit of time, or only hints at time."""
    words = column.words
    is_unit = len(words) == 1 and len(words[0]) > 1 and seconds_in(words[0]) is not None
    if _has_other_unit(column) and words != ["time"]:  # a file may give all columns one unit
        return False, False, is_unit, False
    is_short = not _SHORT_NAMES.isdisjoint(words[:1] + words[-1:]) or words == ["x", "value"]
    hints = is_short or _unit(column) is not None or not _JULIAN_OFFSETS.keys().isdisjoint(words)
    says_time, says_date = (any(map(word.fullmatch, words)) for word in (_TIME_WORD, _DATE_WORD))
    return says_time, says_date, is_unit, hints


def as_timeline(column: Column, is_first: bool, stated_unit: str) -> Timeline | None:
    """The column's times, if its name and its values together say that it holds times."""
    says_time, says_date, is_unit, hints = says = _name_says(column)
    values = column.values
    if column.label and not any(says):
        return None
    if says_date and np.all(values == values[0]):  # one day, whose times may stand beside it
        return _packed_digits(column)
    if not is_orderly(values) and not (says_time and is_steady(values, 0.02)):
        return None
    if says_time or (is_unit and (is_first or is_steady(values, 0.25))):
        return read_times(column, stated_unit)
    if dated := _dated(column):
        # Digits that all spell dates, or a count of seconds that lands in our time, are no chance.
        low = column.present.min()
        is_telling = low > 1e5 and (is_first or 1e7 < low < 1e8 or is_steady(values, 0.25))
        is_likely = is_first and (hints or is_steady(values, 0.25))
        return dated if says_date or is_telling or is_likely else None
    if hints and column.label:
        # A t that falls or turns back, in uneven steps, is more likely a temperature.
        advances = np.all(steps_of(values) >= 0) or is_steady(values, 0.25)
        is_t = column.words[:1] == ["t"] and column.label[0] == "t" and advances
        is_clear = is_t or (is_first and _unit(column))
        return read_times(column, stated_unit) if is_clear or is_steady(values, 0.02) else None
    rises = values[-1] > values[0]
    counts_rows = column.is_whole and np.median(np.diff(column.present[:1000])) == 1
    could_be = not column.label and (is_first or not column.is_whole) and rises and not counts_rows
    return read_times(column, stated_unit) if could_be and _keeps_pace(column.present) else None


def read_times(column: Column, stated_unit: str) -> Timeline:
    """The column as times, whatever it looks like."""
    if dated := _dated(column):
        return dated
    seconds = _unit(column) or seconds_in(stated_unit)
    return Timeline((column,), column.values * (seconds or 1.0), unit_known=seconds is not None)


def mirrors(column: Column, timeline: Timeline) -> bool:
    """Whether a column gives the same times again, perhaps as decimal years or another code."""
    if not timeline.origin:
        return any(np.array_equal(column.values, other.values) for other in timeline.columns)
    if not (dated := _dated(column)) or not dated.origin:
        return False
    offset = (dated.origin.replace(tzinfo=None) - timeline.origin.replace(tzinfo=None)).days * DAY
    distance = abs(dated.seconds + offset - timeline.seconds)
    slack = max(2 * DAY, float(np.median(abs(timeline.steps))))
    return is_orderly(column.values) and bool(np.mean(distance <= slack) > 0.9)


def _keeps_pace(values: Floats) -> bool:
    """Whether the values advance as a clock does, which may jitter, pause or be rounded."""
    rises_steadily = is_steady(values, 0.1) and bool(np.all(np.diff(values) > 0))
    if rises_steadily or (values.size >= 10 and is_straight(values, 1)):
        return True
    # Jitter and bursts even out over a stretch of rows, while a signal changes its pace.
    if values.size < 3 * _STRETCHES:
        return False
    advances = np.diff(values[:: values.size // _STRETCHES])
    usual = np.median(advances)
    return bool(np.mean(abs(advances - usual) < _PACE * usual) >= _AT_PACE)


def _steps_by_calendar(years: Floats) -> bool:
    steps = abs(np.diff(years[:1000]))
    # The mean evens out rounding: with three decimals, a day is 0.002 or 0.003 of a year.
    usual = steps[abs(steps - np.median(steps)) < 0.75 * np.median(steps)]
    return usual.size > 0 and any(abs(usual.mean() * n - 1) < 0.01 for n in _ROWS_IN_A_YEAR)


def _unit(column: Column) -> float | None:
    """Seconds in the column's unit, which may also end its name: time_ms."""
    words = column.words
    if column.unit:
        return seconds_in(re.sub(r"(?i)^in | since .*", "", column.unit))
    if glued := _GLUED_UNIT.fullmatch("".join(words)):
        return seconds_in(glued[1] or glued[2])
    is_lone_letter = len(words) == 1 and len(words[0]) == 1 and column.label != "s"
    sizes = [seconds_in(word) for word in words if len(word) > 1 or word == words[-1]]
    return None if is_lone_letter else next(filter(None, sizes), None)


def _has_other_unit(column: Column) -> bool:
    return bool(column.unit) and not _unit(column) and not _ZONE_OR_FORMAT.search(column.unit)


def _dated(column: Column) -> Timeline | None:
    """Dates coded as numbers, known by their size."""
    present, words = column.present, set(column.words)
    if present.size < 2:
        return None
    low, high = present.min(), present.max()
    columns, unit = (column,), _unit(column)
    if counted := counted_stamps(column.values, column.unit):
        return counted.timeline(column)
    if packed := _packed_digits(column):
        return packed
    for word in words & set(_JULIAN_OFFSETS):
        return Stamps(column.values - _JULIAN_OFFSETS[word]).timeline(column)
    for scale, name in EPOCH_UNITS.items():
        is_recent = (6e8 if column.label else 1e9) * scale < low and high < 2.5e9 * scale
        if is_recent and (unit is None or np.isclose(unit * scale, 1)):
            origin = moment(datetime(1970, 1, 1, tzinfo=UTC), float(low / scale))
            note = "" if unit else _reading(column, f"{name} since 1970")
            return Timeline(columns, (column.values - low) / scale, origin, note=note)
    step = float(np.median(abs(np.diff(present[:1000]))))
    says_date = any(map(_DATE_WORD.fullmatch, words))
    if low > 1000 and high < 2200 and unit in (None, YEAR):
        is_year = low > 1700 and high < 2100 and _steps_by_calendar(present)
        if says_date or is_year:
            origin = moment(datetime(int(low), 1, 1), 0)
            note = _reading(column, "years")
            return Timeline(columns, (column.values - int(low)) * YEAR, origin, note=note)
    if unit not in (None, DAY):
        return None
    if low > 10_000 and high < 60_000:
        zero, owner = _SPREADSHEET_1970, "a spreadsheet's"
        is_serial = low > 30_000 and bool(column.label) and _divides_a_day(step)
    elif low > 657_000 and high < 767_000:  # from 1800 to 2100
        zero, owner = _MATLAB_1970, "MATLAB's"
        is_serial = step < 1e-4 or _divides_a_day(step)
    else:
        return None
    # Such dates carry rounding errors of some microseconds.
    days, fraction = np.divmod(column.values - zero, 1)
    seconds = np.round(fraction * DAY, 3 if step * DAY > 0.1 else 9)
    dates = Stamps(days, seconds, note=_reading(column, f"{owner} day numbers"))
    return dates.timeline(column) if says_date or is_serial else None


def _divides_a_day(step: float) -> bool:
    usual = (1, 60, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400)
    return any(abs(step * DAY / seconds - 1) < 0.002 for seconds in usual)


def _packed_digits(column: Column) -> Timeline | None:
    """Dates written as YYYYMM, YYYY.MM, YYYY.Q, YYYYDDD or YYYYMMDD, perhaps with a clock."""
    numbers, digits = column.values, len(f"{column.present.min():.0f}")
    if digits == 4 and column.present.max() < 2100 and not column.is_whole:
        years, hundredths = np.divmod(np.round(numbers * 100, 6), 100)
        is_quarterly = np.array_equal(np.unique(hundredths[hundredths >= 0]), [10, 20, 30, 40])
        numbers, digits = 100 * years + (3 * hundredths / 10 - 2 if is_quarterly else hundredths), 6
    if digits not in (6, 7, 8, 10, 12, 14) or np.any(numbers > np.floor(numbers)):
        return None
    if digits == 7:
        years, days = np.divmod(numbers, 1000)
        is_wrong = (years < 1900) | (years >= 2100) | (days < 1) | (days > 366)
        dates = Stamps(day_numbers(years, 1, 1) + days - 1)
        return None if is_wrong.any() else dates.timeline(column)
    packed = numbers * 10.0 ** (14 - digits) + (1e6 if digits == 6 else 0)
    year = packed // 1e10
    month, day, hour, minute, second = (packed // 10.0**power % 100 for power in (8, 6, 4, 2, 0))
    days = day_numbers(year, month, day)
    valid = np.isfinite(days) & (year > 1700) & (year < 2100)
    valid &= (hour <= 24) & (minute < 60) & (second < 60)
    if valid.sum() < column.present.size:
        return None
    return Stamps(days, 3600 * hour + 60 * minute + second).timeline(column)


def _reading(column: Column, meaning: str) -> str:
    return f"The numbers in {excerpt(column.name)} were read as {meaning}."
