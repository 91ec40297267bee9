"""Setting aside what in a table holds no samples, and saying what is missing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.naming import distinct_names
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.calendars import with_month_numbers
from mardia_core.recordings.tables.cells import Kind, kind_of
from mardia_core.recordings.tables.column import Column
from mardia_core.recordings.tables.layout import NoTableError, Shape
from mardia_core.recordings.tables.timing import Timing
from mardia_core.text import count, quoted

_WRITE_PLAINLY = "To test them, write them all as plain numbers in one unit."


def screen_columns(
    columns: Sequence[Column], shape: Shape, notes: list[str]
) -> tuple[list[Column], list[Column], list[Column], list[str]]:
    """The columns of numbers (at least one), of dates and times, and of text, and all names."""
    columns = [column for column in columns if not _is_margin(column, shape)]
    names = distinct_names([column.label for column in columns])
    numeric, stamped, textual, empty = [], [], [], []
    for column, name in zip(columns, names, strict=True):
        column = with_month_numbers(replace(column, name=name))
        numbers = column.present.size
        if column.cells is not None:
            stamped.append(column)
        elif numbers and 4 * numbers >= column.is_text.sum():
            numeric.append(_without_infinities(column))
        elif column.is_text.any():
            textual.append(column)
        else:
            empty.append(name)
    if suffixed := [column for column in textual if kind_of(column.example) is Kind.QUANTITY]:
        problem = mixed_suffixes([column.name for column in suffixed], suffixed[0].example)
        if not numeric:
            raise InputError(problem)
        notes.append(problem)
    if not numeric:
        raise NoTableError
    if worded := [column.name for column in textual if column not in suffixed]:
        notes.append(f"Left out as text: {quoted(worded)}.")
    if empty:
        notes.append(f"Left out as empty: {quoted(empty)}.")
    return numeric, stamped, textual, names


def mixed_suffixes(names: Sequence[str], example: str) -> str:
    return (
        f"The numbers in {quoted(names, 3)}, such as {excerpt(example)}, differ in their suffixes "
        f"or units and were not read. {_WRITE_PLAINLY}"
    )


def _is_margin(column: Column, shape: Shape) -> bool:
    """An unnamed column that is empty, or holds a few remarks and settings beside the data."""
    if column.label or column.position in shape.value_columns:
        return False
    if column.cells is not None:
        return True
    rows, texts = column.values.size, int(column.is_text.sum())
    return column.present.size + texts <= (min(40, 0.8 * rows) if texts else min(5, 0.1 * rows))


def _without_infinities(column: Column) -> Column:
    is_infinite = np.isinf(column.values)
    if not is_infinite.any():
        return column
    values = np.where(is_infinite, np.nan, column.values)
    is_text = column.is_text | is_infinite
    return replace(column, values=values, is_text=is_text, example=column.example or "inf")


def report_missing(
    signals: Sequence[Column], as_read: Sequence[Column], timing: Timing, notes: list[str]
) -> list[Column]:
    """Notes the cells that held no number, and returns the signals that have any values."""
    rows = slice(None) if timing.rows is None else timing.rows
    texts = {c: int(c.is_text[rows].sum()) for c in as_read}
    blanks = {c: int(np.isnan(c.values[rows]).sum()) - texts[c] for c in as_read}
    if with_text := [column for column in as_read if texts[column]]:
        notes.append(
            f"Text such as {excerpt(with_text[0].example)} was read as missing: "
            f"{count(sum(texts.values()), 'cell')} of {quoted([c.name for c in with_text], 3)}."
        )
    if lost := [column for column in with_text if _is_marked_number(column.example)]:
        notes.append(
            f"Numbers such as {excerpt(lost[0].example)} in {quoted([lost[0].name])} are written "
            "unlike the rest. Losing them may cut off the largest or smallest values, which biases "
            f"the tests. {_WRITE_PLAINLY}"
        )
    if with_blanks := [column.name for column in as_read if blanks[column]]:
        notes.append(
            "Blank cells and marks such as NaN keep their place as missing values: "
            f"{count(sum(blanks.values()), 'cell')} of {quoted(with_blanks, 3)}."
        )
    if void := [column.name for column in signals if not column.present.size]:
        notes.append(f"Left out as wholly missing: {quoted(void)}.")
    return [column for column in signals if column.present.size]


def _is_marked_number(cell: str) -> bool:
    """Such as 1.2K among plain numbers, a plain one among those, or <0.5 for a detection limit."""
    return kind_of(cell.lstrip("<>≤≥ ")) in (Kind.NUMBER, Kind.QUANTITY)
