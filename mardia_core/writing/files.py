"""Write files whole or not at all, and over nothing unasked."""

import os
import secrets
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import IO

from mardia_core.errors import InputError

Writer = Callable[[IO[bytes]], object]


def write_files(writers: Mapping[Path, Writer], *, overwrite: bool) -> None:
    """Each goes under a passing name first, and gets its own once all are complete."""
    for path in writers:
        check_free(path, overwrite=overwrite)
    drafts = {path: path.with_name(f".{secrets.token_hex(6)}.part") for path in writers}
    try:
        for path, write in writers.items():
            with drafts[path].open("x+b") as file:
                write(file)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(
            f"Can't write {path} ({error.strerror or error}). Choose another place."
        ) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def write_text(path: Path, text: str, *, overwrite: bool) -> None:
    write_files({path: lambda file: file.write(text.encode())}, overwrite=overwrite)


def check_free(path: Path, *, overwrite: bool) -> None:
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Create it, or choose another.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists already. Choose another name, or ask to overwrite it.")
