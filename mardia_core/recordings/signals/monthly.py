"""Tables with a row for each year and a column for each month."""

import re
from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.time.dates import MONTHS
from mardia_core.recordings.time.timing import UNDO
from mardia_core.text import quoted


def as_monthly_series(
    numeric: list[Column], textual: list[Column], notes: list[str]
) -> tuple[list[Column], list[Column]]:
    """The columns with a row for each month, or as they are if the table is of another kind."""
    if not (found := month_columns(numeric)):
        return numeric, textual
    year, *months = found
    order = np.arange(year.values.size)[:: -1 if np.all(np.diff(year.values) < 0) else 1]
    rows = np.repeat(order, 12)
    note = "The table has a row for each year and a column for each month, and was read as one "
    note += "monthly series"
    if others := [column.name for column in numeric if column not in (year, *months)]:
        note += f", without {quoted(others)}"
    notes.append(f"{note}. {UNDO}")

    month_numbers = np.tile(np.arange(1.0, 13), order.size)
    series = Column(
        2,
        "monthly value",
        "monthly value",
        months[0].unit,
        np.column_stack([month.values for month in months])[order].ravel(),
        np.column_stack([month.is_text for month in months])[order].ravel(),
        next((month.example for month in months if month.example), ""),
    )
    return [
        Column.of(0, "year", year.name, "", year.values[rows]),
        Column.of(1, "month", "month", "", month_numbers),
        series,
    ], [column.taking(rows) for column in textual]


def month_columns(columns: Sequence[Column]) -> list[Column]:
    """The column of years and the twelve of months, if the table has them and no other dates."""
    year = next(filter(_holds_years, columns), None)
    months = year and _twelve_months([c for c in columns if c.position > year.position])
    return [year, *months] if year and months and not any(c.is_time for c in columns) else []


def _holds_years(column: Column) -> bool:
    years = column.present
    if years.size < 2 or not (1600 <= years[0] <= 2200 and column.is_whole and years.max() <= 2200):
        return False
    return bool(np.mean(abs(np.diff(years)) == 1) > 0.5)


def _twelve_months(columns: Sequence[Column]) -> list[Column]:
    if not any(column.label for column in columns):
        has_summary = len(columns) == 13 and _sums_up(columns[12].values, columns[:12])
        return list(columns[:12]) if len(columns) == 12 or has_summary else []
    months = [column for column in columns if _month_of(column)]
    return months if list(map(_month_of, months)) == list(range(1, 13)) else []


def _month_of(column: Column) -> int:
    if number := re.fullmatch(r"(?i)(?:m|month)?[ _]?(\d\d?)", column.label):
        return int(number[1])
    return MONTHS.get(column.words[0], 0) if column.words else 0


def _sums_up(annual: Floats, months: Sequence[Column]) -> bool:
    """Whether a column holds the mean or the sum of the months, to within rounding."""
    table = np.column_stack([month.values for month in months])
    slack = 0.05 * np.ptp(table, axis=1)
    means = table.mean(axis=1)
    return any(np.mean(abs(annual / share - means) <= slack) > 0.8 for share in (1, 12))
