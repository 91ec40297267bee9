"""The way in: files or bytes to a recording."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import IO

import numpy as np

from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.recordings.combine import combine
from mardia_core.recordings.detect import WITH_COMPANIONS, identify
from mardia_core.recordings.files import Bytes, Companions, File, given_files
from mardia_core.recordings.guards import TooLargeError, check_value_count, failures_named
from mardia_core.recordings.marks import in_order, stretched, trigger_marks
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions, checked, overruled
from mardia_core.recordings.signals.screening import find_triggers
from mardia_core.text import listing

Readable = str | os.PathLike[str] | Bytes | IO[bytes]


def read_recording(
    source: Readable | Sequence[Readable | tuple[str, Bytes]],
    name: str | None = None,
    *,
    part: str | None = None,
    sample_rate: float | None = None,
    missing: Sequence[float] | None = None,
    channels_in: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    time_column: str | None = None,
    signal_columns: Sequence[str] = (),
    day_first: bool | None = None,
    keep_rows: bool = False,
) -> Recording:
    """Read a table, an array file, audio, or a biomedical or seismic recording.

    The content decides the format. Each decision made on the way is a sentence in the result's
    `notes`, and the keywords overrule those decisions. A format ignores those that don't apply.

    Parameters
    ----------
    source
        A path, bytes, or a file opened in binary mode. A list of those, or of (name, bytes) pairs,
        is read as one recording. The samples that a header names come from the same list or,
        given a path, from the same folder.
    name
        A label for the file.
    part
        The sheet, table, array or archive member to read, from the result's `parts`.
    sample_rate
        In Hz. Where rates are mixed, that of the fastest channels.
    missing
        The values that stand for a missing sample, or () for none.
    channels_in
        "columns" or "rows" of a matrix, or "wrapped" for one series that runs row by row.
    encoding, separator, decimal
        How a text table is written. The separator " " is any run of spaces.
    header_line
        The line or sheet row of the names, counted from 1, or 0 if there are none.
    time_column
        The column or vector that holds the times, or "" if there is none.
    signal_columns
        Columns to keep as signals although they look like times or counters.
    day_first
        Whether 03/04 is the third of April.
    keep_rows
        Take the samples as they stand, with no reordering and no gaps opened.

    Returns
    -------
    Recording
        A file that is missing, damaged, too large or of another kind raises `InputError`.

    Examples
    --------
    >>> recording = read_recording(b"t,x\\n0.0,3\\n0.5,1\\n1.0,4\\n1.5,1\\n", "demo.csv")
    >>> [(channel.name, channel.sample_rate) for channel in recording.channels]
    [('x', 2.0)]
    """
    options = checked(locals())
    files = given_files(source, name)
    return _read_together(files, files, options)


def _read_together(chosen: list[File], given: list[File], options: ReadOptions) -> Recording:
    """The `chosen` files as one recording. Their headers find companions among the `given`."""
    read: dict[File, Recording] = {}
    refused: dict[File, str] = {}
    taken: set[File] = set()
    header_stems = set()
    for file in (file for file in chosen if file not in taken):
        companions = Companions(file, given)
        try:
            read[file] = _read_file(file, companions, options, lenient=len(chosen) > 1)
        except InputError as error:
            if len(chosen) == 1 or isinstance(error, TooLargeError):
                raise
            # Samples make no sense alone, and their header may be yet to come.
            refused[file] = str(error)
        if companions.taken:
            taken.update(companions.taken)
            header_stems.add(file.plain_name.stem)
            read = {other: read[other] for other in read if other not in taken}
        check_value_count(sum(c.values.size for found in read.values() for c in found.channels))
    unread = [file for file in refused if file not in taken]
    # A header's complaint says more than that of the samples that it failed to take.
    for file in sorted(unread, key=lambda file: not file.is_header):
        if file.is_header or not read or file.plain_name.stem not in header_stems:
            raise InputError(refused[file])
    recordings = list(read.values())
    if len(chosen) > 1:
        _check_names_found(recordings, options)
    with failures_named():
        recording = combine(recordings, options.keep_rows)
    if unread:
        note = f"Left out {listing([file.name for file in unread])}: no samples were found there."
        recording = replace(recording, notes=(*recording.notes, note))
    return recording


def _read_file(
    file: File, companions: Companions, options: ReadOptions, lenient: bool
) -> Recording:
    """Among several files, a part or column that is named need only be in some: `lenient`."""
    # Values may be as large as floats go, or stray bit patterns. Infinities are dealt with below.
    with failures_named(file.name), np.errstate(all="ignore"):
        data, source = file.open()
        kind = identify(data)
        if kind == "archive" and file.unpacker:
            raise InputError("This is an archive inside an archive. Unpack the outer one.")
        reader = late_import(f"mardia_core.recordings.formats.{kind}")
        extra: list[object] = []
        if kind == "archive":
            extra.append(_read_together)
        elif kind in WITH_COMPANIONS:
            extra.append(companions)
        unnamed = replace(options, part=None, time_column=None, signal_columns=())
        try:
            recording: Recording = reader.read(data, options, *extra)
        except InputError:
            if not lenient or options == unnamed:
                raise
            options = _fitted(options, reader.read(data, unnamed, *extra))
            recording = reader.read(data, options, *extra)
        if not any(channel.values.size for channel in recording.channels):
            raise InputError("The file holds no samples. Check that it was saved in full.")
        if kind != "archive":  # its members have been through this
            recording = _retimed(overruled(recording, options), recording)
        if kind not in ("archive", "edf"):  # EDF's reader knows which bits of a code count
            recording = _with_trigger_marks(recording, options)
    sources = (source, *companions.taken.values())
    return replace(recording, notes=(*companions.notes, *recording.notes), sources=sources)


def _with_trigger_marks(recording: Recording, options: ReadOptions) -> Recording:
    names = find_triggers([channel.name for channel in recording.channels], options, [])
    coded = trigger_marks([c for c in recording.channels if c.auxiliary and c.name in names])
    return replace(recording, marks=in_order([*recording.marks, *coded]))


def _retimed(recording: Recording, as_read: Recording) -> Recording:
    """Marks and pauses stay on their samples when the user sets another rate."""
    old, new = (max(c.sample_rate or 0 for c in r.channels) or 1 for r in (as_read, recording))
    if old == new:
        return recording
    pauses = tuple((start * old / new, stop * old / new) for start, stop in recording.pauses)
    return replace(recording, marks=tuple(stretched(recording.marks, old / new)), pauses=pauses)


def _fitted(options: ReadOptions, recording: Recording) -> ReadOptions:
    """The options without the names that this recording doesn't have."""
    columns = ("", *recording.columns)
    return replace(
        options,
        part=options.part if options.part in recording.parts else None,
        time_column=options.time_column if options.time_column in columns else None,
        signal_columns=tuple(name for name in options.signal_columns if name in columns),
    )


def _check_names_found(recordings: list[Recording], options: ReadOptions) -> None:
    absent = {options.part, options.time_column, *options.signal_columns} - {None, ""}
    for recording in recordings:
        absent -= {*recording.parts, *recording.columns, *(c.name for c in recording.channels)}
    if absent and any(recording.parts or recording.columns for recording in recordings):
        raise InputError(
            f"None of the files has a sheet, array or column named {min(map(str, absent))}. "
            "Choose one that they have."
        )
