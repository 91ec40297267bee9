"""From a file's variables to its recording."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import cycle
from typing import Any

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.columns import matrix_columns, time_vectors, vector_columns
from mardia_core.recordings.arrays.neighbors import Neighbors
from mardia_core.recordings.arrays.parts import Part, choose_part, find_parts, holds_codes
from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import Piece, lay_out, seconds_after_first
from mardia_core.recordings.signals.assemble import Stated, recording_of
from mardia_core.recordings.signals.screening import holds_numbers
from mardia_core.recordings.signals.wrapped import as_one_series
from mardia_core.recordings.time.axes import is_time
from mardia_core.recordings.units import seconds_in
from mardia_core.text import listing, with_names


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

    times = time_vectors(part.members, variables, neighbors, options.time_column)
    if len(signal.axes) == 2:
        lengths = {column.values.size for column in times}
        columns = matrix_columns(signal, neighbors, lengths, options.channels_in, notes)
    else:
        columns = vector_columns(part.members, neighbors)
    if options.channels_in == "wrapped" and (one := as_one_series(columns, None, "wrapped", notes)):
        columns = [one]
    if not any(map(holds_numbers, columns)):
        raise InputError("The array holds only times or missing values. Choose one of samples.")
    names = dict.fromkeys(column.name for column in columns)
    times = [c for c in times if c.values.size == columns[0].values.size and c.name not in names]
    has_own_time = any(column.label and is_time(column) for column in columns)
    is_wanted = options.time_column != "" and (signal.times or not has_own_time)
    nearest = [c for c in times[:1] if is_wanted or c.name == options.time_column]
    # An axis of times outranks a rate attribute, and the step of 1 that stands for none.
    is_timed = signal.times and any(c.is_time or seconds_in(c.unit) for c in nearest)
    is_unset = signal.rate and signal.rate.hertz == 1 and (nearest or has_own_time)
    rate = None if is_timed or is_unset else neighbors.rate(signal, notes)
    coded = [c.name for c in columns if len(part.members) > 1 and holds_codes(c.values)]
    notes += with_names((note, member.name) for member in part.members for note in member.notes)
    recording = recording_of([*nearest, *columns], Stated(rate, coded=coded), options, notes)
    if not recording.start_time:
        starts = dict(zip(names, cycle(member.start for member in part.members)))
        recording = _started(recording, [starts.get(c.name) for c in recording.channels], options)

    if gain := next(filter(None, map(neighbors.gain, part.members)), None):
        # Files don't say whether a gain multiplies, divides or has been applied already.
        note = f"The values are as stored, with no unit: {gain.name} is not applied."
        channels = tuple(replace(channel, unit="") for channel in recording.channels)
        recording = replace(recording, channels=channels, notes=(*recording.notes, note))
    return replace(
        recording,
        format=format_name,
        marks=signal.marks,
        parts=tuple(other.name for other in parts if other.name),
        part=part.name or None,
        columns=(*names, *(column.name for column in times)),
    )


def _started(recording: Recording, starts: list[Any], options: ReadOptions) -> Recording:
    """The recording with its start, and its channels aligned if their starts differ."""
    starts = [start or 0.0 for start in starts]
    seconds = seconds_after_first(starts)
    if any(seconds) and recording.channels[0].sample_rate and not options.keep_rows:
        channels, notes = lay_out(list(map(Piece.of, recording.channels, seconds)), False)
        notes.insert(0, "The channels differ in their start times, and are aligned by them.")
        recording = replace(recording, channels=channels, notes=(*recording.notes, *notes))
    first = starts[seconds.index(0) if seconds else 0]
    if isinstance(first, datetime):
        return replace(recording, start_time=first)
    return replace(recording, undated_start=first or recording.undated_start)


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
    if sum(not member.names_time for member in part.members) > 1:
        notes.append(f"Took {part.name}, which have one length, to be simultaneous.")
    return notes
