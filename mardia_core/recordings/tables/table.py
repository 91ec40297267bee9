"""From a grid of cells to a recording."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mardia_core.errors import InputError
from mardia_core.recordings.column import Column
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.signals.assemble import recording_of
from mardia_core.recordings.signals.screening import holds_numbers
from mardia_core.recordings.signals.wrapped import as_one_series
from mardia_core.recordings.tables.blocks import Row
from mardia_core.recordings.tables.body import read_body
from mardia_core.recordings.tables.layout import lookalikes
from mardia_core.recordings.tables.layout.headers import Header, find_header
from mardia_core.recordings.tables.layout.preamble import read_preamble
from mardia_core.recordings.tables.layout.rows import rows_to_keep, without_stub
from mardia_core.recordings.tables.layout.sections import find_sections
from mardia_core.recordings.tables.layout.shape import Layout, Shape, find_layout, read_head
from mardia_core.recordings.tables.layout.transposing import with_channels_in_columns
from mardia_core.recordings.tables.text.grid import Grid
from mardia_core.recordings.time.timing import Rate
from mardia_core.text import count, distinct_names, excerpt, quoted, warn

# A table or sheet with fewer rows than this is more likely settings or a summary than the data.
ROWS_OF_A_RECORDING = 30


class _Table:
    """What was read from some lines. They may prove to be several `sections`, one its `own`."""

    def __init__(self, grid: Grid, lines: range, options: ReadOptions) -> None:
        self.notes: list[str] = []
        head = read_head(grid, lines, options.header_line)
        layout = find_layout(head, grid.separator, options.header_line)
        if options.header_line is None:
            layout = lookalikes.with_numbers_as_names(layout, self.notes)
        self.layout, self.header = layout, find_header(layout, grid.separator, options.header_line)
        _report_header(layout, self.header, self.notes)
        self.columns, self.rows = read_body(
            grid, layout, self.header, lines[-1], options.day_first, self.notes
        )
        self.sections = find_sections(layout, self.rows, self.columns, lines, options.keep_rows)
        self.own = next(s for s in self.sections if layout.data[0].line in s.lines)


def read_table(grid: Grid, options: ReadOptions, notes: list[str]) -> Recording:
    """The table that `options.part` names, or else the first of some length."""
    if (options.header_line or 0) >= grid.height > 0 and options.channels_in != "rows":
        raise InputError(
            f"No data follows line {options.header_line}: the table has "
            f"{count(grid.height, 'line')}. Set another header line."
        )
    grid, preamble = with_channels_in_columns(grid, options, notes)
    table = _Table(grid, range(1, grid.height + 1), options)
    sections = table.sections
    if len(sections) == 1 and options.part is None:
        return _recording(grid, table, preamble, options, notes)

    names = [f"Table {n}: {s.title}".rstrip(": ") for n, s in enumerate(sections, 1)]
    index = _chosen(table, names, options)
    lines = sections[index].lines
    if options.part is None:
        others = [name for name in names if name != names[index]]
        notes.append(
            f"Of {len(names):,} tables, {quoted([names[index]])} was read, on lines {lines[0]} to "
            f"{lines[-1]}. {quoted(others, 4)} can be chosen instead."
        )
    preamble += table.layout.above if lines.stop > table.layout.data[0].line else []
    if options.header_line and options.header_line not in lines:
        options = replace(options, header_line=None)
    del table
    table = _Table(grid, lines, options)
    if (own := table.own) is not table.sections[-1]:
        notes.append(f"Another table begins on line {own.lines.stop} and was left out.")
        table = _Table(grid, range(lines.start, own.lines.stop), options)
    recording = _recording(grid, table, preamble, options, notes)
    return replace(recording, parts=tuple(names), part=names[index])


def _chosen(table: _Table, names: list[str], options: ReadOptions) -> int:
    if options.part is None:
        first = table.sections.index(table.own)
        heights = [min(section.height, ROWS_OF_A_RECORDING) for section in table.sections[first:]]
        return first if options.header_line else first + heights.index(max(heights))
    if len(names) == 1:
        raise InputError(
            "There is one table, and no sheets or arrays to choose from. Leave that unset."
        )
    number = re.fullmatch(r"(?i)table (\d{1,6})(:.*)?", options.part)
    if not number or not 0 < int(number[1]) <= len(names):
        raise InputError(f"There is no {excerpt(options.part)}. Choose one of {quoted(names, 12)}.")
    return int(number[1]) - 1


def _recording(
    grid: Grid, table: _Table, preamble: Sequence[Row], options: ReadOptions, notes: list[str]
) -> Recording:
    layout, shape = table.layout, table.layout.shape
    notes += table.notes
    # Settings may also stand to the left of the first rows.
    margin = shape.value_columns[0]
    beside = [row._replace(cells=row.cells[:margin]) for row in layout.data[:40] if margin > 1]
    stated, samples = read_preamble([*beside, *layout.above], preamble)

    keep = rows_to_keep(table.rows, shape, len(table.header.names), notes)
    columns = [column.keeping(keep) for column in table.columns]
    table.columns.clear()
    columns = [column for column in columns if not _is_margin(column, shape)]
    names = distinct_names([column.label for column in columns])
    columns = [replace(column, name=name) for column, name in zip(columns, names, strict=True)]
    if series := as_one_series(columns, samples, options.channels_in, notes):
        return recording_of([series], stated, options, notes)

    keep = without_stub(table.rows, keep, shape, grid.is_closed, notes)[keep]
    columns = [column.keeping(keep) for column in columns]
    numeric = [column for column in columns if holds_numbers(column)]
    if numeric and not options.keep_rows:
        keep = lookalikes.rows_without_tallies(numeric, notes)
        if rate := lookalikes.leading_rate(numeric, notes):
            keep[:2], stated = False, replace(stated, rate=Rate(rate))
        if keep[0] and options.header_line is None:
            lookalikes.report_doubtful_first_row(numeric, layout.data[0].line, notes)
        columns = [column.keeping(keep) for column in columns]
    check_value_count(len(numeric) * int(keep.sum()))
    return recording_of(columns, stated, options, notes)


def _is_margin(column: Column, shape: Shape) -> bool:
    """An unnamed column that is empty, or holds a few remarks and settings beside the data."""
    if column.label or column.position in shape.value_columns:
        return False
    rows, texts = column.values.size, int(column.is_text.sum())
    most = min(40, 0.8 * rows) if texts else min(5, 0.1 * rows)
    return column.is_time or column.present.size + texts <= most


def _report_header(layout: Layout, header: Header, notes: list[str]) -> None:
    skipped = [row for row in layout.above if any(row.cells) and row.line not in header.lines]
    if skipped:
        names = f"from line {header.lines[0]}" if header.lines else "not given"
        notes.append(
            f"The data begins on line {layout.data[0].line}, below "
            f"{count(len(skipped), 'line')} of preamble. The column names are {names}; "
            "if that is wrong, set the header line."
        )
    if header.names and len(header.names) == layout.shape.value_columns[-1]:
        warn(
            notes,
            "The header has one name fewer than there are columns, so the last is taken to have "
            "none. If it is the first that has none, every name is one column too far left: add "
            "a name for it.",
        )
    last_header_line = max(header.lines, default=layout.data[0].line)
    below = [row for row in layout.above if row.line > last_header_line]
    # In a single column, a blank line is all that shows of a missing sample.
    is_single = len(layout.shape.kinds) == 1
    if empty := sum((is_single or bool(row.cells)) and not any(row.cells) for row in below):
        notes.append(f"Skipped {count(empty, 'empty row')} before the first values.")
