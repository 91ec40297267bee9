"""From a file's variables to its recording."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.arrays.clock import Clock, has_time_name, read_clock, role
from mardia_core.recordings.arrays.columns import (
    Column,
    matrix_columns,
    nearest_first,
    vector_columns,
)
from mardia_core.recordings.arrays.neighbors import Neighbors, StatedRate
from mardia_core.recordings.arrays.parts import Part, choose_part, find_parts, holds_codes
from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.column import Column as TableColumn
from mardia_core.recordings.tables.sentinels import mask_sentinels
from mardia_core.recordings.triggers import find_triggers
from mardia_core.text import count, listing

_MOST_TIME_VECTORS_TRIED = 4


def assemble(
    variables: Sequence[Variable], options: ReadOptions, format_name: str, objects: str
) -> Recording:
    """Choose the signals, and find their names and rate.

    `objects` says what this format's undecodable variables are.
    """
    neighbors = Neighbors(variables)
    parts = find_parts(variables, neighbors)
    unread = [variable.name for variable in variables if variable.kind == "object"]
    if not parts:
        held = f", only {objects}" if unread else ""
        raise InputError(
            f"The file holds no array of samples{held}. "
            "Save the signal as a plain numeric vector or matrix."
        )
    part = choose_part(parts, options.part)
    signal = part.members[0]
    notes = _choice_notes(part, parts) if options.part is None else []
    if unread:
        notes.append(f"Left out {listing(unread)}: {objects}.")

    outside = _time_vectors(part, variables, neighbors, options)
    if len(signal.axes) == 2:
        lengths = {column.values.size for column in outside}
        columns, side_notes = matrix_columns(signal, neighbors, lengths, options.channels_in)
        notes += side_notes
    else:
        columns = vector_columns(part.members, neighbors)
    outside = [column for column in outside if column.values.size == columns[0].values.size]
    signals, times, left_out = _sort_columns(columns, outside, options)
    if left_out:
        notes.append(f"Left out {listing(left_out)}: a counter or time axis, not a signal.")

    if gain := next(filter(None, map(neighbors.gain, part.members)), None):
        # Files don't say whether a gain multiplies, divides or has been applied already.
        signals = [replace(column, unit="") for column in signals]
        notes.append(f"The values are as stored, with no unit: {gain.name} is not applied.")

    clock = read_clock(times.label or times.name, times.values, times.unit) if times else None
    if times and clock:
        notes += _rival_time_notes([c for c in columns if c.name in left_out], times, clock)
    rate, rate_notes = _rate(neighbors.rate(signal), times, clock)
    values, value_notes = _in_time_order(signals, clock, options.keep_rows)
    if options.missing is None:
        values = _without_sentinels(signals, values, value_notes)
    coded = [c.name for c in signals if len(part.members) > 1 and holds_codes(c.values)]
    triggers, trigger_notes = find_triggers([column.name for column in signals], options, coded)
    if options.sample_rate is None:
        notes += rate_notes
    elif times:
        notes.append(f"Took {times.name} for the times, not a signal.")
    return Recording(
        channels=tuple(
            Channel(column.name, samples, rate, column.unit, column.name in triggers)
            for column, samples in zip(signals, values, strict=True)
        ),
        notes=(*notes, *value_notes, *trigger_notes),
        format=format_name,
        start_time=clock.start_time if clock else None,
        uneven=bool(clock and (clock.slots is None or clock.slots[-1] >= values[0].size)),
        parts=tuple(other.name for other in parts if other.name),
        part=part.name or None,
        columns=tuple(dict.fromkeys(column.name for column in (*columns, *outside))),
    )


def _choice_notes(part: Part, parts: Sequence[Part]) -> list[str]:
    notes = []
    others = dict.fromkeys(
        member.name
        for other in parts
        for member in other.members
        if other.is_readable and member not in part.members
    )
    if others:
        notes.append(f"Read {part.name}; {listing(list(others), most=4)} can be chosen instead.")
    unreadable = [other.members[0] for other in parts if not other.is_readable]
    if unreadable:
        arrays = listing([f"{array.name} ({array.dimensions})" for array in unreadable], most=4)
        notes.append(
            f"Left out {arrays}: complex, or of more than two dimensions. If the signal is there "
            f"and not in {part.name}, save one trial or slice of it as samples by channels."
        )
    if sum(not has_time_name(member.field) for member in part.members) > 1:
        notes.append(f"Took {part.name}, which have one length, to be simultaneous.")
    return notes


def _time_vectors(
    part: Part, variables: Sequence[Variable], neighbors: Neighbors, options: ReadOptions
) -> list[Column]:
    """The time vectors outside the part that fit one of its axes, nearest first."""
    signal = part.members[0]
    fitting = [
        variable
        for variable in variables
        if variable.kind in ("real", "date")
        and variable.axes in [(length,) for length in signal.axes]
        and variable not in part.members
    ]
    named = [v for v in fitting if v.kind == "date" or has_time_name(v.field)]
    tried = [v for v in fitting if v.name == options.time_column]
    tried += nearest_first(signal, named)[:_MOST_TIME_VECTORS_TRIED]
    columns = (
        Column(v.name, v.field, v.load().ravel(), neighbors.own_unit(v, alone=False)) for v in tried
    )
    return [
        column
        for column in columns
        if column.name == options.time_column or role(column.label, column.values) == "time"
    ]


def _sort_columns(
    columns: list[Column], outside: list[Column], options: ReadOptions
) -> tuple[list[Column], Column | None, list[str]]:
    """The signals, the times if there are any, and the names of the columns that are neither."""
    known = {column.name: column for column in (*outside, *columns)}
    for name in (options.time_column, *options.signal_columns):
        if name and name not in known:
            raise InputError(f"There is no column {name}. Choose one of: {listing(list(known))}.")
    numeric = [column for column in columns if column.values.dtype.kind not in "Mm"]
    roles = {
        column: "signal"
        if column.name in options.signal_columns
        else role(column.label, column.values)
        for column in columns
    }
    times = known[options.time_column] if options.time_column else None
    if options.time_column is None:
        inside = [column for column in columns if roles[column] == "time"]
        named = [c for c in inside if has_time_name(c.label) or c not in numeric]
        times = next(iter([*named, *outside, *inside]), None)
    kept = ("signal", "time") if options.time_column == "" else ("signal",)
    signals = [column for column in numeric if roles[column] in kept and column is not times]
    if not signals:
        # Where everything is a ramp, the ramps are the data.
        if times and times in numeric and not options.time_column:
            times = times if has_time_name(times.label) and len(numeric) > 1 else None
        signals = [column for column in numeric if column is not times]
    if not signals:
        raise InputError("The array holds only times. Choose an array of samples.")
    return signals, times, [c.name for c in columns if c not in signals and c is not times]


def _same_but_for_unit(rate: float, other: float) -> bool:
    thousands = math.log(rate / other, 1000)
    return abs(thousands - round(thousands)) < 0.003


def _rival_time_notes(left_out: list[Column], times: Column, clock: Clock) -> list[str]:
    """Vectors can have one length by chance, each with times of its own."""
    named = [c for c in left_out if has_time_name(c.label) and np.all(c.values[1:] > c.values[:-1])]
    rates = {
        c.name: read_clock(c.label, c.values, c.unit).rate for c in named[:_MOST_TIME_VECTORS_TRIED]
    }
    rivals = [name for name, rate in rates.items() if not _same_but_for_unit(rate, clock.rate)]
    if not rivals:
        return []
    return [
        f"The times in {listing(rivals)} run at another rate than those in {times.name}. "
        "If a channel goes with them, choose its array alone."
    ]


def _rate(
    stated: StatedRate | None, times: Column | None, clock: Clock | None
) -> tuple[float | None, list[str]]:
    """A field that plainly states the rate outranks the times, whose unit is a guess."""
    if stated and stated.hertz and not (stated.loose and clock):
        notes = [f"The sample rate, {stated.hertz:.6g} Hz, comes from {stated.fields[0]}."]
        if times and clock:
            agree = _same_but_for_unit(clock.rate, stated.hertz)
            remark = "" if agree else f"; in {clock.unit} they would give {clock.rate:.6g} Hz"
            notes.append(f"Took {times.name} for the times, not a signal{remark}.")
        return stated.hertz, notes
    if times and clock:
        note = f"Took {times.name} for the times, as {clock.unit}, which gives {clock.rate:.6g} Hz."
        return clock.rate, [note]
    if stated:
        return None, [f"{listing(stated.fields)} give different rates; set the sample rate."]
    return None, []


def _in_time_order(
    signals: list[Column], clock: Clock | None, keep_rows: bool
) -> tuple[list[Floats], list[str]]:
    """The signals as float64, oldest first, with NaN for the rows that the times skip."""
    notes = []
    values = [column.values for column in signals]
    if clock and clock.newest_first and not keep_rows:
        values = [samples[::-1] for samples in values]
        notes.append("The samples were newest first and are put in time order.")
    skipped = 0 if clock is None or clock.slots is None else clock.slots[-1] + 1 - values[0].size
    if clock and clock.slots is not None and skipped and not keep_rows:
        check_value_count(len(values) * (int(clock.slots[-1]) + 1))
        grid = np.full((len(values), clock.slots[-1] + 1), np.nan)
        for row, samples in zip(grid, values, strict=True):
            row[clock.slots] = samples
        notes.append(f"The times skip {count(int(skipped), 'sample')}, marked as missing.")
        return list(grid), notes
    if clock and (clock.slots is None or skipped):
        notes.append("The times are unevenly spaced; the samples are taken as they stand.")
    return [np.array(samples, dtype=np.float64) for samples in values], notes


def _without_sentinels(
    signals: list[Column], values: list[Floats], notes: list[str]
) -> list[Floats]:
    """Arrays often began as tables, so codes for a missing value are found by the same rules."""
    no_text = np.zeros(values[0].size, bool)
    columns = [
        TableColumn(position, signal.label, signal.name, signal.unit, samples, no_text)
        for position, (signal, samples) in enumerate(zip(signals, values, strict=True))
    ]
    return [column.values for column in mask_sentinels(columns, (), notes)]
