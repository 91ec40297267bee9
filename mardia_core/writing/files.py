"""Check outputs before the work, and write them whole or not at all."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from mardia_core.errors import InputError

Writer = Callable[[IO[bytes]], object]

_REMEDIES = {
    errno.ENOSPC: "Free some space, or choose another disk.",
    errno.EDQUOT: "Free some space, or choose another disk.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
}


def check_writable(path: Path) -> None:
    """Raise InputError for all that can be known to fail before anything is written."""
    with _failure_named(path):
        if "\0" in str(path):
            raise InputError("A file's name can't hold a zero byte. Choose another name.")
        if not _real(path).parent.is_dir():
            raise InputError(f"There is no folder {path.parent}. Create it, or choose another.")
        with suppress(FileNotFoundError):
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"{path} is a folder, a pipe or a device. Give a file's name.")
            if not os.access(path, os.W_OK):
                raise InputError(f"{path} is read-only. Choose another name.")
        # Only a trial tells whether the folder takes new files.
        draft = _draft_for(path)
        draft.touch()
        draft.unlink()


def write_files(
    writers: Mapping[Path, Writer], *, overwrite: bool, stale: Iterable[Path] = ()
) -> None:
    """Each goes under a passing name first, and gets its own once all are complete.

    The `stale` files describe what is being replaced, and go with it.
    """
    stale = [path for path in stale if os.path.lexists(path)]
    for path in (*writers, *stale):
        check_writable(path)
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"{path} exists already. Choose another name, or ask to overwrite it.")
    drafts = {path: _draft_for(path) for path in writers}
    try:
        for path, write in writers.items():
            with _failure_named(path), drafts[path].open("x+b") as file:
                write(file)
                file.flush()
                os.fsync(file.fileno())  # a network disk may report only now that it is full
        for path in stale:
            with _failure_named(path):
                path.unlink()
        for path, draft in drafts.items():
            with suppress(OSError):  # there is no older file, or the disk knows no permissions
                shutil.copymode(path, draft)
            with _failure_named(path):
                draft.replace(_real(path))
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def write_text(path: str | os.PathLike[str], text: str, *, overwrite: bool = True) -> None:
    """In UTF-8, to a place that was checked before the work."""
    write_files({Path(path): lambda file: file.write(_encoded(text))}, overwrite=overwrite)


@contextmanager
def growing_file(path: str | os.PathLike[str]) -> Iterator[Callable[[str], None]]:
    """Gives a function that adds text. However the run ends, the file holds whole additions."""
    with _failure_named(Path(path)):
        file = open(path, "wb", buffering=0)  # noqa: SIM115

    def add(text: str) -> None:
        size, rest = file.tell(), _encoded(text)
        with _failure_named(Path(path)):
            try:
                while rest:
                    rest = rest[file.write(rest) :]
            except BaseException:
                file.truncate(size)
                raise

    with file:
        yield add


def _encoded(text: str) -> bytes:
    # A file's name in another encoding than the system's has characters that UTF-8 lacks.
    return text.encode(errors="replace")


def _real(path: Path) -> Path:
    """A link is written through, as `open` would."""
    return Path(os.path.realpath(path))


def _draft_for(path: Path) -> Path:
    return _real(path).parent / f".{secrets.token_hex(6)}.part"


@contextmanager
def _failure_named(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another place.")
        raise InputError(f"Can't write {path} ({error.strerror or error}). {remedy}") from None
