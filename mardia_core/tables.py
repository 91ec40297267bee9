"""A table of results, as every output shows it, and its form in plain text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Table(NamedTuple):
    """Cells as they are shown. `marked` rows are those that reject.

    `records` holds the same facts unrounded, one mapping a row, and leaves no row out.
    """

    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    marked: tuple[int, ...] = ()
    marked_cells: tuple[tuple[int, int], ...] = ()
    name: str = ""
    records: Sequence[Mapping[str, Any]] = ()

    def __str__(self) -> str:
        return plain_table(self.header, self.rows)


def plain_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Columns aligned for a fixed-width font."""

    def width(cell: str) -> int:
        return len(cell) - cell.count("\N{COMBINING CIRCUMFLEX ACCENT}")

    lines = [header, *rows]
    widths = [max(width(cell) for cell in column) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell + " " * (room - width(cell)) for cell, room in zip(line, widths, strict=True)
        ).rstrip()
        for line in lines
    )
