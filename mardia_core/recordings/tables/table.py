"""From a grid of cells to a recording."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Bools
from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.axes import find_axes
from mardia_core.recordings.tables.body import read_body
from mardia_core.recordings.tables.column import Column
from mardia_core.recordings.tables.counters import is_ramp
from mardia_core.recordings.tables.first_row import report_doubtful_first_row, with_numbers_as_names
from mardia_core.recordings.tables.grid import Grid, Row
from mardia_core.recordings.tables.headers import Header, find_header
from mardia_core.recordings.tables.layout import Layout, find_layout, read_head
from mardia_core.recordings.tables.long_format import separate_series
from mardia_core.recordings.tables.monthly import as_monthly_series
from mardia_core.recordings.tables.preamble import Stated, read_preamble
from mardia_core.recordings.tables.screening import report_missing, screen_columns
from mardia_core.recordings.tables.sentinels import mask_sentinels
from mardia_core.recordings.tables.tallies import leading_rate, rows_without_tallies, unwrapped
from mardia_core.recordings.tables.timing import find_timing
from mardia_core.recordings.tables.transposing import lies_in_rows, transpose
from mardia_core.recordings.triggers import find_triggers
from mardia_core.text import count, quoted


def check_options(options: ReadOptions) -> None:
    if options.decimal not in (None, ".", ","):
        raise InputError("The decimal mark must be a point or a comma.")
    if options.channels_in not in (None, "columns", "rows"):
        raise InputError('The channels must lie in "columns" or in "rows".')
    if options.header_line is not None and options.header_line < 0:
        raise InputError("The header line is counted from 1, or is 0 if there are no names.")


# Values may be as large as floats go, and a column that overflows is simply no time axis.
@np.errstate(all="ignore")
def read_table(grid: Grid, options: ReadOptions, notes: list[str]) -> Recording:
    grid, head, preamble = _with_channels_in_columns(grid, options, notes)
    layout = find_layout(head, grid.separator, options.header_line)
    if options.header_line is None:
        layout = with_numbers_as_names(layout, notes)
    header = find_header(layout, grid.separator, options.header_line)
    stated = read_preamble([*preamble, *_rows_around_data(layout)])
    _report_header(layout, header, notes)

    columns = read_body(grid, layout, header, notes)
    numeric, stamped, textual, names = screen_columns(columns, layout.shape, notes)
    del columns
    _check_column_names(options, names, numeric)
    if not stamped and options.channels_in is None:
        numeric = unwrapped(numeric, stated.count, notes)
    if not options.keep_rows:
        keep = rows_without_tallies(numeric, notes)
        if rate := leading_rate(numeric, notes):
            keep[:2], stated = False, replace(stated, sample_rate=rate)
        if keep[0] and options.header_line is None:
            report_doubtful_first_row(numeric, layout.data[0].line, notes)
        numeric, stamped, textual = (
            [column.keeping(keep) for column in columns] for columns in (numeric, stamped, textual)
        )
        if not stamped and options.time_column is None and not options.signal_columns:
            numeric, textual = as_monthly_series(numeric, textual, notes)
    check_value_count(len(numeric) * numeric[0].values.size)

    axes = find_axes(numeric, stamped, options, stated.time_unit, notes)
    axes, is_mixed = separate_series(axes, textual, options.keep_rows, notes)
    signals = axes.signals
    if options.missing is None:
        signals = mask_sentinels(signals, stated.missing, notes)
    if not any(column.present.size for column in signals):
        raise InputError(
            "The table has no values to test besides its times. Check the time column and the "
            "missing values."
        )
    timing = find_timing(axes, _empty_rows(axes.signals), stated.sample_rate, options, notes)
    signals = report_missing(signals, axes.signals, timing, notes)
    ramp = _leading_ramp(signals, options, notes) if axes.time is None else None
    triggers, trigger_notes = find_triggers([column.name for column in signals], options)
    channels = [
        Channel(
            column.name,
            timing.arrange(column.values),
            timing.sample_rate,
            column.unit or _stated_unit(stated, column, len(signals)),
            auxiliary=column is ramp or column.name in triggers,
        )
        for column in signals
    ]
    return Recording(
        tuple(channels),
        (*notes, *trigger_notes),
        start_time=timing.start_time,
        uneven=timing.uneven or is_mixed,
        columns=tuple(names),
    )


def _with_channels_in_columns(
    grid: Grid, options: ReadOptions, notes: list[str]
) -> tuple[Grid, list[Row], list[Row]]:
    """The grid to read, its first rows, and any preamble that turning it left behind."""
    head: list[Row] = []
    if options.channels_in != "rows":
        if (options.header_line or 0) >= grid.height > 0:
            raise InputError(
                f"No data follows line {options.header_line}: the table has "
                f"{count(grid.height, 'line')}. Set another header line."
            )
        head = read_head(grid, options.header_line)
        if options.channels_in or options.header_line or not lies_in_rows(grid, head):
            return grid, head, []
        notes.append(
            "The table is much wider than long, so each row was read as a channel. If that is "
            "wrong, set the channels to lie in columns."
        )
    grid, preamble = transpose(grid)
    return grid, read_head(grid, options.header_line), preamble


def _rows_around_data(layout: Layout) -> list[Row]:
    """The rows above the data, and the settings that may stand to the left of its first rows."""
    margin = layout.shape.value_columns[0]
    beside = [row._replace(cells=row.cells[:margin]) for row in layout.data[:40] if margin > 1]
    return [*beside, *layout.above]


def _report_header(layout: Layout, header: Header, notes: list[str]) -> None:
    skipped = [row for row in layout.above if any(row.cells) and row.line not in header.lines]
    if skipped:
        names = f"from line {header.lines[0]}" if header.lines else "not given"
        notes.append(
            f"The data begins on line {layout.data[0].line}, below "
            f"{count(len(skipped), 'line')} of preamble. The column names are {names}; "
            "if that is wrong, set the header line."
        )
    last_header_line = max(header.lines, default=layout.data[0].line)
    below = [row for row in layout.above if row.line > last_header_line]
    # In a single column, a blank line is all that shows of a missing sample.
    is_single = len(layout.shape.kinds) == 1
    if empty := sum((is_single or bool(row.cells)) and not any(row.cells) for row in below):
        notes.append(f"Skipped {count(empty, 'empty row')} before the first values.")


def _check_column_names(options: ReadOptions, names: list[str], numeric: Sequence[Column]) -> None:
    for name in filter(None, (options.time_column, *options.signal_columns)):
        if name not in names:
            raise InputError(
                f"There is no column {excerpt(name)}. The columns are {quoted(names, 40)}."
            )
    for name in options.signal_columns:
        if name == options.time_column:
            raise InputError(f"The column {excerpt(name)} can't be both the time and a signal.")
        if all(column.name != name for column in numeric):
            raise InputError(f"The column {excerpt(name)} holds no numbers, so it is no signal.")


def _empty_rows(signals: Sequence[Column]) -> Bools:
    is_empty = np.ones(signals[0].values.size, bool)
    for column in signals:
        is_empty &= np.isnan(column.values)
    return is_empty


def _leading_ramp(
    signals: Sequence[Column], options: ReadOptions, notes: list[str]
) -> Column | None:
    first = signals[0]
    is_wanted = first.name in options.signal_columns or options.time_column == ""
    if len(signals) == 1 or is_wanted or not is_ramp(first):
        return None
    notes.append(
        f"{excerpt(first.name)} moves in equal steps, like an axis, so it is tested only if "
        "chosen. If it is the time, set the time column."
    )
    return first


def _stated_unit(stated: Stated, column: Column, channels: int) -> str:
    if len(stated.units) == 1:
        return stated.units[0] if channels == 1 else ""
    return stated.units[column.position] if column.position < len(stated.units) else ""
