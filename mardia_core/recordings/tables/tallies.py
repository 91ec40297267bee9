"""Rows that look like data but describe it, and counts that reveal a wrapped series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.recordings.tables.column import Column

_FEWEST_ROWS = 10


def rows_without_tallies(numeric: Sequence[Column], notes: list[str]) -> Bools:
    """Marks all rows but an unlabeled first one of counts and an unlabeled last one of sums."""
    keep = np.ones(numeric[0].values.size, bool)
    if keep.size < _FEWEST_ROWS:
        return keep
    for row, which, holds, is_tally in (
        (0, "first", "the number of samples", _begins_with_count),
        (-1, "last", "the sums of the others", _ends_with_sum),
    ):
        filled = [column.values for column in numeric if np.isfinite(column.values[row])]
        if filled and all(map(is_tally, filled)):
            keep[row] = False
            notes.append(
                f"The {which} row holds {holds} and was left out. To undo this, keep the rows "
                "as they stand."
            )
    if len(numeric) == 1 and not numeric[0].label and _begins_with_stray_zero(numeric[0]):
        keep[0] = False
        notes.append(
            "The first row holds a 0 far from all other values, and was left out as the column's "
            "number. To undo this, keep the rows as they stand."
        )
    return keep


def leading_rate(numeric: Sequence[Column], notes: list[str]) -> float | None:
    """The rate of a table without names whose first two rows are its start time and its rate."""
    if numeric[0].values.size < _FEWEST_ROWS or any(column.label for column in numeric):
        return None
    start, rate = numeric[0].values[:2]
    if not (1e9 < start < 2.5e9 and rate >= 1 and rate % 1 == 0):
        return None
    for column in numeric:
        if tuple(column.values[:2]) != (start, rate) or np.any(abs(column.values[1:]) > 1e6):
            return None
    notes.append(
        "The first two rows were read as the start time and the sample rate. To undo this, keep "
        "the rows as they stand."
    )
    return float(rate)


def _begins_with_count(values: Floats) -> bool:
    count, rest = values[0], values[1:]
    if count % 1 or abs(count - rest.size) > 0.001 * rest.size or np.isnan(rest).all():
        return False
    low, high = np.nanmin(rest), np.nanmax(rest)
    return bool(max(count - high, low - count) > high - low)


def _begins_with_stray_zero(column: Column) -> bool:
    """A data frame heads a column that has no name with its position."""
    rest = column.present[1:]
    if column.values[0] != 0 or rest.size < _FEWEST_ROWS:
        return False
    return bool(abs(rest).min() > np.ptp(rest))


def _ends_with_sum(values: Floats) -> bool:
    last, rest = values[-1], values[:-1]
    if not last or abs(np.nansum(rest) / last - 1) > 1e-6 or np.count_nonzero(rest) < 5:
        return False
    # Whole numbers, or few digits, can add up to one of their own size by chance.
    return bool(abs(last) > 2 * np.nanmax(abs(rest)) or round(last, 2) != last)


def unwrapped(numeric: list[Column], stated_count: int | None, notes: list[str]) -> list[Column]:
    """One column, if the file says that it has as many samples as there are cells in all."""
    if not stated_count or len(numeric) < 2 or any(column.label for column in numeric):
        return numeric
    if sum(column.present.size for column in numeric) != stated_count:
        return numeric
    values = np.column_stack([column.values for column in numeric]).ravel()[:stated_count]
    if np.isnan(values).any():
        return numeric
    notes.append(
        f"The file states {stated_count:,} samples, which is all of its numbers, so they were read "
        "line by line as one channel. If that is wrong, set the channels to lie in columns."
    )
    return [replace(numeric[0], values=values, is_text=np.zeros(values.size, bool))]
