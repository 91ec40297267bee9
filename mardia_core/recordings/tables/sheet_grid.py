"""A sheet of a workbook as a grid of cells."""

from datetime import datetime, timedelta
from itertools import islice

import pyarrow as pa
from python_calamine import CalamineSheet

from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.tables.grid import CellGrid, spread
from mardia_core.recordings.tables.numbers import split_suffix, table_decimal

_BATCH_CELLS = 100_000


def sheet_grid(sheet: CalamineSheet, decimal: str | None, notes: list[str]) -> CellGrid:
    """Cells are written out without loss, so that one reader serves typed and text cells alike."""
    if sheet.end is None:
        return CellGrid([], decimal)
    check_value_count(sheet.height * sheet.width)
    height, width = sheet.end[0] + 1, sheet.end[1] + 1
    rows = sheet.iter_rows()
    batches: list[list[pa.Array]] = []
    while batch := list(islice(rows, max(100, _BATCH_CELLS // width))):
        if decimal is None:
            texts = [cell.strip() for row in batch for cell in row if isinstance(cell, str)]
            numbers = [split_suffix(text)[0] for text in spread(list(filter(None, texts)), 2000)]
            decimal = table_decimal(numbers, "", notes)
        columns = list(zip(*batch, strict=True))[-sheet.width :]
        batches.append([pa.array([_text(c, decimal) for c in cells]) for cells in columns])
    # Rows keep the numbers that the spreadsheet shows.
    above = pa.repeat("", height - sum(len(batch[0]) for batch in batches))
    return CellGrid(
        [pa.concat_arrays([above, *parts]) for parts in zip(*batches, strict=True)], decimal
    )


def _text(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    if isinstance(cell, str):
        return " ".join(cell.splitlines()).strip()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return cell.isoformat(" ") if isinstance(cell, datetime) else str(cell)
