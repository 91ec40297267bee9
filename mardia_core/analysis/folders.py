"""The recordings in a folder."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath

from mardia_core.errors import InputError
from mardia_core.writing.write import FORMATS, side_file

# A header opens the files that go with it, so those are no recordings of their own.
_COMPANIONS = {
    ".vhdr": (".eeg", ".vmrk", ".dat"),
    ".ahdr": (".eeg", ".amrk"),
    ".hea": (".dat", ".mat", ".atr", ".xws"),
    ".set": (".fdt",),
    ".tdms": (".tdms_index",),
}
_NO_RECORDING = re.compile(
    r"^(\.|~\$|readme|licen[sc]e|thumbs\.db|desktop\.ini)|(\.(json|md|html?|pdf|png|jpe?g|py)"
    r"|-(labels|annot|bad)\.txt)$",
    re.IGNORECASE,
)


def files_among(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Files stay as they are given, and each folder gives way to the recordings in it."""
    found = []
    for path in map(Path, paths):
        if not os.path.isdir(path):  # which, unlike `Path.is_dir`, takes a name that is too long
            found.append(path)
            continue
        try:
            names = recordings_among([file.name for file in path.iterdir() if file.is_file()])
        except OSError as error:
            raise InputError(f"Can't look into {path} ({error.strerror}).") from None
        if not names:
            raise InputError(f"The folder {path} holds no recording. Choose one that does.")
        found += [path / name for name in names]
    return found


def recordings_among(names: Sequence[str]) -> list[str]:
    """In natural order, without hidden files, documents, companions and saved marks."""
    paths = [PurePath(name.lower()) for name in names]
    taken = {p.with_suffix(suffix) for p in paths for suffix in _COMPANIONS.get(p.suffix, ())}
    saved = (Path(p) for p in paths if p.suffix.removeprefix(".") in FORMATS)
    taken |= {side for side in map(side_file, saved) if side}
    pairs = zip(names, paths, strict=True)
    kept = (name for name, p in pairs if p not in taken and not _NO_RECORDING.search(p.name))
    return sorted(kept, key=natural_order)


def belong_together(one: str, other: str) -> bool:
    """Whether one file is a header, and the other is named as its companion."""
    first, second = sorted(
        (PurePath(name.lower()) for name in (one, other)), key=lambda p: p.suffix not in _COMPANIONS
    )
    return first.stem == second.stem and second.suffix in _COMPANIONS.get(first.suffix, ())


def companions_of(header: Path) -> list[Path]:
    """The names that the files which go with it usually have."""
    suffixes = _COMPANIONS.get(header.suffix.lower(), ())
    return [header.with_suffix(case(s)) for s in suffixes for case in (str.lower, str.upper)]


def natural_order(name: str) -> list[tuple[int, int | str]]:
    """So that run2 comes before run10."""
    parts = re.split(r"([0-9]+)", name.lower())
    return [(0, int(part)) if index % 2 else (1, part) for index, part in enumerate(parts)]
