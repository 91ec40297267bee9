"""Setting aside what in a table holds no samples, and saying what is missing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.recordings.naming import distinct_names
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.calendars import with_month_numbers
from mardia_core.recordings.tables.column import Column
from mardia_core.recordings.tables.layout import Shape
from mardia_core.recordings.tables.timing import Timing
from mardia_core.text import count, quoted


def screen_columns(
    columns: Sequence[Column], shape: Shape, notes: list[str]
) -> tuple[list[Column], list[Column], list[Column], list[str]]:
    """The columns of numbers, of dates and times, and of text, and the names of all."""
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
    if textual:
        notes.append(f"Left out as text: {quoted([c.name for c in textual])}.")
    if empty:
        notes.append(f"Left out as empty: {quoted(empty)}.")
    return numeric, stamped, textual, names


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
    if with_blanks := [column.name for column in as_read if blanks[column]]:
        notes.append(
            "Blank cells and marks such as NaN keep their place as missing values: "
            f"{count(sum(blanks.values()), 'cell')} of {quoted(with_blanks, 3)}."
        )
    if void := [column.name for column in signals if not column.present.size]:
        notes.append(f"Left out as wholly missing: {quoted(void)}.")
    return [column for column in signals if column.present.size]
