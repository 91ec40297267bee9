"""From the columns of a table or an array to a recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mardia_core.errors import InputError
from mardia_core.recordings.column import Column
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.signals.long_format import separate_series
from mardia_core.recordings.signals.screening import find_triggers, report_missing, screen_columns
from mardia_core.recordings.signals.sentinels import mask_sentinels
from mardia_core.recordings.signals.wrapped import as_monthly_series
from mardia_core.recordings.time.axes import find_axes, is_ramp
from mardia_core.recordings.time.timing import Rate, find_timing
from mardia_core.recordings.units import unit_in_name
from mardia_core.text import excerpt, quoted


@dataclass(frozen=True)
class Stated:
    """What a file says about its columns.

    `units` is one unit for a lone channel, or one for each position. `coded` names the columns
    that hold event codes.
    """

    rate: Rate | None = None
    missing: Sequence[float] = ()
    units: Sequence[str] = ()
    time_unit: str = ""
    coded: Sequence[str] = ()


def recording_of(
    columns: Sequence[Column], stated: Stated, options: ReadOptions, notes: list[str]
) -> Recording:
    """The columns are in the order of their positions, and of one length."""
    names = [column.name for column in columns]
    columns = [replace(c, unit=c.unit or unit_in_name(c.label)) for c in columns]
    columns, textual = screen_columns(columns, notes)
    _check_column_names(options, names, columns)
    if not options.keep_rows and options.time_column is None and not options.signal_columns:
        columns, textual = as_monthly_series(columns, textual, notes)
    axes = find_axes(columns, options, stated.time_unit, notes)
    axes, is_mixed = separate_series(axes, textual, options.keep_rows, notes)
    signals = axes.signals
    if options.missing is None:
        signals = mask_sentinels(signals, stated.missing, notes)
    if not any(column.present.size for column in signals):
        raise InputError(
            "There are no values to test besides the times. Check the time column and the "
            "missing values."
        )
    timing = find_timing(axes, stated.rate, options, notes)
    signals = report_missing(signals, axes.signals, timing.rows, notes)
    ramps = _ramps(signals, options, notes) if axes.time is None else []
    triggers = find_triggers([c.name for c in signals], options, notes, stated.coded)
    channels = [
        Channel(
            column.name,
            timing.arrange(column.values),
            timing.sample_rate,
            column.unit or _stated_unit(stated, column, len(signals)),
            auxiliary=column.name in (*ramps, *triggers),
        )
        for column in signals
    ]
    return Recording(
        tuple(channels),
        tuple(notes),
        start_time=timing.start_time,
        undated_start=timing.undated_start,
        uneven=timing.uneven or is_mixed,
        columns=tuple(names),
        row_seconds=timing.row_seconds,
        day_first=axes.time.columns[0].day_first if axes.time else None,
        utc_offset=axes.time.columns[0].utc_offset if axes.time else None,
    )


def _check_column_names(options: ReadOptions, names: list[str], columns: Sequence[Column]) -> None:
    for name in filter(None, (options.time_column, *options.signal_columns)):
        if name not in names:
            raise InputError(
                f"There is no column {excerpt(name)}. The columns are {quoted(names, 40)}."
            )
    for name in options.signal_columns:
        if name == options.time_column:
            raise InputError(f"The column {excerpt(name)} can't be both the time and a signal.")
        if all(column.name != name or column.is_time for column in columns):
            raise InputError(f"The column {excerpt(name)} holds no numbers, so it is no signal.")


def _ramps(signals: Sequence[Column], options: ReadOptions, notes: list[str]) -> list[str]:
    ramps = [c.name for c in signals if c.name not in options.signal_columns and is_ramp(c)]
    if len(ramps) in (0, len(signals)) or options.time_column == "":
        return []
    notes.append(
        f"The values of {quoted(ramps, 3)} move in equal steps, like an axis, and are tested only "
        "if chosen. If they are the times, set the time column."
    )
    return ramps


def _stated_unit(stated: Stated, column: Column, channels: int) -> str:
    if len(stated.units) == 1:
        return stated.units[0] if channels == 1 else ""
    return stated.units[column.position] if 0 <= column.position < len(stated.units) else ""
