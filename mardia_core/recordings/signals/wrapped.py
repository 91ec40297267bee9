"""One series that is written row by row over several columns, such as a year's months."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.recordings.column import Column
from mardia_core.recordings.options import UNDO
from mardia_core.recordings.signals.screening import holds_numbers
from mardia_core.recordings.time.axes import is_ramp
from mardia_core.recordings.time.dates import MONTHS
from mardia_core.text import quoted, warn

# The logarithms of the odds at which one series is believed, and at which it is mentioned.
_CERTAIN, _LIKELY = 3.0, 1.5
_CELLS_EXAMINED = 50_000


def as_one_series(
    columns: Sequence[Column], count: float | None, channels_in: str | None, notes: list[str]
) -> Column | None:
    """The series, if the user, the stated `count` of samples or the values say that it is one."""
    numeric = [column for column in columns if holds_numbers(column)]
    numeric = numeric[1:] if numeric and is_ramp(numeric[0]) else numeric
    if len(numeric) < 2 or channels_in not in (None, "wrapped"):
        return None
    if channels_in:
        return _unwrapped(numeric, None, "The numbers", notes)
    if any(column.label for column in numeric) or _month_columns(columns):
        return None
    cells, odds = sum(column.present.size for column in numeric), _log_odds(numeric)
    is_bare = len(numeric) == len(columns)
    if is_bare and count and abs(cells - count) < max(len(numeric), 0.02 * count):
        subject = f"The file states {count:,.0f} samples, so its {cells:,} numbers"
        return _unwrapped(numeric, round(count), subject, notes)
    if is_bare and odds > _CERTAIN:
        return _unwrapped(numeric, None, "Each row runs on into the next, so the numbers", notes)
    blanks = numeric[0].values.size * len(numeric) - cells
    ends_short = is_bare and blanks > 0 and all(np.isnan(c.values[-1]) for c in numeric[-blanks:])
    if odds > _LIKELY or (ends_short and blanks < len(numeric)):
        sign = "Each row seems to run into the next" if odds > _LIKELY else "The last row is short"
        warn(
            notes,
            f"{sign}, as if one series were wrapped over the columns. They were read as "
            f"{len(numeric)} channels; if that is wrong, set the channels to wrapped.",
        )
    return None


def _unwrapped(
    columns: Sequence[Column], count: int | None, subject: str, notes: list[str]
) -> Column:
    series = _row_by_row(columns, slice(None))
    values = series.values
    end = values.size - int(np.isfinite(values[::-1]).argmax())
    notes.append(
        f"{subject} were read row by row as one channel. If that is wrong, set the channels to "
        "lie in columns."
    )
    if count and 0 < end - count < len(columns) and not values[count:end].any():
        notes.append(f"Left out the {end - count} zeros that fill the last row.")
        end = count
    return series.taking(slice(end))


def _row_by_row(columns: Sequence[Column], rows: Ints | slice) -> Column:
    values = np.column_stack([column.values for column in columns])[rows].ravel()
    is_text = np.column_stack([column.is_text for column in columns])[rows].ravel()
    example = next((column.example for column in columns if column.example), "")
    return replace(columns[0], values=values, is_text=is_text, example=example, categories=None)


def _log_odds(columns: Sequence[Column]) -> float:
    """Whether the step from a row's end to the next row's start is like those along a row.

    Between channels it would be no smaller than a step down a column. The steps are taken to be
    Gaussian, with one or the other variance.
    """
    rows = _CELLS_EXAMINED // len(columns)
    table = np.column_stack([column.values[:rows] for column in columns])
    table = table[np.isfinite(table).all(axis=1)]
    if len(table) < 5:
        return 0.0
    # Ranks keep a burst from deciding alone.
    ranks = np.searchsorted(np.sort(table, axis=None), table).astype(float)
    first, last = ranks[:, 0], ranks[:, -1]
    wrap = np.mean((first[1:] - last[:-1]) ** 2)
    steps = np.mean(np.diff(ranks) ** 2, axis=0)
    along = (steps[0] + steps[-1]) / 2
    down = min(np.mean(np.diff(first) ** 2), np.mean(np.diff(last) ** 2))
    if not 0 < along < down or steps.max() > 3 * steps.min():
        return 0.0
    return float((len(table) - 1) / 2 * (np.log(down / along) + wrap / down - wrap / along))


def as_monthly_series(
    numeric: list[Column], textual: list[Column], notes: list[str]
) -> tuple[list[Column], list[Column]]:
    """The columns with a row for each month, or as they are if the table is of another kind."""
    if not (found := _month_columns(numeric)):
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
    name = "monthly value"
    series = replace(_row_by_row(months, order), position=2, label=name, name=name)
    return [
        Column.of(0, "year", year.name, "", year.values[rows]),
        Column.of(1, "month", "month", "", month_numbers),
        series,
    ], [column.taking(rows) for column in textual]


def _month_columns(columns: Sequence[Column]) -> list[Column]:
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
