"""Rows of cells: what text files and sheets have in common."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
import pyarrow as pa

from mardia_core.arrays import Floats, Ints

_Item = TypeVar("_Item")


class Row(NamedTuple):
    """Trimmed cells, none for a blank line. `line` counts from 1; `text` is the line as typed."""

    line: int
    cells: list[str]
    text: str = ""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Cells(NamedTuple):
    """A stretch of a column. A sheet's numbers and times stand beside the text, which is blank."""

    text: pa.Array
    numbers: Floats | None = None
    times: Floats | None = None


@dataclass(frozen=True)
class Block:
    """Many rows by column, with each row's line number and how many cells it had."""

    columns: list[Cells]
    lines: Ints
    lengths: Ints

    @classmethod
    def from_rows(cls, rows: Sequence[Row], width: int) -> "Block":
        columns = zip_longest(*(row.cells[:width] for row in rows), fillvalue="")
        return cls(
            [Cells(pa.array(column, pa.string())) for column in columns],
            np.array([row.line for row in rows], np.int32),
            np.array([len(row.cells) for row in rows], np.int32),
        )

    @classmethod
    def regular(cls, columns: list[Cells], first_line: int) -> "Block":
        lines = np.arange(first_line, first_line + len(columns[0].text), dtype=np.int32)
        return cls(columns, lines, np.full_like(lines, len(columns)))

    def column(self, index: int) -> Cells:
        is_there = index < len(self.columns)
        return self.columns[index] if is_there else Cells(pa.repeat("", len(self.lines)))

    def until(self, last_line: int) -> "Block":
        end = np.count_nonzero(self.lines <= last_line)
        columns = [Cells._make(p if p is None else p[:end] for p in c) for c in self.columns]
        return Block(columns, self.lines[:end], self.lengths[:end])


class Grid(Protocol):
    """`separator` is empty for a sheet. `decimal` is set if the grid itself settles the mark.

    A file that `is_closed` ends as it should, and not in the middle of a line.
    """

    separator: str
    decimal: str | None
    height: int
    is_closed: bool

    def rows(self) -> Iterator[Row]:
        """Every row, one at a time, to study the layout."""

    def blocks(self, first_line: int, width: int) -> Iterator[Block]:
        """The rows from one line on, in bulk. Columns past `width` may be left out."""


class Page(Grid, Protocol):
    """A grid as the file holds it."""

    def turned(self, lines: Collection[int]) -> Grid:
        """These lines as the columns of another grid."""


def spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """Up to `count` items from all over, at uneven steps so as not to lock on to a cycle."""
    if len(items) <= count:
        return items
    positions = np.arange(count) * (5**0.5 - 1) / 2 % 1 * len(items)
    return [items[position] for position in np.unique(positions.astype(int))]
