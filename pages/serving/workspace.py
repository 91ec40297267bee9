"""One visitor's files, choices and results. It lives in memory, in their session alone."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from mardia_core.analysis.settings import Settings, carried_over
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.parallel import lone_blas
from mardia_core.preparation.recipe import Recipe, Remedy, StepError, fitted_to
from mardia_core.recordings.examples import load_example
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.read import read_recording
from pages.serving.choices import Choices, Step
from pages.serving.folder import Folder
from pages.serving.memory import release_soon
from pages.serving.shelf import GENERATED, File, Shelf, Source
from pages.serving.view import View

Value = TypeVar("Value")


@dataclass
class Workspace:
    shelf: Shelf = field(default_factory=Shelf)
    source: Source = field(default_factory=lambda: Shelf().first)
    folder: Folder = field(default_factory=Folder)
    tab: str | None = None
    upload_lost: bool = False
    _choices: dict[str, Choices] = field(default_factory=dict)
    _views: dict[str, View] = field(default_factory=dict)
    _results: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    @property
    def choices(self) -> Choices:
        return self._choices.setdefault(self.source.key, Choices())

    @property
    def view(self) -> View:
        return self._views.setdefault(self.source.key, View())

    @property
    def settings(self) -> Settings:
        """As the controls show them. The results may be of earlier ones, if these failed."""
        return self.choices.last.settings

    def change(self, section: str, **values: Any) -> None:
        """Set fields of the "reading", "preparation" or "testing" settings."""
        last = self.choices.last
        settings = replace(
            last.settings, **{section: replace(getattr(last.settings, section), **values)}
        )
        if section == "testing":
            self.choices.push(Step(settings, last.whole))
        elif section == "reading":
            self._push(self._reread(settings))
        else:
            self._push(Step(settings))

    def apply(self, remedy: Remedy) -> None:
        """To the answer in view, and so not to a change that has failed since."""
        settings = self.choices.shown.settings
        self._push(Step(replace(settings, preparation=settings.preparation.after(remedy))))

    def apply_to_whole(self, remedy: Remedy) -> None:
        """Come back from a closer look first."""
        shown = self.choices.shown
        whole = shown.whole or shown.settings.preparation
        self._push(Step(replace(shown.settings, preparation=whole.after(remedy))))

    def look_at(self, start: float | None, stop: float | None, whole: Recipe | None = None) -> None:
        """Test a stretch. The events and windows stay those of the `whole`, if it is given."""
        settings = self.choices.shown.settings
        recipe = replace(settings.preparation, start=start, stop=stop)
        self._push(Step(replace(settings, preparation=recipe), whole))

    def take_as_background(self, start: float, stop: float) -> None:
        self.change("testing", background=(start, stop))
        self.view.span = self.view.selected = None

    def load_recipe(self, text: bytes) -> None:
        settings = self.choices.shown.settings
        recipe, notes = fitted_to(Recipe.from_json(text), self.recording(settings.reading))
        step = Step(replace(settings, preparation=recipe), notice=" ".join(notes), loaded=True)
        self._push(step)

    def reset(self) -> None:
        self._push(Step(Settings()))
        self._views[self.source.key] = View()

    def undo(self, depth: int) -> None:
        before = self.settings
        self.choices.undo(depth)
        self._adjust_the_view(before, self.settings)

    def _push(self, step: Step) -> None:
        before, after = self.settings, step.settings
        if (before.reading, before.preparation) != (after.reading, after.preparation):
            # More draws were asked for one verdict, and would slow every later one.
            after = replace(after, testing=replace(after.testing, draws=None))
        self._adjust_the_view(before, after)
        self.choices.push(replace(step, settings=after))

    def _adjust_the_view(self, before: Settings, after: Settings) -> None:
        """Another stretch is shown whole. The view follows another reading by itself."""
        old, new = before.preparation, after.preparation
        if before.reading == after.reading and (old.start, old.stop) != (new.start, new.stop):
            self.view.span = None
        self.view.selected = None

    def _reread(self, settings: Settings) -> Step:
        """Keep every choice that still applies, and name the others."""
        try:
            old = self.recording(self.choices.shown.settings.reading)
            settings, dropped = carried_over(settings, old, self.recording(settings.reading))
        except InputError:  # the page says why
            return Step(settings)
        return Step(settings, notice=" ".join(dropped))

    def open(self, key: str) -> None:
        sources = self.shelf.sources
        usable = (one for one in sources.values() if not (one.joins_all or self.refused(one.key)))
        self.source = sources.get(key) or next(usable, self.shelf.first)
        self._choices = {key: kept for key, kept in self._choices.items() if key in sources}
        self._views = {key: kept for key, kept in self._views.items() if key in sources}
        self.upload_lost = False
        self.drop_results()

    def refused(self, key: str) -> bool:
        """Whether that recording has given no answer, with any of the choices that were tried."""
        if key in self._choices:
            return self._choices[key].shown.problem is not None
        if key not in self.shelf.files:
            return False
        # A reader's refusal of several files begins with the name of the one at fault.
        problems = (str(choices.shown.problem) for choices in self._choices.values())
        return any(said.startswith(f"{self.shelf.files[key][0]}: ") for said in problems)

    def open_uploads(self, files: Sequence[Any]) -> None:
        self.open(self.shelf.add([(file.name, file.getvalue()) for file in files]).key)

    def open_generated(self, name: str, content: bytes) -> None:
        self.open(self.shelf.receive(GENERATED + name, [(name, content)]).key)

    def open_with(self, files: Sequence[File], settings: Settings, *, generated: bool) -> None:
        """A file that comes from another page, as it was read and prepared there."""
        label = GENERATED + files[0][0] if generated else f"From the zip: {files[0][0]}"
        self.open((self.shelf.holding(files) or self.shelf.receive(label, files)).key)
        recipe, notes = fitted_to(settings.preparation, self.recording(settings.reading))
        self._choices[self.source.key], self._views[self.source.key] = Choices(), View()
        if (settings := replace(settings, preparation=recipe)) != self.settings:
            self._push(Step(settings, notice=" ".join(notes), loaded=True))

    def remove(self, *keys: str) -> None:
        self.shelf.remove(*keys)
        self.folder.release()
        self.open(self.source.key)

    def drop_results(self) -> None:
        self._results = {}  # a new one, so that work still under way is dropped too
        release_soon()

    def recording(self, reading: ReadOptions) -> Recording:
        def read() -> Recording:
            if self.source.example:
                return load_example(self.source.example, **asdict(reading))
            return read_recording(self.source.files, **asdict(reading))

        return self.remember("recording", reading, read)

    def known(self, slot: str, key: Hashable) -> Any:
        """What `slot` holds if it was computed for `key`, else None."""
        held, value = self._results.get(slot, (None, None))
        return value if held == (self.source, key) and not isinstance(value, InputError) else None

    def remember(self, slot: str, key: Hashable, compute: Callable[[], Value]) -> Value:
        """One result a slot, so memory is bounded. A refusal is remembered too."""
        wanted, results = (self.source, key), self._results
        entry = results.get(slot)
        if entry is None or entry[0] != wanted:
            results.pop(slot, None)
            del entry
            try:
                with lone_blas:
                    entry = wanted, compute()
            except InputError as problem:
                entry = wanted, detached(problem)
            except MemoryError:
                entry = wanted, InputError(OUT_OF_MEMORY)
            results[slot] = entry
        if isinstance(entry[1], InputError):
            raise detached(entry[1])
        return entry[1]


def detached(problem: InputError) -> StepError:
    """Without its traceback, which would keep the arrays of a failed step alive."""
    if isinstance(problem, StepError):
        return StepError(str(problem), problem.option, problem.remedy)
    return StepError(str(problem))


def workspace() -> Workspace:
    space: Workspace = st.session_state.setdefault("workspace", Workspace())
    return _while_connected(space, id(space))


# Streamlit keeps a departed visitor's state in case they come back. Results can be made again,
# and are several times the size of the upload, so they go at once.
@st.cache_resource(scope="session", show_spinner=False, on_release=Workspace.drop_results)
def _while_connected(_space: Workspace, identity: int) -> Workspace:
    return _space
