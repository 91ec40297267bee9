"""Values whose type says whether they are numbers, dates or durations."""

from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.time.dates import DAY
from mardia_core.recordings.time.timeline import Stamps, is_orderly

SERIAL_ZERO = datetime(1899, 12, 31)  # where a spreadsheet's times begin
_ZERO_OF_1904 = (datetime(1904, 1, 1) - SERIAL_ZERO).total_seconds()


def typed_column(
    position: int, label: str, name: str, unit: str, values: NDArray[Any], zoned: bool = False
) -> Column:
    """`zoned` dates are in UTC."""
    # A float can't hold the nanoseconds since 1970.
    if values.dtype.kind in "iu" and 6e17 < values[0] < 2.5e18 and is_orderly(values):
        values, zoned = values.astype("datetime64[ns]"), True
    if values.dtype.kind not in "Mm":
        return Column.of(position, label, name, unit, values.astype(np.float64))
    column = Column.of(position, label, name, unit, np.full(values.size, np.nan))
    return replace(typed_stamps(values), zoned=zoned).into(column)


def typed_stamps(values: NDArray[Any]) -> Stamps:
    second = np.timedelta64(1, "s")
    if values.dtype.kind == "m":
        return Stamps(np.full(values.size, np.nan), values / second)
    days = values.astype("datetime64[D]")
    return Stamps((days - np.datetime64(0, "D")) / np.timedelta64(1, "D"), (values - days) / second)


def serial_stamps(seconds: Floats) -> Stamps:
    """From a sheet's seconds since `SERIAL_ZERO`. Those that lie near it are durations."""
    known = abs(seconds[np.isfinite(seconds)])
    # In a workbook that counts from 1904, a clock that passes 24:00 jumps to that year.
    is_of_1904 = (seconds >= _ZERO_OF_1904) & (seconds < _ZERO_OF_1904 + 366 * DAY)
    if 0 < np.sum(known < DAY) == known.size - is_of_1904.sum():
        seconds = seconds - _ZERO_OF_1904 * is_of_1904
    elif known.size and np.median(known) > 366 * DAY:
        days, rest = np.divmod(np.where(seconds, seconds, np.nan), DAY)  # 0 is an empty formula
        return Stamps(days + (SERIAL_ZERO - datetime(1970, 1, 1)).days, rest.round(3))
    return Stamps(np.full(seconds.size, np.nan), seconds)
