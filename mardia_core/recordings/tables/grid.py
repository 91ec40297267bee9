"""Rows of text cells: what text files and sheets have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
import pyarrow as pa

from mardia_core.arrays import Ints

_Item = TypeVar("_Item")


class Row(NamedTuple):
    """Trimmed cells, none for a blank line. `line` counts from 1; `text` is the line as typed."""

    line: int
    cells: list[str]
    text: str = ""

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Block:
    """Many rows by column, with each row's line number and how many cells it had."""

    columns: list[pa.Array]
    lines: Ints
    lengths: Ints

    @classmethod
    def from_rows(cls, rows: Sequence[Row], width: int) -> "Block":
        columns = zip_longest(*(row.cells[:width] for row in rows), fillvalue="")
        return cls(
            [pa.array(column, pa.string()) for column in columns],
            np.array([row.line for row in rows], np.int32),
            np.array([len(row.cells) for row in rows], np.int32),
        )

    @classmethod
    def regular(cls, columns: list[pa.Array], first_line: int) -> "Block":
        lines = np.arange(first_line, first_line + len(columns[0]), dtype=np.int32)
        return cls(columns, lines, np.full_like(lines, len(columns)))

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.repeat("", len(self.lines))


class Grid(Protocol):
    """`separator` is empty for a sheet. `decimal` is set if the grid itself settles the mark."""

    separator: str
    decimal: str | None
    height: int

    def rows(self) -> Iterator[Row]:
        """Every row, one at a time, to study the layout."""

    def blocks(self, first_line: int, width: int) -> Iterator[Block]:
        """The rows from one line on, in bulk. Columns past `width` may be left out."""


class CellGrid:
    """A grid whose cells are already apart, in columns of one length."""

    def __init__(self, columns: list[pa.Array], decimal: str | None, separator: str = "") -> None:
        self._columns = columns
        self.decimal = decimal
        self.separator = separator
        self.height = len(columns[0]) if columns else 0

    def rows(self) -> Iterator[Row]:
        for start in range(0, self.height, 100):
            columns = [column[start : start + 100].to_pylist() for column in self._columns]
            for line, cells in enumerate(zip(*columns, strict=True), start + 1):
                yield Row(line, list(cells))

    def blocks(self, first_line: int, width: int) -> Iterator[Block]:
        yield Block.regular(
            [cells[first_line - 1 :] for cells in self._columns[:width]], first_line
        )


def spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """Up to `count` items from all over, at uneven steps so as not to lock on to a cycle."""
    if len(items) <= count:
        return items
    positions = np.arange(count) * (5**0.5 - 1) / 2 % 1 * len(items)
    return [items[position] for position in np.unique(positions.astype(int))]
