"""Tables that hold a channel in each row."""

from collections.abc import Sequence

import pyarrow as pa

from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.tables.cells import VALUES, Kind, is_comment, kind_of
from mardia_core.recordings.tables.grid import CellGrid, Grid, Row, spread
from mardia_core.recordings.tables.layout import MAX_COLUMNS

_SHORTEST_SIGNAL = 30


def lies_in_rows(grid: Grid, head: Sequence[Row]) -> bool:
    """Whether the table is much wider than long, with no row that names its columns."""
    rows = [row for row in head if len(row.cells) >= max(_SHORTEST_SIGNAL, 2 * grid.height)]
    rows = [row for row in rows if not is_comment(row.cells[0])]
    long_rows = [row for row in rows[:5] if 2 * sum(map(bool, row.cells)) > len(row.cells)]
    return bool(long_rows) and all(map(_holds_values, long_rows))


def transpose(grid: Grid) -> tuple[Grid, list[Row]]:
    """The rows of values as columns, and the other rows above them."""
    columns: list[pa.Array] = []
    preamble: list[Row] = []
    longest = 0
    for row in grid.rows():
        if _holds_values(row) and not is_comment(row.cells[0]):
            columns.append(pa.array(row.cells, pa.string()))
            longest = max(longest, len(row.cells))
            check_value_count(len(columns) * longest)
        elif not columns:
            preamble.append(row)
        if len(columns) > MAX_COLUMNS:
            raise InputError(
                f"With a channel in each row there would be more than {MAX_COLUMNS:,} channels. "
                "Set the channels to lie in columns."
            )
    padded = [pa.concat_arrays([cells, pa.repeat("", longest - len(cells))]) for cells in columns]
    return CellGrid(padded, grid.decimal, grid.separator), preamble


def _holds_values(row: Row) -> bool:
    kinds = [kind_of(cell) for cell in spread([cell for cell in row.cells if cell], 50)]
    return sum(kind in VALUES for kind in kinds) > max(1, kinds.count(Kind.WORD))
