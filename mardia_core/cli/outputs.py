"""The files that a command will write, each checked before the work begins."""

import os
from argparse import Namespace
from collections.abc import Hashable
from pathlib import Path

from mardia_core.analysis.folders import companions_of, files_among
from mardia_core.errors import InputError
from mardia_core.writing.files import check_writable

# The options that name a file to read, with what a message calls it, and those that name outputs.
_READ = {"recipe": "the recipe", "baseline": "the baseline"}
_WRITTEN = ("report", "save_recipe", "save_baseline", "out")


class Outputs:
    """Making one checks every file that the options name. `claim` checks a further one.

    An output is no file that is read, and no other output. It replaces a file only if asked to.
    """

    def __init__(self, arguments: Namespace) -> None:
        self._overwrite = arguments.overwrite
        self._taken: dict[Hashable, str] = {}
        for path in files_among(arguments.files):
            for one in (path, *companions_of(path)):
                self._protect(one, "one of the files to read")
        for option, role in _READ.items():
            if name := getattr(arguments, option, None):
                self._protect(Path(name), f"{role} that is being read")
        if report := getattr(arguments, "report", None):
            _check_report(Path(report))
            # A report is made anew at each run, so it replaces an older one unasked.
            self.claim(Path(report), "--report", replaces=True)
        for option in ("save_recipe", "save_baseline"):
            if name := getattr(arguments, option, None):
                self.claim(Path(name), f"--{option.replace('_', '-')}")
        if out := getattr(arguments, "out", None):
            if arguments.command == "survey":
                self.claim(Path(out), "--out")
            elif os.path.lexists(out) and not os.path.isdir(out):
                raise InputError(f"{out} is a file, and --out names a folder. Choose another.")

    def claim(self, path: Path, purpose: str, *, replaces: bool = False) -> Path:
        check_writable(path)
        if role := self._taken.get(_identity(path)):
            raise InputError(f"{path} is {role}. Choose another name or folder for {purpose}.")
        if os.path.lexists(path) and not (self._overwrite or replaces):
            raise InputError(f"{path} exists already. Choose another place, or add --overwrite.")
        self._taken[_identity(path)] = f"already the output for {purpose}"
        return path

    def _protect(self, path: Path, role: str) -> None:
        if os.path.exists(path):
            self._taken[_identity(path)] = role


def outlasts_its_reader(arguments: Namespace) -> bool:
    """Whether the run is of use even if nobody reads what it prints."""
    return any(getattr(arguments, option, None) for option in (*_WRITTEN, "alarm"))


def make_folder(name: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Can't make the folder {name} ({error.strerror}). Choose another."
        ) from None
    return Path(name)


def _check_report(path: Path) -> None:
    # `--report *.csv` would otherwise take the first recording for the report's name.
    if os.path.isfile(path) and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report would overwrite {path}. Give it a name that ends in .html.")


def _identity(path: Path) -> Hashable:
    """The same for all the names of one file. Some file systems ignore case."""
    if os.path.exists(path) and (status := path.stat()).st_ino:
        return status.st_dev, status.st_ino
    return os.path.realpath(path).casefold()
