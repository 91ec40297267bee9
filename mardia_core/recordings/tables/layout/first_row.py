"""A first row of numbers, which may be the names of the columns rather than a sample."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.phrases import Doubt, excerpt
from mardia_core.recordings.tables.grid import Row
from mardia_core.recordings.tables.layout.shape import Layout, has_content, is_names
from mardia_core.recordings.tables.values.cells import Kind, kind_of
from mardia_core.recordings.tables.values.numbers import any_number

_FEWEST_ROWS = 10
_COMPARED_CELLS = 2000


def with_numbers_as_names(layout: Layout, notes: list[str]) -> Layout:
    """Moves the first row out of the data if it clearly names the columns, as 0,1,2 does."""
    above = next(filter(has_content, reversed(layout.above)), None)
    if len(layout.data) < 3 or (above and is_names(above, layout.shape)):
        return layout
    first = layout.data[0]
    below = layout.data[1 : max(30, _COMPARED_CELLS // len(first.cells))]
    if not _names_columns(first, below, layout.shape.value_columns):
        return layout
    doubt = Doubt(
        f"The numbers on line {first.line}, {excerpt(', '.join(filter(None, first.cells)))}, were "
        "read as the column names. If they are a sample, set the header line to 0."
    )
    notes.append(doubt)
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
