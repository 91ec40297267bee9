"""A sheet of a workbook, written out in full precision as the text of a table."""

import io
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice

from python_calamine import CalamineSheet

from mardia_core.errors import InputError
from mardia_core.recordings.tables.blocks import spread
from mardia_core.recordings.tables.sheets.sizes import check_extent
from mardia_core.recordings.tables.text.grid import Grid
from mardia_core.recordings.tables.text.separators import SHEET
from mardia_core.recordings.tables.values.numbers import split_suffix, table_decimal

_CELLS_EXAMINED = 100_000
_HARMLESS_AREA = 1_000_000
_MOST_AREA_PER_CELL = 50


def sheet_grid(sheet: CalamineSheet, decimal: str | None, notes: list[str]) -> Grid:
    if sheet.end is None:
        return Grid(b"", SHEET, decimal, notes)
    height, width = sheet.end[0] + 1, sheet.width
    check_extent(height, width)

    def rows() -> Iterator[Sequence[object]]:
        """From the top, so that they keep the numbers that the spreadsheet shows."""
        return (cells[-width:] for cells in sheet.iter_rows())

    area, filled = height * width, accumulate(width - cells.count("") for cells in rows())
    if area > _HARMLESS_AREA and not any(_MOST_AREA_PER_CELL * total > area for total in filled):
        raise InputError(
            f"The sheet spans {height:,} rows and {width:,} columns but holds few cells. Delete "
            "the stray cells far from the table, or save it as CSV."
        )
    if decimal is None:
        cells = islice(chain.from_iterable(rows()), _CELLS_EXAMINED)
        texts = [cell.strip() for cell in cells if isinstance(cell, str) and cell]
        decimal = table_decimal([split_suffix(text)[0] for text in spread(texts, 2000)], "", notes)
    text = io.BytesIO()
    for row in rows():
        line = SHEET.join([_written(cell, decimal) for cell in row]) or '""'  # a lone empty cell
        text.write(f"{line}\n".encode())
    return Grid(text.getvalue(), SHEET, decimal, notes)


def _written(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    text = " ".join(str(cell).splitlines()).strip()
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text
