"""Rows of numbers that look like samples, but name the columns or describe the data."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.options import UNDO
from mardia_core.recordings.tables.blocks import Row
from mardia_core.recordings.tables.layout.shape import Layout, has_content, is_names
from mardia_core.recordings.tables.values.cells import Kind, kind_of
from mardia_core.recordings.tables.values.numbers import any_number
from mardia_core.text import count, excerpt, warn

_FEWEST_ROWS = 10
_MOST_SUMMARY_ROWS = 8
_LONGEST_SUMMARIZED = 100_000  # longer tables are seldom worked on by hand, and are slow to check
_COMPARED_CELLS = 2000


def rows_without_tallies(numeric: Sequence[Column], notes: list[str]) -> Bools:
    """Marks all rows but an unlabeled first one of counts and unlabeled last ones of statistics."""
    keep = np.ones(numeric[0].values.size, bool)
    if keep.size < _FEWEST_ROWS:
        return keep
    if _holds_for_filled(numeric, 0, _begins_with_count):
        keep[0] = False
        notes.append(f"The first row holds the number of samples and was left out. {UNDO}")
    if rows := _summary_rows(numeric) or int(_holds_for_filled(numeric, -1, _ends_with_sum)):
        keep[-rows:] = False
        summary = "the sums, the means or other statistics of the rest"
        notes.append(f"Left out {count(rows, 'row')} at the end with {summary}. {UNDO}")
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


def with_numbers_as_names(layout: Layout, notes: list[str]) -> Layout:
    """Moves the first row out of the data if it clearly names the columns, as 0,1,2 does."""
    above = next(filter(has_content, reversed(layout.above)), None)
    if len(layout.data) < 3 or (above and is_names(above, layout.shape)):
        return layout
    first = layout.data[0]
    below = layout.data[1 : max(30, _COMPARED_CELLS // len(first.cells))]
    if not _names_columns(first, below, layout.shape.value_columns):
        return layout
    warn(
        notes,
        f"The numbers on line {first.line}, {excerpt(', '.join(filter(None, first.cells)))}, were "
        "read as the column names. If they are a sample, set the header line to 0.",
    )
    return Layout(layout.shape, [*layout.above, first], layout.data[1:])


def report_doubtful_first_row(numeric: Sequence[Column], line: int, notes: list[str]) -> None:
    """For a first row that stays in the data, though it doesn't look like a sample."""
    first = [float(column.values[0]) for column in numeric]
    has_names = any(column.label for column in numeric)
    far = sum(_is_far(column.values[0], column.values[1:_COMPARED_CELLS]) for column in numeric)
    if not has_names and _counts_columns(first) and first != [1]:
        reason = "could number the columns"
    elif far and 2 * far >= len(numeric):
        reason = "lies far from the rows below"
    else:
        return
    remedy = f"If it holds the column names, set the header line to {line}."
    if has_names:
        remedy = "If it is no sample, test a stretch that begins after it."
    notes.append(f"Line {line} {reason}, but was read as data. {remedy}")


def _names_columns(first: Row, below: Sequence[Row], value_columns: list[int]) -> bool:
    if _counts_years(first, value_columns) and not _counts_years(below[0], value_columns):
        return True
    if not first.cells[0] and all(re.fullmatch(r"\d{1,6}", cell) for cell in first.cells[1:]):
        return all(row.cell(0) for row in below)  # the blank corner above an index

    labels, columns, are_whole = [], [], True
    for position, cell in enumerate(first.cells):
        cells = [row.cell(position) for row in below]
        if (number := any_number(cell)) is not None:
            labels.append(number)
            columns.append(np.array(list(map(any_number, cells)), float))
            are_whole &= cell.isdigit()
        elif cell and (kind_of(cell) is not Kind.WORD or cell in cells):
            return False
    if not labels or _begins_axis(labels[0], columns[0]):
        return False
    are_far = list(map(_is_far, labels, columns))
    fractions = [np.mean(values % 1 > 0) for values in columns]
    if are_whole and _counts_columns(labels):
        return any(are_far) or (len(labels) > 1 and max(fractions) > 0.5)
    # Channel numbers and wavelengths rise, but so does every other pair of samples.
    rises = len(labels) > 2 and labels == sorted(set(labels))
    return rises and (all(are_far) or (are_whole and min(fractions) > 0.8))


def _counts_columns(numbers: list[float]) -> bool:
    return any(numbers == list(range(low, low + len(numbers))) for low in (0, 1))


def _counts_years(row: Row, value_columns: list[int]) -> bool:
    cells = [row.cell(column) for column in value_columns]
    if len(cells) < 5 or not all(re.fullmatch(r"(1[6-9]|20)[0-9]{2}", cell) for cell in cells):
        return False
    return all(int(later) > int(earlier) for earlier, later in pairwise(cells))


def _begins_axis(number: float, below: Floats) -> bool:
    """Whether the number is the first of a column of times or row numbers."""
    steps = np.diff(below)
    return bool(steps.min() >= 0 and 0 < below[0] - number <= 2 * steps.max())


def _is_far(number: float, below: Floats) -> bool:
    """Whether the number lies further from the values than they lie from each other."""
    below = below[np.isfinite(below)]
    if below.size < _FEWEST_ROWS:
        return False
    low, high = below.min(), below.max()
    return bool(max(number - high, low - number) > high - low > 0)
