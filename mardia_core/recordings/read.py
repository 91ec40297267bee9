"""The way in: files or bytes to a recording."""

import hashlib
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

import numpy as np

from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.limits import MAX_FILE_BYTES
from mardia_core.recordings.combine import combine
from mardia_core.recordings.detect import reader_name
from mardia_core.recordings.guards import check_file_size, check_value_count
from mardia_core.recordings.model import Recording, Source
from mardia_core.recordings.option_checks import checked
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.overrides import with_missing_marked, with_sample_rate

Bytes = bytes | bytearray | memoryview
File = str | os.PathLike[str] | Bytes | IO[bytes]
NamedFile = tuple[str, Bytes]

_UNNAMED = "recording"


def read_recording(
    source: File | Sequence[File | NamedFile],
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
    """Read a text table, workbook, WAV, FLAC, EDF, BDF, MATLAB, NumPy, miniSEED or SAC file.

    `source` is a path, bytes, or a file opened in binary mode. A list of those, or of
    `(name, bytes)` pairs, is read as one recording. The content decides the format; `name`
    only labels it. Each decision made on the way is a sentence in the result's `notes`, and
    the keywords overrule those decisions. A format ignores the keywords that don't concern it.

    - `part`: the sheet or array to read, one of the result's `parts`.
    - `sample_rate`: in Hz. Where rates are mixed, that of the fastest channels.
    - `missing`: the values that stand for a missing sample; `()` for none.
    - `channels_in`: "columns" or "rows" of a matrix.
    - `encoding`, `separator`, `decimal`: how a text table is written. " " is any run of spaces.
    - `header_line`: the line or sheet row of the names, from 1; 0 if there are none.
    - `time_column`: the column or vector that holds the times; "" if there is none.
    - `signal_columns`: columns to keep as signals though they look like times or counters.
    - `day_first`: whether 03/04 is the third of April.
    - `keep_rows`: take the samples as they stand, with no reordering and no gaps opened.

    Raises `InputError` for a file that is missing, damaged, too large or of another kind.

    >>> recording = read_recording(b"t,x\\n0.0,3\\n0.5,1\\n1.0,4\\n1.5,1\\n", "demo.csv")
    >>> [(channel.name, channel.sample_rate) for channel in recording.channels]
    [('x', 2.0)]
    """
    options = checked(
        part=part,
        sample_rate=sample_rate,
        missing=missing,
        channels_in=channels_in,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_line=header_line,
        time_column=time_column,
        signal_columns=signal_columns,
        day_first=day_first,
        keep_rows=keep_rows,
    )
    files = _named_files(source, name)
    if len(files) == 1:
        return _read_file(*files[0], options)
    return combine(_read_several(files, options), keep_rows=options.keep_rows)


def _named_files(source: Any, name: str | None) -> list[tuple[str, Any]]:
    several = isinstance(source, list | tuple) and not _is_pair(source)
    entries = list(source) if several else [source]
    if not entries:
        raise InputError("No file was given. Choose at least one.")
    files = []
    for position, entry in enumerate(entries, start=1):
        if _is_pair(entry):
            label, entry = entry
        elif isinstance(entry, str | os.PathLike):
            label = os.fsdecode(entry)
        elif isinstance(entry, Bytes) or hasattr(entry, "read"):
            label = getattr(entry, "name", None)
        else:
            raise InputError(
                f"A recording can't be read from a value of type {type(entry).__name__}. "
                "Give a path, bytes, a binary file, or a list of paths or (name, bytes) pairs."
            )
        if len(entries) == 1:
            label = name or label
        if not isinstance(label, str | os.PathLike) or not label:
            label = _UNNAMED if len(entries) == 1 else f"{_UNNAMED} {position}"
        files.append((os.path.basename(os.path.normpath(label)), entry))
    return files


def _is_pair(entry: Any) -> bool:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        return False
    return isinstance(entry[0], str) and isinstance(entry[1], Bytes)


def _read_several(files: list[tuple[str, Any]], options: ReadOptions) -> list[Recording]:
    """Read each file. A part or column that is named need only be in some of them."""
    recordings = []
    unnamed = replace(options, part=None, time_column=None, signal_columns=())
    wanted = {options.part, options.time_column, *options.signal_columns} - {None, ""}
    absent = set(wanted)
    values = 0
    for name, file in files:
        with _failures_named(name):
            data = _load(file)
        try:
            recording = _read_file(name, data, options)
        except InputError:
            if not wanted:
                raise
            recording = _read_file(name, data, _fitted(options, _read_file(name, data, unnamed)))
        absent -= {*recording.parts, *recording.columns, *(c.name for c in recording.channels)}
        values += sum(channel.values.size for channel in recording.channels)
        check_value_count(values)
        recordings.append(recording)
    if absent and any(recording.parts or recording.columns for recording in recordings):
        raise InputError(
            f"None of the files has a sheet, array or column named {min(map(str, absent))}. "
            "Choose one that they have."
        )
    return recordings


def _fitted(options: ReadOptions, recording: Recording) -> ReadOptions:
    """The options without the names that this recording doesn't have."""
    columns = ("", *recording.columns)
    return replace(
        options,
        part=options.part if options.part in recording.parts else None,
        time_column=options.time_column if options.time_column in columns else None,
        signal_columns=tuple(name for name in options.signal_columns if name in columns),
    )


def _read_file(name: str, file: File, options: ReadOptions) -> Recording:
    with _failures_named(name):
        data = _load(file)
        reader = late_import(f"mardia_core.recordings.formats.{reader_name(data)}")
        # Stray bit patterns among floats become NaN or infinity, which are dealt with below.
        with np.errstate(all="ignore"):
            recording: Recording = reader.read(data, options)
        if not any(channel.values.size for channel in recording.channels):
            raise InputError("The file holds no samples. Check that it was saved in full.")
    recording = with_sample_rate(with_missing_marked(recording, options), options)
    return replace(recording, sources=(Source(name, hashlib.sha256(data).hexdigest()),))


def _load(file: File) -> bytes:
    if isinstance(file, Bytes):
        check_file_size(memoryview(file).nbytes)
        return bytes(file)
    if isinstance(file, str | os.PathLike):
        return _load_path(os.path.expanduser(file))
    # An upload keeps its position between reads, so start from the top.
    if hasattr(file, "seekable") and file.seekable():
        file.seek(0)
    if not isinstance(file.read(0), bytes):
        raise InputError('The file is open as text. Open it in binary mode ("rb").')
    blocks, size = [], 0
    while size <= MAX_FILE_BYTES and (block := file.read(2**22)):
        blocks.append(block)
        size += len(block)
    check_file_size(size)
    return b"".join(blocks)


def _load_path(path: str) -> bytes:
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("This is a folder. Choose the files inside it.")
        if stat.S_ISREG(status.st_mode):
            check_file_size(status.st_size)
        with open(path, "rb") as file:
            return _load(file)
    except FileNotFoundError:
        raise InputError(f"There is no file at {path}. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"The file can't be opened ({error.strerror}). Check its path and permissions."
        ) from error


@contextmanager
def _failures_named(name: str) -> Iterator[None]:
    """Say which file failed. On damaged files, libraries raise errors of every type."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error.__cause__
    except ImportError:
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"{name}: The file is damaged or cut short ({detail}). Copy or export it again."
        ) from error
