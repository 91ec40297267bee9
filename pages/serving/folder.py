"""What a visitor has chosen on Many files, and what was measured. The files are the shelf's."""

from collections.abc import Hashable
from dataclasses import dataclass, field

from mardia_core import typed
from mardia_core.analysis.settings import Settings
from mardia_core.arrays import Progress
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.options import ReadOptions
from mardia_core.surveys import example
from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.entries import Entry, entries_among
from mardia_core.surveys.measuring import Measured, measure_each
from mardia_core.surveys.ranges import FEWEST_FILES
from mardia_core.surveys.survey import Choice, Survey, assess, check_choice, recipe_for
from pages.serving.shelf import Shelf

FIRST, PICKED, BULK, SAVED = "The first files", "Files that I pick", "The bulk", "A saved one"
_USUAL_FIRST = 30  # files; more would add little to the knowledge of their scatter


@dataclass
class Side:
    """One of the two that are compared. Its stretch is kept as it was typed."""

    name: str | None = None
    start: str = ""
    stop: str = ""


@dataclass
class Folder:
    """A choice that is None follows the files, and one that was made outlasts further uploads."""

    kind: str | None = None
    first: int | None = None
    picked: list[str] = field(default_factory=list)
    saved: Baseline | None = None
    recipe: Recipe | None = None
    rate: str = ""
    causes: bool = False
    tab: str | None = None
    channel: str | None = None
    sides: tuple[Side, Side] = field(default_factory=lambda: (Side(), Side()))
    problem: str = ""  # with the latest upload
    entries: list[Entry] = field(default_factory=list)
    is_example: bool = True
    _shelved: tuple[str, ...] | None = None
    _measured: dict[Hashable, Measured] = field(default_factory=dict)  # by the entry's identity
    _measured_with: Hashable = None

    def follow(self, shelf: Shelf) -> None:
        """Take the shelf's files, or the example if it has none."""
        if self._shelved != (keys := tuple(shelf.files)):
            self.release()
            self.is_example = not keys
            self.entries = entries_among(list(shelf.files.values()) or example.simulated_run())
            self._shelved = keys

    def release(self) -> None:
        """Let go of the files' contents. What was measured is small, and stays."""
        self.entries, self._shelved = [], None

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    @property
    def shown_kind(self) -> str:
        return self.kind or (FIRST if len(self.entries) >= 3 * FEWEST_FILES else BULK)

    @property
    def shown_first(self) -> int:
        return self.first or max(FEWEST_FILES, min(_USUAL_FIRST, len(self.entries) // 3))

    @property
    def settings(self) -> Settings:
        rate = typed.frequency(self.rate, "sample rate") if self.rate.strip() else None
        stored = self.saved if self.shown_kind == SAVED else None
        return Settings(ReadOptions(sample_rate=rate), recipe_for(stored, self.recipe))

    def survey(self, progress: Progress) -> Survey:
        choice, settings = self._baseline(), self.settings
        check_choice(choice, self.names)
        # Recipes with other owners of their stretches are equal, but prepare files differently.
        key = settings, settings.preparation.to_json(), self.causes
        known = self._measured if key == self._measured_with else {}
        kept = {e.identity: known[e.identity] for e in self.entries if e.identity in known}
        self._measured, self._measured_with = kept, key
        new = [entry for entry in self.entries if entry.identity not in kept]
        # One by one, so that a run that a click cuts short isn't lost.
        for entry, file in zip(
            new, measure_each(new, settings, self.causes, progress), strict=True
        ):
            kept[entry.identity] = file
        files = [kept[entry.identity]._replace(name=entry.name) for entry in self.entries]
        return assess(files, choice, settings.preparation)

    def _baseline(self) -> Choice:
        if self.shown_kind == FIRST:
            return self.shown_first
        if self.shown_kind == PICKED:
            names = set(self.names)
            return [name for name in self.picked if name in names]
        if self.shown_kind == SAVED and self.saved is None:
            raise InputError("No saved baseline is loaded. Upload one, or choose another baseline.")
        return self.saved if self.shown_kind == SAVED else None
