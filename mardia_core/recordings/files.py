"""From paths, uploads and compressed files to bytes, and from a header to the files it names."""

import hashlib
import io
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import PurePosixPath
from typing import IO, Any

from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.recordings.detect import header_text
from mardia_core.recordings.guards import check_file_size, failures_named
from mardia_core.recordings.model import Source
from mardia_core.text import listing

Bytes = bytes | bytearray | memoryview

_BLOCK = 2**22
_COMPRESSORS = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh\d1AY&SY", "lzma": rb"\xfd7zXZ\0"}


class Unpacker:
    """Holds all that comes out of one stream or archive to the limit for a file."""

    def __init__(self) -> None:
        self._size = 0

    def read(self, stream: IO[bytes]) -> bytes:
        unpacked = io.BytesIO()
        while block := stream.read(_BLOCK):
            self._size += unpacked.write(block)
            check_file_size(self._size)
        check_file_size(unpacked.tell())
        return unpacked.getvalue()


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk, an upload, or a member of the archive that `unpacker` belongs to."""

    name: str
    load: Callable[[], bytes]
    folder: str = ""
    on_disk: bool = False
    unpacker: Unpacker | None = None

    @property
    def plain_name(self) -> PurePosixPath:
        return PurePosixPath(self.name.lower().removesuffix(".gz"))

    @property
    def is_header(self) -> bool:
        """By its name, which only settles what to try first."""
        return self.plain_name.suffix in (".hea", ".vhdr", ".ahdr", ".set")

    def open(self, unpack: bool = True) -> tuple[bytes, Source]:
        """The content, decompressed, and the fingerprint of the file as it was given."""
        data = self.load()
        source = Source(readable_name(self.name), hashlib.sha256(data).hexdigest())
        for module, signature in _COMPRESSORS.items():
            if unpack and re.match(signature, data):
                stream = late_import(module).open(io.BytesIO(data))
                return (self.unpacker or Unpacker()).read(stream), source
        return data, source


class Companions:
    """Finds what a header names among the files given with it, or else in its own folder."""

    def __init__(self, header: File, given: Sequence[File]) -> None:
        self.taken: dict[File, Source] = {}
        self.notes: list[str] = []
        self.header = header
        self._given = [f for f in given if f.folder == header.folder and f is not header]
        if not header.unpacker:  # in an archive, other folders hold other recordings
            self._given += [f for f in given if not ((f.folder and header.folder) or f is header)]

    def find(self, stated: str, renamed: bool = False) -> bytes | None:
        """With `renamed`, a file with the header's own stem stands in for one that is absent."""
        name = _last_step(stated)
        file = self._named(name)
        if renamed and not file:
            file = self._named(self.header.plain_name.stem + PurePosixPath(name).suffix)
            if file:
                self.notes.append(f"The header names {name}; {file.name} is read in its place.")
        if not file:
            return None
        with failures_named(file.name):
            data, self.taken[file] = file.open(unpack=file.name.lower() != name.lower())
        return data

    def need(self, stated: str, renamed: bool = False) -> bytes:
        if (data := self.find(stated, renamed)) is None:
            self.check_present([stated])
        return data or b""

    def check_present(self, stated: Sequence[str]) -> None:
        if absent := [name for name in map(_last_step, stated) if not self._named(name)]:
            raise InputError(
                f"This is only a header. Its samples are in {listing(absent)}. "
                "Upload the files together, or put them in one folder or zip archive."
            )

    def _named(self, name: str) -> File | None:
        files, folder = self._given, self.header.folder
        if self.header.on_disk:
            paths = (os.path.join(folder, entry) for entry in sorted(os.listdir(folder)))
            alike = (path for path in paths if name.lower() in path.lower())
            files = [*files, *(_on_disk(path) for path in alike if os.path.isfile(path))]
        matches = [file for file in files if file.plain_name.name == name.lower()]
        return min(matches, key=lambda file: file.name != name, default=None)


def readable_name(name: str) -> str:
    """A file's name as text that can be shown and stored, even if it is in Latin-1 on the disk."""
    return header_text(os.fsencode(name))


def _last_step(path: str) -> str:
    """Folders in a header's file names are ignored, so that it can't reach out of its own."""
    return re.split(r"[/\\]", path.strip())[-1]


def given_files(source: Any, name: str | None) -> list[File]:
    several = isinstance(source, list | tuple) and not _is_pair(source)
    entries = list(source) if several else [source]
    if not entries:
        raise InputError("No file was given. Choose at least one.")
    files = []
    for position, entry in enumerate(entries, start=1):
        label, entry = entry if _is_pair(entry) else (getattr(entry, "name", None), entry)
        if isinstance(entry, str | os.PathLike):
            files.append(_on_disk(os.fsdecode(entry), None if len(entries) > 1 else name))
            continue
        if not (isinstance(entry, Bytes) or hasattr(entry, "read")):
            raise InputError(
                f"A recording can't be read from a value of type {type(entry).__name__}. "
                "Give a path, bytes, a binary file, or a list of paths or (name, bytes) pairs."
            )
        label = label if len(entries) > 1 else name or label
        if not isinstance(label, str | os.PathLike) or not label:
            label = f"recording {position}" if len(entries) > 1 else "recording"
        folder, label = os.path.split(os.path.normpath(label))
        files.append(File(label, cache(partial(_load, entry)), folder))
    return files


def _is_pair(entry: Any) -> bool:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        return False
    return isinstance(entry[0], str) and isinstance(entry[1], Bytes)


def _on_disk(path: str, label: str | None = None) -> File:
    path = os.path.expanduser(path)
    name = os.path.basename(os.path.normpath(label or path))
    return File(name, partial(_load_path, path), os.path.dirname(os.path.abspath(path)), True)


def _load(file: Bytes | IO[bytes]) -> bytes:
    if isinstance(file, Bytes):
        check_file_size(memoryview(file).nbytes)
        return bytes(file)
    # An upload keeps its position between reads, so start from the top.
    if hasattr(file, "seekable") and file.seekable():
        file.seek(0)
    if not isinstance(file.read(0), bytes):
        raise InputError('The file is open as text. Open it in binary mode ("rb").')
    return Unpacker().read(file)


def _load_path(path: str) -> bytes:
    try:
        if os.path.isdir(path):
            raise InputError("This is a folder. Choose the files inside it.")
        if os.path.isfile(path):  # a pipe has no size
            check_file_size(os.path.getsize(path))
        with open(path, "rb") as file:
            return _load(file)
    except FileNotFoundError:
        raise InputError(f"There is no file at {path}. Check the path.") from None
    except OSError as error:
        raise InputError(
            f"The file can't be opened ({error.strerror}). Check its path and permissions."
        ) from error
