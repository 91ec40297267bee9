"""Rows of cells, one at a time or many by column, and quick looks at those columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Bools, Ints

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

    def column(self, index: int) -> pa.Array:
        return self.columns[index] if index < len(self.columns) else pa.repeat("", len(self.lines))


def spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """Up to `count` items from all over, at uneven steps so as not to lock on to a cycle."""
    if len(items) <= count:
        return items
    positions = np.arange(count) * (5**0.5 - 1) / 2 % 1 * len(items)
    return [items[position] for position in np.unique(positions.astype(int))]


def matches(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def is_among(cells: pa.Array, texts: Sequence[str]) -> Bools:
    return pc.is_in(cells, pa.array(texts, pa.string())).to_numpy(zero_copy_only=False)


def may_contain(cells: pa.Array, *pieces: bytes) -> bool:
    """Searches all the text at once, which is far quicker than cell by cell."""
    text = cells.buffers()[2].to_pybytes()
    return any(piece in text for piece in pieces)


def translated(cells: pa.Array, table: bytes) -> pa.Array:
    validity, offsets, text = cells.buffers()
    buffers = [validity, offsets, pa.py_buffer(text.to_pybytes().translate(table))]
    return pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
