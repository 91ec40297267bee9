"""Text tables: CSV and its relatives."""

from dataclasses import replace

from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.table import read_table
from mardia_core.recordings.tables.text.decoding import decode
from mardia_core.recordings.tables.text.grid import TextGrid
from mardia_core.recordings.tables.text.tidying import tidy


def read(data: bytes, options: ReadOptions) -> Recording:
    notes: list[str] = []
    text = tidy(decode(data, options.encoding, notes))
    grid = TextGrid(text, options.separator, options.decimal, notes)
    return replace(read_table(grid, options, notes), format="text table")
