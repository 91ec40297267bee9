"""Rows that look like data but describe it."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.time.timing import UNDO
from mardia_core.text import count

_FEWEST_ROWS = 10
_MOST_SUMMARY_ROWS = 8
_LONGEST_SUMMARIZED = 100_000  # longer tables are seldom worked on by hand, and are slow to check


def rows_without_tallies(numeric: Sequence[Column], notes: list[str]) -> Bools:
    """Marks all rows but an unlabeled first one of counts and unlabeled last ones of statistics."""
    keep = np.ones(numeric[0].values.size, bool)
    if keep.size < _FEWEST_ROWS:
        return keep
    if _holds_for_filled(numeric, 0, _begins_with_count):
        keep[0] = False
        notes.append(f"The first row holds the number of samples and was left out. {UNDO}")
    if rows := _summary_rows(numeric):
        keep[-rows:] = False
        notes.append(
            f"Left out {count(rows, 'row')} at the end with the mean or other statistics of the "
            f"rest. {UNDO}"
        )
    elif _holds_for_filled(numeric, -1, _ends_with_sum):
        keep[-1] = False
        notes.append(f"The last row holds the sums of the others and was left out. {UNDO}")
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
    notes.append(f"The first two rows were read as the start time and the sample rate. {UNDO}")
    return float(rate)


def _holds_for_filled(numeric: Sequence[Column], row: int, test: Callable[[Floats], bool]) -> bool:
    filled = [column.values for column in numeric if np.isfinite(column.values[row])]
    return bool(filled) and all(map(test, filled))


def _begins_with_count(values: Floats) -> bool:
    first, rest = values[0], values[1:]
    if first % 1 or abs(first - rest.size) > 0.001 * rest.size or np.isnan(rest).all():
        return False
    low, high = np.nanmin(rest), np.nanmax(rest)
    return bool(max(first - high, low - first) > high - low)


def _ends_with_sum(values: Floats) -> bool:
    last, rest = values[-1], values[:-1]
    if not last or abs(np.nansum(rest) / last - 1) > 1e-6 or np.count_nonzero(rest) < 5:
        return False
    # Whole numbers, or few digits, can add up to one of their own size by chance.
    return bool(abs(last) > 2 * np.nanmax(abs(rest)) or round(last, 2) != last)


def _summary_rows(numeric: Sequence[Column]) -> int:
    """How many rows at the end hold a spreadsheet's AVERAGE, STDEV and the like."""
    size = numeric[0].values.size
    if size > _LONGEST_SUMMARIZED:
        return 0
    for rows in range(min(_MOST_SUMMARY_ROWS, size - _FEWEST_ROWS), 0, -1):
        if _holds_for_filled(numeric, -rows, partial(_ends_with_statistics, rows=rows)):
            return rows
    return 0


def _ends_with_statistics(values: Floats, rows: int) -> bool:
    rest, last = (part[np.isfinite(part)] for part in (values[:-rows], values[-rows:]))
    if rest.size < _FEWEST_ROWS:
        return False
    moments = [rest.mean(), rest.std(), rest.std(ddof=1), rest.var(), rest.var(ddof=1)]
    others = [rest.sum(), rest.min(), rest.max(), np.median(rest), rest.size]
    fits = np.isclose(last[:, None], np.array([*moments, *others]), rtol=1e-6, atol=0)
    if not fits.any(axis=1).all():
        return False
    # A sample can equal a moment by chance, but then it has no more digits than the others.
    digits = next((n for n in range(12) if np.array_equal(rest, rest.round(n))), None)
    if digits is None:  # a steady signal is always near its mean, so only a spread tells
        return bool(fits[:, 1 : len(moments)].any())
    return bool(fits[last.round(digits) != last, : len(moments)].any())
