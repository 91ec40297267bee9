"""The recordings of a survey. None is read before its turn."""

import io
import os
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from mardia_core.analysis.folders import (
    belong_together,
    files_among,
    natural_order,
    recordings_among,
)
from mardia_core.errors import InputError
from mardia_core.limits import MAX_SURVEY_FILES, MAX_SURVEY_ZIP_BYTES
from mardia_core.preparation.inputs import as_recording
from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.recordings.files import given_files, readable_name
from mardia_core.recordings.guards import check_file_size, check_unpackable
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.read import read_recording
from mardia_core.text import distinct_names, quoted

Load = Callable[[], bytes]


class Entry(NamedTuple):
    """`open` gives a path, a `Recording`, or (name, bytes) pairs of a file and its companions.

    An upload's `identity` stays the same when further uploads change its name or its place.
    """

    name: str
    open: Callable[[], Any]
    identity: Hashable = None

    def read(self, options: ReadOptions) -> Recording:
        found = self.open()
        return found if isinstance(found, Recording) else read_recording(found, **asdict(options))


def entries_of(sources: Any) -> list[Entry]:
    """In the natural order of their names. A zip that comes alone stands for a folder."""
    given = listed(sources)
    _check_count(len(given))
    paths = files_among(one for one in given if isinstance(one, str | os.PathLike))
    in_memory = [one for one in given if _is_data(one)]
    others = [one for one in given if not (isinstance(one, str | os.PathLike) or _is_data(one))]
    uploads = given_files(others, None) if others else []
    names = [path.name for path in paths] + [file.name for file in uploads]
    if len(given) == len(names) == 1 and _is_zip(names[0]):
        entries = _members(paths[0] if paths else io.BytesIO(uploads[0].load()))
    else:
        twins = len({path.name for path in paths}) < len(paths)
        entries = [Entry(str(p) if twins else p.name, partial(Path, p)) for p in paths]
        entries += _with_companions([(file.name, file.load) for file in uploads])
    entries.sort(key=lambda entry: natural_order(entry.name))
    # Data in memory keeps the order in which it was given.
    for number, one in enumerate(in_memory, start=1):
        one = recording_of(one) if isinstance(one, Prepared) else one
        name = one.name if isinstance(one, Recording) else ""
        entries.append(Entry(name or f"recording {number}", partial(_recording, one)))
    return _named_apart(entries)


def entries_among(files: Sequence[tuple[str, bytes]]) -> list[Entry]:
    """Of uploads, which may come in several turns. Every zip among them stands for a folder."""
    zips = [(name, content) for name, content in files if _is_zip(name)]
    loose = [(name, partial(bytes, content)) for name, content in files if not _is_zip(name)]
    # A header's samples may come in a later upload, so its companions count too.
    entries = [one._replace(identity=_digest(one.open())) for one in _with_companions(loose)]
    for name, content in zips:
        try:
            members = _members(io.BytesIO(content))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        folder = f"{name}/" if len(files) > 1 else ""
        digest = _digest([(name, content)])
        entries += [
            Entry(folder + one.name, one.open, (digest, place)) for place, one in enumerate(members)
        ]
    return _named_apart(sorted(entries, key=lambda entry: natural_order(entry.name)))


def _digest(files: Sequence[tuple[str, bytes]]) -> Hashable:
    return tuple((name, len(content), hash(content)) for name, content in files)


def unopened(sources: Sequence[Any]) -> list[str]:
    """A sentence on the folders inside those that were given, if there are any."""
    folders = (Path(s) for s in sources if isinstance(s, str | os.PathLike) and os.path.isdir(s))
    inner = [p for folder in folders for p in sorted(folder.glob("[!.]*")) if os.path.isdir(p)]
    if not inner:
        return []
    names = quoted([readable_name(path.name) for path in inner], 3)
    return [f"Folders inside the folder weren't opened: {names}. Give them too, to include them."]


def listed(sources: Any) -> list[Any]:
    if isinstance(sources, np.ndarray) and sources.dtype.kind in "biufc":
        raise InputError(
            "One array could be one recording or many. Give a list with an array for each, such "
            "as list(x) if each row is one."
        )
    is_file = isinstance(sources, str | os.PathLike | bytes) or hasattr(sources, "read")
    if is_file or isinstance(sources, Recording | Prepared) or hasattr(sources, "columns"):
        return [sources]
    try:
        return list(sources)
    except TypeError:
        raise InputError("Give a folder, a zip, or a list of files or recordings.") from None


def _is_data(source: Any) -> bool:
    return isinstance(source, Recording | Prepared | np.ndarray) or hasattr(source, "iloc")


def _recording(data: Any) -> Recording:
    recording, notes = as_recording(data, None)
    return replace(recording, notes=tuple(notes)) if notes else recording


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _named_apart(entries: Sequence[Entry]) -> list[Entry]:
    _check_count(len(entries))
    names = distinct_names([readable_name(entry.name) for entry in entries])
    return [entry._replace(name=name) for entry, name in zip(entries, names, strict=True)]


def _check_count(files: int) -> None:
    if not files:
        raise InputError("There is no recording to survey. Choose a folder, a zip or some files.")
    if files > MAX_SURVEY_FILES:
        raise InputError(
            f"A survey takes at most {MAX_SURVEY_FILES:,} files, and there are {files:,}. "
            "Take every tenth, or split them and use a saved baseline."
        )


def _members(source: Path | io.BytesIO) -> list[Entry]:
    try:
        archive = zipfile.ZipFile(source)
    except (OSError, zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise InputError(f"Can't open the zip ({error}). Make it again, or unpack it.") from None
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX/")
    ]
    _check_count(len(members))
    if sum(member.file_size for member in members) > MAX_SURVEY_ZIP_BYTES:
        raise InputError(
            f"The zip unpacks to more than {MAX_SURVEY_ZIP_BYTES >> 20:,} MB. Unpack it, and run "
            "`mardia survey` on the folder."
        )
    shared = posixpath.commonpath([posixpath.dirname(m.filename.lstrip("/")) for m in members])
    return _with_companions(
        [
            (m.filename.lstrip("/").removeprefix(shared + "/"), partial(_unpack, archive, m))
            for m in members
        ]
    )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    check_file_size(member.file_size)
    check_unpackable(member)
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError("Its part of the zip is damaged. Make the zip again.") from None


def _with_companions(files: Sequence[tuple[str, Load]]) -> list[Entry]:
    own = set(recordings_among([name for name, _ in files]))
    rest: dict[PurePosixPath, dict[str, Load]] = {}
    for name, load in files:
        if name not in own:
            rest.setdefault(_stem(name), {})[name] = load

    def opened(name: str, load: Load, near: Mapping[str, Load]) -> list[tuple[str, bytes]]:
        return [(name, load()), *((n, near[n]()) for n in near if belong_together(name, n))]

    return [
        Entry(name, partial(opened, name, load, rest.get(_stem(name), {})))
        for name, load in files
        if name in own
    ]


def _stem(name: str) -> PurePosixPath:
    path = PurePosixPath(name.lower())
    return path.parent / path.stem
