"""Text tables: CSV and its relatives."""

from dataclasses import replace

from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.decoding import decode
from mardia_core.recordings.tables.table import check_options, read_table
from mardia_core.recordings.tables.text_grid import TextGrid
from mardia_core.recordings.tables.tidying import tidy


def read(data: bytes, options: ReadOptions) -> Recording:
    check_options(options)
    if options.part is not None:
        raise InputError("A text table has no sheets or arrays to choose from. Leave that unset.")
    notes: list[str] = []
    text = tidy(decode(data, options.encoding, notes))
    grid = TextGrid(text, options.separator, options.decimal, notes)
    return replace(read_table(grid, options, notes), format="text table")
