"""Take a command's files one by one, so that one that fails leaves the others standing."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from mardia_core.analysis.folders import files_among
from mardia_core.analysis.removing import without_sources
from mardia_core.analysis.settings import WHOLE_RECORD, Settings
from mardia_core.cli.console import complain
from mardia_core.cli.outputs import Outputs, make_folder
from mardia_core.cli.parser import settings_from
from mardia_core.cli.preparing_options import given_steps
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Recipe, StepError, choices, fitted_to, for_all
from mardia_core.recordings.files import readable_name
from mardia_core.recordings.model import Recording
from mardia_core.recordings.read import read_recording
from mardia_core.writing.files import write_text

Result = TypeVar("Result")

_LONGEST_STEM = 225  # bytes; a name may have 255, with a number and the longest ending


class Job(NamedTuple):
    """One recording. `stem` is unlike that of any other job, to name what is written for it."""

    name: str
    stem: str
    recording: Recording
    settings: Settings


class Failure(NamedTuple):
    name: str
    message: str


class Batch:
    """Raises InputError at once for what would fail only after the work, which may be long."""

    def __init__(self, arguments: Namespace) -> None:
        self.arguments, self.paths = arguments, files_among(arguments.files)
        self.groups = [self.paths] if arguments.combine else [[path] for path in self.paths]
        self.settings, self.failed = settings_from(arguments), False
        self.stored = (
            loaded(arguments.recipe, Recipe.from_json) if arguments.recipe else WHOLE_RECORD
        )
        self._used: list[Recipe] = []
        self.outputs = Outputs(arguments)

    def each(self, work: Callable[[Job], Result]) -> Iterator[Result | Failure]:
        stems: set[str] = set()
        for paths in self.groups:
            name = ", ".join(readable_name(path.name) for path in paths)
            stem = readable_name(paths[0].stem).encode()[:_LONGEST_STEM].decode(errors="ignore")
            # Some file systems ignore case.
            candidates = (stem, *(f"{stem}-{k}" for k in range(2, len(stems) + 2)))
            stem = next(free for free in candidates if free.lower() not in stems)
            stems.add(stem.lower())
            try:
                yield work(self._job(name, stem, paths))
            except (InputError, MemoryError) as error:
                said = self._in_words(error)
                self.failed, said = True, said if said.startswith(name) else f"{name}: {said}"
                complain(said)
                yield Failure(name, said)

    def remember(self, prepared: Prepared) -> None:
        if self.arguments.save_recipe:
            self._used.append(prepared.recipe)

    def finish(self) -> int:
        """Save the recipe if asked to, and give the exit status."""
        if self._used:
            write_text(self.arguments.save_recipe, for_all(self._used).to_json())
        return int(self.failed)

    def target(self, name: str) -> Path:
        """A free place in the folder of `--out`."""
        return self.outputs.claim(make_folder(self.arguments.out) / name, "--out")

    def _job(self, name: str, stem: str, paths: list[Path]) -> Job:
        recording = read_recording(paths, **asdict(self.settings.reading))
        recipe, notes = fitted_to(self.stored, recording)
        recipe = replace(recipe, **given_steps(self.arguments))
        recording = replace(recording, notes=(*recording.notes, *notes))
        settings = replace(self.settings, preparation=recipe)
        if numbers := self.arguments.remove_source:
            settings = replace(settings, preparation=without_sources(recording, settings, numbers))
        return Job(name, stem, recording, settings)

    def _in_words(self, error: InputError | MemoryError) -> str:
        if isinstance(error, MemoryError):
            return OUT_OF_MEMORY
        if isinstance(error, StepError) and self._is_stored(error.option):
            return str(error.in_a_recipe())
        return str(error)

    def _is_stored(self, option: str) -> bool:
        own = choices(self.stored).keys() - given_steps(self.arguments).keys()
        return bool(self.arguments.recipe) and option in own


def loaded(path: str, parse: Callable[[bytes], Result]) -> Result:
    try:
        return parse(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Can't open {path} ({error.strerror}). Check its name.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
