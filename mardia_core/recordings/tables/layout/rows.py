"""Deciding which of the rows below the header are data."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

import numpy as np

from mardia_core.arrays import Bools, Ints
from mardia_core.errors import InputError
from mardia_core.recordings.signals.screening import NoTableError
from mardia_core.recordings.tables.layout.shape import Shape
from mardia_core.recordings.tables.values.cells import Kind
from mardia_core.text import count

SUMMARY = (
    r"(?i)^((grand|sub) ?)?(totals?|sum|summe|gesamt|mean|average|avg|median|min|max|minimum|"
    r"maximum|std|stdev|std\.? dev\w*|standard deviation|count|mittelwert|moyenne)[.:]?$"
)
_LONGEST_FOOTER = 50


class Role(IntEnum):
    DATA = auto()
    TOO_LONG = auto()  # data with a number past the last column
    LABELED = auto()  # values after a word, where data begins with none
    MISSING = auto()  # marks such as NaN in place of all values
    FLAWED = auto()  # text in place of all values
    NAMES = auto()  # the same, but in differing words
    REMARK = auto()  # a title or a message
    COUNT = auto()  # the same, stating a number of samples
    SUMMARY = auto()  # begins with a word such as "Total"
    COMMENT = auto()
    REPEAT = auto()  # of a line of the header or preamble
    EMPTY = auto()  # only separators
    BLANK = auto()


@dataclass(frozen=True)
class Rows:
    """Each row's line, number of cells and role. `remarks` holds the text of wordy lines."""

    lines: Ints
    lengths: Ints
    roles: Ints
    remarks: dict[int, str]

    @classmethod
    def join(cls, parts: Sequence["Rows"]) -> "Rows":
        arrays = zip(*((part.lines, part.lengths, part.roles) for part in parts), strict=True)
        lines, lengths, roles = map(np.concatenate, arrays)
        return cls(lines, lengths, roles, {k: v for p in parts for k, v in p.remarks.items()})

    def are(self, *roles: Role) -> Bools:
        return np.logical_or.reduce([self.roles == np.int8(role) for role in roles])

    @property
    def are_data(self) -> Bools:
        return self.are(Role.DATA, Role.TOO_LONG)


def rows_to_keep(rows: Rows, shape: Shape, named: int, notes: list[str]) -> Bools:
    """A row that might stand for a sample is kept, as a missing one if need be.

    `named` is the number of names in the header.
    """
    _check_lengths(rows, shape, named, notes)
    end = _end_of_data(rows, shape, notes)
    keep = np.ones(rows.lines.size, bool)
    keep[end:] = False
    if rows.are_data[:end].all() and end > 1:
        return keep

    def skip(which: Bools, noun: str, remark: str = "") -> None:
        if (lines := rows.lines[which & keep]).size:
            where = f"{'first ' if lines.size > 1 else ''}on line {lines[0]}"
            notes.append(f"Skipped {count(lines.size, noun)} in the data, {where}.{remark}")
            keep[which] = False

    skip(rows.are(Role.COMMENT), "comment")
    skip(rows.are(Role.REPEAT), "repeated header line", " The parts were joined end to end.")
    is_blank = rows.are(Role.BLANK)
    if end > 2 and is_blank[1:end:2].all():  # double spacing
        keep[1::2] = False
    if len(shape.kinds) > 1:
        is_aside = rows.are(Role.COMMENT, Role.REPEAT, Role.REMARK, Role.COUNT)
        is_beside = np.r_[False, is_aside[:-1]] | np.r_[is_aside[1:], False]
        skip(is_aside | is_beside & rows.are(Role.NAMES), "text line")
        skip(rows.are(Role.SUMMARY), "summary row")
        skip(is_blank | is_beside & rows.are(Role.EMPTY), "blank line")
    texts = np.sum(keep & rows.are(Role.FLAWED, Role.NAMES, Role.REMARK))
    if np.sum(keep & (rows.are_data | rows.are(Role.LABELED))) < max(2, 0.5 * texts):
        raise NoTableError
    return keep


def without_stub(rows: Rows, keep: Bools, shape: Shape, is_closed: bool, notes: list[str]) -> Bools:
    """Leaves out a short last row if the file stops in it or a footer follows, and notes others."""
    last, keep = _after_last(keep) - 1, keep.copy()
    is_short = keep & rows.are_data & (rows.lengths <= shape.value_columns[-1])
    below = rows.roles[last + 1 :]
    is_open = np.any(below < Role.COMMENT) if below.size else not is_closed
    if is_open and last > 2 and is_short[last] and not is_short[max(0, last - 20) : last].any():
        keep[last] = is_short[last] = False
        notes.append(f"Line {rows.lines[last]} is incomplete and was left out.")
    if (short := rows.lines[is_short]).size:
        notes.append(
            f"Cells are lacking in {count(short.size, 'row')}, first on line {short[0]}. "
            "The last columns were taken as the missing ones."
        )
    return keep


def _check_lengths(rows: Rows, shape: Shape, named: int, notes: list[str]) -> None:
    long_lines, lengths = rows.lines[rows.are(Role.TOO_LONG)], rows.lengths[rows.are_data]
    exceeds_names = 0 < named < len(shape.kinds) and shape.kinds[-1] is Kind.NUMBER
    is_ragged = exceeds_names and np.sum(lengths <= named) > 0.05 * lengths.size
    if is_ragged or long_lines.size > max(5, 0.1 * lengths.size):
        raise InputError(
            "The rows differ in how many values they have, and some have more than there are "
            "columns. If numbers contain the separator, put them in quotes or export them with "
            "another one. If the first cell marks different kinds of rows, save each kind in a "
            "file of its own. Otherwise set the separator or the header line."
        )
    if long_lines.size:
        notes.append(
            f"Values past the last column were left out of {count(long_lines.size, 'row')}, "
            f"first on line {long_lines[0]}."
        )


def _end_of_data(rows: Rows, shape: Shape, notes: list[str]) -> int:
    """The index after the last row of data, which a footer may follow."""
    is_data = rows.are_data | rows.are(Role.MISSING)
    is_text = ~is_data & (rows.roles < Role.COMMENT)
    # Stray numbers in a footer don't make whole rows.
    whole = _after_last(is_data & (2 * rows.lengths > shape.value_columns[-1] + 1))
    if is_data.size - whole < _LONGEST_FOOTER and is_text[whole:].any():
        is_data[whole + 1 :] = False
    if not is_data.any():
        raise NoTableError
    end = _after_last(is_data)
    footer = rows.lines[end:][~rows.are(Role.EMPTY, Role.BLANK, Role.COMMENT)[end:]]
    if footer.size:
        notes.append(
            f"Left out a footer of {count(footer.size, 'line')}, from line {footer[0]} on."
        )
    return end


def _after_last(marked: Bools) -> int:
    return marked.size - int(marked[::-1].argmax())
