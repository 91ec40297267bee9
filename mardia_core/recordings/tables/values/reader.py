"""Gathering the cells of one column into numbers, times or words."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.recordings.column import MOST_CATEGORIES, Column
from mardia_core.recordings.tables.blocks import matches
from mardia_core.recordings.tables.values import numbers
from mardia_core.recordings.tables.values.cells import ABSENT, MISSING, Kind, kind_of
from mardia_core.recordings.time.stamps import parse_stamps
from mardia_core.text import excerpt


class NumberReader:
    """`decimal` is blank for as long as the table has shown whole numbers only.

    A column of words is read too, as it may turn to numbers further down. `texts` counts them.
    """

    def __init__(self, decimal: str, suffixes: numbers.Suffixes, has_words: bool) -> None:
        self._decimal, self.suffixes, self.texts = decimal, suffixes, 0
        self._words: list[pa.Array] | None = [] if has_words else None  # while they are few
        self._values: list[Floats] = []
        self._is_text: list[Bools] = []
        self._example = self._converted = ""

    def add(self, cells: pa.Array, is_aside: Bools) -> tuple[Bools, Bools]:
        """Returns which of the cells hold a value, and which hold other text."""
        distinct, rows = self._distinct(cells)
        bare, converted = self.suffixes.removed(distinct)
        self._converted = self._converted or converted
        self._decimal = self._decimal or numbers.first_decimal(bare)
        values = numbers.parse_numbers(bare, self._decimal)
        is_text = _holds_text(distinct, np.isnan(values))[rows] & ~is_aside
        # This makes a copy, which lets Arrow reuse its memory for the next block.
        values = np.array(values[rows])
        if is_text.any() and not self._example:
            self._example = cells[int(is_text.argmax())].as_py()
        is_value = ~np.isnan(values)
        # A block of words keeps no array of its own.
        self._values.append(values if is_value.any() else np.broadcast_to(np.nan, values.size))
        self._is_text.append(is_text)
        self.texts += int(is_text.sum())
        return is_value, is_text

    def _distinct(self, cells: pa.Array) -> tuple[pa.Array, Ints | slice]:
        """The cells to examine, and each row's among them. Words are examined once each."""
        if self._words is None:
            return cells, slice(None)
        encoded = cells.dictionary_encode()
        is_few = len(encoded.dictionary) <= MOST_CATEGORIES
        self._words = [*self._words, encoded] if is_few else None
        return encoded.dictionary, encoded.indices.to_numpy()

    def finish(self, column: Column, day_first: bool | None, notes: list[str]) -> Column:
        """Fills in a column that has only its names."""
        values, is_text = np.concatenate(self._values), np.concatenate(self._is_text)
        self._values.clear()
        if (is_infinite := np.isinf(values)).any():
            values[is_infinite], is_text[is_infinite] = np.nan, True
            self._example = self._example or "inf"
        if self._converted and self._words is None:
            unit = self.suffixes.unit or "plain numbers"
            notes.append(f"Numbers such as {excerpt(self._converted)} were converted to {unit}.")
        if self._words:
            column = replace(column, categories=pa.chunked_array(self._words).combine_chunks())
        unit = column.unit or self.suffixes.unit
        return replace(column, unit=unit, values=values, is_text=is_text, example=self._example)


class TimeReader:
    """Dates in text are read at the end, as only all of them tell the order of day and month."""

    def __init__(self, follows_times: bool) -> None:
        self._follows_times = follows_times
        self._texts: list[pa.Array] = []

    def add(self, cells: pa.Array, is_aside: Bools) -> tuple[Bools, Bools]:
        is_value = matches(cells, r"^[^\d]{0,20}\d\d?[^\d]{0,12}\d") & ~is_aside
        self._texts.append(cells if is_value.all() else pc.if_else(is_value, cells, ""))
        return is_value, _holds_text(cells, ~is_value) & ~is_aside

    def finish(self, column: Column, day_first: bool | None, notes: list[str]) -> Column:
        may_be_clock = self._follows_times or column.words == ["time"]
        expect_clock = may_be_clock and {"date", "datum"}.isdisjoint(column.words)
        return parse_stamps(pa.chunked_array(self._texts), day_first, expect_clock).into(column)


Reader = NumberReader | TimeReader


def column_readers(
    samples: Sequence[Sequence[str]], decimal: str | None, separator: str, notes: list[str]
) -> list[Reader]:
    """A reader for each column, from a sample of its cells."""
    kinds = [list(map(kind_of, cells)) for cells in samples]
    numeric = [
        [cell for cell, kind in zip(*pair, strict=True) if kind in (Kind.NUMBER, Kind.QUANTITY)]
        for pair in zip(samples, kinds, strict=True)
    ]
    bares = [[numbers.split_suffix(cell)[0] for cell in cells] for cells in numeric]
    marked = any(re.search("[.,]", cell) for cells in bares for cell in cells)
    usual = (
        ""
        if decimal or not marked
        else numbers.table_decimal(list(chain(*bares)), separator, notes)
    )
    readers: list[Reader] = []
    for found, cells, bare in zip(kinds, numeric, bares, strict=True):
        half = sum(kind not in ABSENT for kind in found) / 2
        if found.count(Kind.STAMP) > half:
            readers.append(TimeReader(any(isinstance(r, TimeReader) for r in readers)))
        else:
            mark = decimal or numbers.evident_decimal(bare) or usual
            readers.append(
                NumberReader(mark, numbers.Suffixes.among(cells), found.count(Kind.WORD) > half)
            )
    return readers


def _holds_text(cells: pa.Array, is_unread: Bools) -> Bools:
    """Which of the cells that gave no value are neither blank nor marks for a missing one."""
    if is_unread.any():
        is_unread[is_unread] = ~matches(cells.filter(is_unread), f"^$|{MISSING}")
    return is_unread
