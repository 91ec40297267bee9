"""Values whose type or unit says whether they are numbers, dates or durations."""

import re
from dataclasses import replace
from datetime import datetime

import numpy as np

from mardia_core.recordings.column import Column
from mardia_core.recordings.time.dates import date_readings, day_numbers
from mardia_core.recordings.time.timeline import Stamps, is_orderly, moment
from mardia_core.recordings.units import DAY, seconds_in

# A unit, a date, and perhaps a clock and a zone, as UDUNITS has them.
_SINCE = re.compile(
    r"(?:in )?(\w+) +since +(\S+?)(?=$|[ +z]|t\d)"
    r"(?:[ t]+(\d\d?)(?::(\d\d?))?(?::(\d\d?(?:\.\d*)?))?)?"
    r" *(z|utc|gmt)? *(?:([-+ ])(\d\d??):?(\d\d)?)?(?:$| )"
)


def typed_column(
    position: int, label: str, name: str, unit: str, values: np.ndarray, zoned: bool = False
) -> Column:
    """`zoned` dates are in UTC."""
    column = Column.of(position, label, name, unit, np.empty(0))
    if values.dtype.kind in "Mm":
        return replace(typed_stamps(values), zoned=zoned).into(column)
    if counted := counted_stamps(values, unit):
        return counted.into(column)
    # A float can't hold the nanoseconds since 1970.
    if values.dtype.kind in "iu" and 6e17 < values[0] < 2.5e18 and is_orderly(values):
        return typed_column(position, label, name, "", values.astype("datetime64[ns]"), True)
    return Column.of(position, label, name, unit, values.astype(np.float64))


def stated_times(name: str, values: np.ndarray, unit: str, calendar: str = "") -> Column:
    """The values that a format names as its time axis. With a `calendar`, dates are in UTC."""
    column = Column.of(-1, "time", name, unit, values.astype(np.float64).ravel())
    if counted := counted_stamps(column.values, unit, calendar):
        return replace(counted, zoned=counted.zoned or bool(calendar)).into(column)
    # Counted from an unknown date, or on a model's calendar, they are elapsed times.
    seconds = " since " in unit and seconds_in(unit.partition(" ")[0])
    return replace(column, values=column.values * seconds, unit="s") if seconds else column


def counted_start(value: np.ndarray, unit: str) -> datetime | float | None:
    """One such time as a date, or else in seconds."""
    column = stated_times("", value, unit)
    seconds = float(column.values[0])
    return moment(column.origin, seconds) or (seconds if np.isfinite(seconds) else None)


def counted_stamps(values: np.ndarray, unit: str, calendar: str = "") -> Stamps | None:
    """Times in a unit such as "hours since 1900-01-01 00:00 +01:00", if on a real calendar."""
    since = _SINCE.match(unit.lower())
    if not since or not (size := seconds_in(since[1])) or re.search(r"\d|leap|julian", calendar):
        return None
    if fields := re.fullmatch(r"(\d{1,4})-(\d\d?)-(\d\d?)", since[2]):
        year, month, day = np.array(fields.groups(), float)
        is_julian = year < 1582 and not calendar.startswith("proleptic")
        zero = day_numbers(year, month, day) + is_julian * (year // 100 - year // 400 - 2)
    else:
        zero = np.array(date_readings(since[2]) or [np.nan])[0]
    hour, minute, second, hours, minutes = (float(n or 0) for n in since.group(3, 4, 5, 8, 9))
    minute -= (60 * hours + minutes) * (-1 if since[7] == "-" else 1)
    days, seconds = np.divmod(values * size + (3600 * hour + 60 * minute + second), DAY)
    # Hours and days carry rounding errors of some microseconds.
    seconds = seconds.round(3) if size >= 3600 else seconds
    return Stamps(zero + days, seconds, bool(since[6] or since[8])) if np.isfinite(zero) else None


def typed_stamps(values: np.ndarray) -> Stamps:
    second = np.timedelta64(1, "s")
    if values.dtype.kind == "m":
        if np.datetime_data(values.dtype)[0] in ("Y", "M"):
            values = values.astype("timedelta64[s]")  # by their mean length
        return Stamps(np.full(values.size, np.nan), values / second)
    days = values.astype("datetime64[D]")
    return Stamps((days - np.datetime64(0, "D")) / np.timedelta64(1, "D"), (values - days) / second)
