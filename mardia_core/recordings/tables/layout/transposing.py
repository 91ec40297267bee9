"""Tables that hold a channel in each row."""

from itertools import islice

from mardia_core.recordings.column import MOST_COLUMNS
from mardia_core.recordings.guards import check_count
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.blocks import Row
from mardia_core.recordings.tables.layout.shape import holds_values, read_head
from mardia_core.recordings.tables.text.grid import Grid
from mardia_core.recordings.tables.values.cells import is_comment
from mardia_core.text import warn

_SHORTEST_SIGNAL = 30


def with_channels_in_columns(
    grid: Grid, options: ReadOptions, notes: list[str]
) -> tuple[Grid, list[Row]]:
    """The grid to read, and any preamble that turning it left behind."""
    if options.channels_in != "rows":
        if options.channels_in or options.header_line or not _lies_in_rows(grid):
            return grid, []
        warn(
            notes,
            "The table is much wider than long, so each row was read as a channel. If that is "
            "wrong, set the channels to lie in columns.",
        )
    filled = (row.line for row in grid.rows() if holds_values(row) and not is_comment(row.cells[0]))
    lines = list(islice(filled, MOST_COLUMNS + 1))
    check_count(len(lines), MOST_COLUMNS, "channels in rows", "Set the channels to lie in columns.")
    return grid.turned(set(lines)), read_head(grid, range(1, min(lines, default=1)), None)


def _lies_in_rows(grid: Grid) -> bool:
    """Whether the table is much wider than long, with no row that names its columns."""
    if grid.height > 4 * MOST_COLUMNS:
        return False
    head = read_head(grid, range(1, grid.height + 1), None)
    rows = [row for row in head if len(row.cells) >= max(_SHORTEST_SIGNAL, 2 * grid.height)]
    rows = [row for row in rows if not is_comment(row.cells[0])]
    long_rows = [row for row in rows[:5] if 2 * sum(map(bool, row.cells)) > len(row.cells)]
    return bool(long_rows) and all(map(holds_values, long_rows))
