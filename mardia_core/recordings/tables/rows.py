"""Deciding which of the rows below the header are data."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Bools, Ints
from mardia_core.recordings.tables.layout import NoTableError, Shape
from mardia_core.text import count

SUMMARY = (
    r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt|mean|average|avg|median|min|max|minimum|"
    r"maximum|std|stdev|std\.? dev\w*|standard deviation|count|mittelwert|moyenne)[.:]?$"
)
UNDO = "To undo this, keep the rows as they stand."
_LONGEST_FOOTER = 50


@dataclass(frozen=True)
class RowFacts:
    """What is known of each row."""

    lines: Ints
    lengths: Ints  # cells in the row; none in a blank line
    values: Ints  # cells that hold a number or a time
    texts: Ints  # cells that should hold one, but hold text
    is_comment: Bools
    is_repeat: Bools  # of a line of the header or preamble
    is_empty: Bools
    is_labeled: Bools  # begins with text, though rows of data don't
    is_summary: Bools  # begins with a word such as "Total"
    has_names: Bools  # differing words in place of all values
    overflows: Bools  # has a number past the last column

    def compacted(self) -> "RowFacts":
        """Most facts are the same for a whole block of rows, and then need no room."""
        facts = (getattr(self, field.name) for field in fields(self))
        return RowFacts(*(_constant(f[0], f.size) if np.all(f == f[0]) else f for f in facts))

    @classmethod
    def join(cls, parts: Sequence["RowFacts"]) -> "RowFacts":
        return cls(*(_joined([getattr(part, f.name) for part in parts]) for f in fields(cls)))


def _constant(value: np.generic, size: int) -> NDArray[Any]:
    return np.broadcast_to(value, size)


def _joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    if all(part.strides == (0,) and part[0] == parts[0][0] for part in parts):
        return _constant(parts[0][0], sum(part.size for part in parts))
    return np.concatenate(parts)


def rows_to_keep(rows: RowFacts, shape: Shape, notes: list[str]) -> Bools:
    """A row that might stand for a sample is kept, as a missing one if need be."""
    is_aside = rows.is_comment | rows.is_repeat
    end = _end_of_data(rows, is_aside, shape, notes)
    keep = np.ones(rows.lines.size, bool)
    keep[end:] = False

    def skip(which: Bools, noun: str, remark: str = "") -> None:
        if (lines := rows.lines[which & keep]).size:
            where = f"{'first ' if lines.size > 1 else ''}on line {lines[0]}"
            notes.append(f"Skipped {count(lines.size, noun)} in the data, {where}.{remark}")
            keep[which] = False

    skip(rows.is_comment, "comment")
    skip(rows.is_repeat, "repeated header line", " The parts were joined end to end.")
    is_blank = rows.lengths == 0
    if len(shape.kinds) > 1:
        is_message = (rows.values == 0) & rows.is_labeled & (rows.texts <= 1)
        skip(is_message, "text line")
        skip(rows.is_summary & rows.is_labeled, "summary row")
        skip(rows.is_empty & _next_to(is_aside | is_message), "blank line")
    if end > 2 and is_blank[1:end:2].all():  # double spacing
        keep[1::2] = False
    if len(shape.kinds) > 1:
        skip(is_blank, "blank line")
    if np.sum(keep & (rows.values > 0)) < max(2, 0.5 * np.sum(keep & (rows.texts > 0))):
        raise NoTableError

    short = rows.lines[keep & (rows.values > 0) & (rows.lengths <= shape.value_columns[-1])]
    if short.size:
        notes.append(
            f"Cells are lacking in {count(short.size, 'row')}, first on line {short[0]}. "
            "The last columns were taken as the missing ones."
        )
    return keep


def _end_of_data(rows: RowFacts, is_aside: Bools, shape: Shape, notes: list[str]) -> int:
    """The index after the last row of data, which a footer or another table may follow."""
    is_title = rows.is_labeled & (rows.values == 0) & (rows.texts <= 1)
    follows_title = np.r_[False, is_title[:-1]]
    follows_break = np.r_[False, (rows.is_empty | rows.is_comment)[:-1]]
    # The same names again go on with the same table, unless a new title comes before them.
    starts_table = rows.has_names & (follows_title | follows_break & ~rows.is_repeat)
    starts_table &= ~rows.is_comment
    end = int(starts_table.argmax()) if starts_table.any() else rows.lines.size
    if np.sum(rows.values[end:] > 0) > 1:
        notes.append(
            f"Another table begins on line {rows.lines[end]} and was left out. To read it, "
            "set the header line to that."
        )
        last = end
    else:
        last = rows.lines.size

    is_data = ~is_aside & ~rows.is_empty & ~rows.is_labeled & ~rows.is_summary
    is_data &= (rows.values > 0) | (rows.texts == 0) & (rows.lengths >= len(shape.kinds))
    is_data[end:] = False
    # Stray numbers in a footer don't make whole rows.
    whole = _after_last(is_data & (2 * rows.lengths > shape.value_columns[-1] + 1))
    if end - whole < _LONGEST_FOOTER and rows.is_labeled[whole:end].any():
        is_data[whole:] = False
    if not is_data.any():
        raise NoTableError
    end = _after_last(is_data)
    footer = rows.lines[end:last][~(rows.is_empty | rows.is_comment)[end:last]]
    if footer.size:
        notes.append(
            f"Left out a footer of {count(footer.size, 'line')}, from line {footer[0]} on."
        )
    return end


def _after_last(marked: Bools) -> int:
    return marked.size - int(marked[::-1].argmax())


def _next_to(marked: Bools) -> Bools:
    return np.r_[False, marked[:-1]] | np.r_[marked[1:], False]
