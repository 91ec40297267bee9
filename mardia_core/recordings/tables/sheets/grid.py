"""A sheet of a workbook as a grid of cells."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import accumulate, chain, islice

import numpy as np
import pyarrow as pa
from python_calamine import CalamineSheet

from mardia_core.errors import InputError
from mardia_core.recordings.tables.grid import Block, Cells, Row, spread
from mardia_core.recordings.tables.sheets.sizes import check_extent
from mardia_core.recordings.tables.values.numbers import table_decimal
from mardia_core.recordings.tables.values.suffixes import split_suffix
from mardia_core.recordings.time.typed import SERIAL_ZERO

_BATCH_CELLS = 100_000
_HARMLESS_AREA = 1_000_000
_MOST_AREA_PER_CELL = 50


class SheetGrid:
    """Numbers and times keep their values. They are put in writing only to study the layout."""

    separator = ""
    is_closed = True

    def __init__(
        self, rows: Callable[[], Iterable[Sequence[object]]], height: int, decimal: str | None
    ) -> None:
        self._rows, self.height, self.decimal = rows, height, decimal

    def rows(self) -> Iterator[Row]:
        for line, cells in enumerate(self._rows(), 1):
            yield Row(line, [_written(cell, self.decimal or ".") for cell in cells])

    def blocks(self, first_line: int, width: int) -> Iterator[Block]:
        rows = islice(self._rows(), first_line - 1, None)
        while batch := list(islice(rows, max(100, _BATCH_CELLS // width))):
            columns = islice(zip(*batch, strict=True), width)
            yield Block.regular(list(map(_typed, columns)), first_line)
            first_line += len(batch)

    def turned(self, lines: Collection[int]) -> "SheetGrid":
        rows = [cells for line, cells in enumerate(self._rows(), 1) if line in lines]
        return SheetGrid(lambda: zip(*rows, strict=True), len(rows[0]) if rows else 0, self.decimal)


def sheet_grid(sheet: CalamineSheet, decimal: str | None, notes: list[str]) -> SheetGrid:
    if sheet.end is None:
        return SheetGrid(list, 0, decimal)
    height, width = sheet.end[0] + 1, sheet.width
    check_extent(height, width)

    def rows() -> Iterator[Sequence[object]]:
        """From the top, so that they keep the numbers that the spreadsheet shows."""
        return (cells[-width:] for cells in sheet.iter_rows())

    filled = (width - cells.count("") for cells in rows())
    if height * width > _HARMLESS_AREA and not any(
        _MOST_AREA_PER_CELL * total > height * width for total in accumulate(filled)
    ):
        raise InputError(
            f"The sheet spans {height:,} rows and {width:,} columns but holds few cells. Delete "
            "the stray cells far from the table, or save it as CSV."
        )
    if decimal is None:
        cells = islice(chain.from_iterable(rows()), _BATCH_CELLS)
        texts = [cell.strip() for cell in cells if isinstance(cell, str) and cell]
        decimal = table_decimal([split_suffix(text)[0] for text in spread(texts, 2000)], "", notes)
    return SheetGrid(rows, height, decimal)


def _written(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    return " ".join(str(cell).splitlines()).strip()


def _typed(cells: Sequence[object]) -> Cells:
    blank = np.full(len(cells), np.nan)
    if set(map(type, cells)) <= {float, int}:
        return Cells(pa.repeat("", len(cells)), np.array(cells, float), blank)
    numbers = np.array([cell if type(cell) in (float, int) else np.nan for cell in cells], float)
    texts = [_written(cell, ".") if isinstance(cell, str | bool) else "" for cell in cells]
    return Cells(pa.array(texts, pa.string()), numbers, np.array(list(map(_seconds, cells))))


def _seconds(cell: object) -> float:
    """The decoder gives one format as a time, a date or both, depending on its size."""
    if isinstance(cell, time):
        cell = datetime.combine(SERIAL_ZERO, cell)
    elif type(cell) is date:
        cell = datetime.combine(cell, time())
    if isinstance(cell, datetime):
        cell = cell - SERIAL_ZERO
    return cell.total_seconds() if isinstance(cell, timedelta) else np.nan
