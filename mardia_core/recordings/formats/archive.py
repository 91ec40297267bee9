"""A zip archive. Its files are its parts, and only those that are read get unpacked."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.files import File, Unpacker
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.text import listing

ReadFiles = Callable[[list[File], list[File], ReadOptions], Recording]

_TOGETHER = "all files together"
_MOST_MEMBERS = 5000
_MOST_TRIED = 8
_HIDDEN = re.compile(r"(^|/)(__MACOSX/|\.[^./])")
# Not offered, unless the archive has nothing else.
_DOCUMENT = re.compile(r"readme|licen[cs]e|\.(md|pdf|docx?|html?|xml|json|png|jpe?g|py|m|r)$")


def read(data: bytes, options: ReadOptions, read_files: ReadFiles) -> Recording:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = _members(archive)
        given = list(members.values())
        offered = _offered(members)
        parts = [*sorted(offered), _TOGETHER] if len(offered) > 1 else offered
        if options.part == _TOGETHER:
            recording = read_files([members[path] for path in sorted(offered)], given, options)
            return replace(recording, parts=tuple(parts), part=_TOGETHER)
        tried, inner = _candidates(members, offered, options.part)
        refusals: list[str] = []
        for path in tried:
            try:
                recording = read_files([members[path]], given, replace(options, part=inner))
                break
            except guards.TooLargeError:
                raise
            except InputError as error:
                refusals.append(str(error))
        else:
            raise InputError(refusals[0])
    others = [other for other in offered if other != path and options.part is None]
    choice = f"; {listing(others, most=4)} can be chosen instead" if others else ""
    notes = [f"Read {path} from the archive{choice}.", *(f"Left out {e}" for e in refusals)]
    inside = [f"{path}: {part}" for part in recording.parts if len(recording.parts) > 1]
    return replace(
        recording,
        notes=(*notes, *recording.notes),
        parts=(*inside, *parts),
        part=f"{path}: {recording.part}" if inside and recording.part else path,
    )


def _offered(members: dict[str, File]) -> list[str]:
    """The paths that may be recordings: headers, and then the others without their companions."""
    # Instruments also save their settings as .set.
    has_fdt = any(file.plain_name.suffix == ".fdt" for file in members.values())
    headers = {
        (file.folder, file.plain_name.stem): path
        for path, file in sorted(members.items())
        if file.is_header and (has_fdt or file.plain_name.suffix != ".set")
    }
    others = [
        path
        for path, file in members.items()
        if (file.folder, file.plain_name.stem) not in headers
        and not _DOCUMENT.search(file.plain_name.name)
    ]
    return [*headers.values(), *others] or list(members)


def _members(archive: zipfile.ZipFile) -> dict[str, File]:
    """The files by their paths, from the largest."""
    unpacker, members = Unpacker(), {}
    for entry in sorted(archive.infolist(), key=lambda entry: -entry.file_size):
        path = entry.filename.replace("\\", "/")
        if path.lower() in ("content.xml", "[content_types].xml"):
            raise InputError("The file is an office document, but not a workbook. Export CSV.")
        if entry.file_size and not _HIDDEN.search(path):
            folder, name = posixpath.split(path)
            load = cache(partial(_unpack, archive, entry, unpacker))
            members[path] = File(name, load, folder, unpacker=unpacker)
    remedy = "Open the recording itself."
    guards.check_count(len(members), _MOST_MEMBERS, "files in the archive", remedy)
    if not members:
        raise InputError("The archive holds no file with any content. Make it again.")
    return members


def _candidates(
    members: dict[str, File], offered: list[str], part: str | None
) -> tuple[list[str], str | None]:
    """The paths to try in turn, and the sheet or array that is wanted inside."""
    for path in members:
        if part is not None and (part == path or part.startswith(f"{path}: ")):
            return [path], part[len(path) + 2 :] or None
    if part is None or len(offered) == 1:
        return offered[:_MOST_TRIED], part
    raise InputError(f"The archive has no {part}. Choose one of: {listing(offered, most=12)}.")


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, unpacker: Unpacker) -> bytes:
    guards.check_unpackable(entry)
    guards.check_file_size(entry.file_size)
    return unpacker.read(archive.open(entry))
