"""One visitor's files, settings and results. It lives in memory, in their session alone."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, TypeVar

import streamlit as st

from mardia_core.analysis.settings import Settings, Testing
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.parallel import lone_blas
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.recipe import Recipe, Remedy, StepError, options
from mardia_core.recordings.examples import EXAMPLES, load_example
from mardia_core.recordings.model import Recording
from mardia_core.recordings.read import read_recording
from pages.serving.memory import release_soon

Value = TypeVar("Value")


@dataclass(frozen=True)
class Source:
    """An example, or files that make one recording."""

    key: str
    label: str
    files: tuple[tuple[str, bytes], ...] = field(default=(), compare=False, repr=False)

    @property
    def example(self) -> str | None:
        return None if self.files else self.key


_EXAMPLES = {key: Source(key, f"Example: {example.title}") for key, example in EXAMPLES.items()}


@dataclass
class View:
    """What the viewer shows. It changes no result."""

    trace: str = "Prepared"
    page: int = 0
    span: tuple[float, float] | None = None
    selected: tuple[float, float] | None = None


@dataclass
class Workspace:
    source: Source = field(default=next(iter(_EXAMPLES.values())))
    uploads: list[Source] = field(default_factory=list)
    generated: list[Source] = field(default_factory=list)
    testing: Testing = field(default_factory=Testing)
    # While one window or event is analyzed, the others keep the stretch that they had.
    scanned: Recipe | None = None
    view: View = field(default_factory=View)
    upload_lost: bool = False
    refusal: str = ""  # why the last change wasn't made
    _settings: dict[Source, Settings] = field(default_factory=dict)
    _applied: dict[Source, list[tuple[Remedy, Any]]] = field(default_factory=dict)
    _results: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    @property
    def sources(self) -> dict[str, Source]:
        return {source.key: source for source in (*self.uploads, *self.generated)} | _EXAMPLES

    @property
    def settings(self) -> Settings:
        own = self._settings.get(self.source, Settings())
        particular = {
            name: getattr(own.testing, name) for name in ("window", "draws", "background")
        }
        return replace(own, testing=replace(self.testing, **particular))

    def change(self, section: str, **values: Any) -> None:
        """Set fields of the "reading", "preparation" or "testing" settings."""
        settings = self.settings
        try:
            settings = replace(settings, **{section: replace(getattr(settings, section), **values)})
        except InputError as problem:
            self.refusal = str(problem)
            return
        self.refusal = ""
        if section == "reading":  # the channels and the time axis may no longer be the same
            fresh = replace(settings.preparation, channels=None, start=None, stop=None, exclude=())
            testing = replace(settings.testing, background=None)
            settings, self.view = replace(settings, preparation=fresh, testing=testing), View()
        if section != "testing":
            self.scanned = self.view.selected = None
            if values.keys() & {"start", "stop"}:
                self.view.span = None
            settings = replace(settings, testing=replace(settings.testing, draws=None))
        self._settings[self.source], self.testing = settings, settings.testing

    def load_recipe(self, text: bytes) -> None:
        try:
            loaded = prepare(self.recording(), recipe=Recipe.from_json(text))
        except InputError as problem:
            self.refusal = str(problem)
        else:
            self.change("preparation", **options(loaded.recipe))

    def set_rate(self, rate: float | None) -> None:
        """The same samples stay chosen, and the same filters on, in their new units."""
        before, old = self.settings, self._rate()
        self.change("reading", sample_rate=rate)
        rescaled = before.at_rate(old, self._rate())
        self._settings[self.source] = replace(rescaled, reading=self.settings.reading)
        self._applied.pop(self.source, None)

    def _rate(self) -> float:
        return (self._opens() and self.recording().channels[0].sample_rate) or 1.0

    def take_as_background(self, start: float, stop: float) -> None:
        self.change("testing", background=(start, stop))
        self.view.span = self.view.selected = None

    def apply(self, remedy: Remedy) -> None:
        before = self.settings.preparation
        self.change("preparation", **{remedy.option: getattr(before.after(remedy), remedy.option)})
        earlier = getattr(before, remedy.option)
        self._applied.setdefault(self.source, []).append((remedy, earlier))

    def look_closer(self, whole: Recipe, start: float, stop: float) -> None:
        self.change("preparation", start=start, stop=stop)
        self.scanned = whole

    def apply_to_whole(self, remedy: Remedy) -> None:
        """Come back from a closer look first."""
        if self.scanned:
            self.change("preparation", start=self.scanned.start, stop=self.scanned.stop)
        self.apply(remedy)

    @property
    def last_remedy(self) -> Remedy | None:
        applied = self._applied.get(self.source)
        return applied[-1][0] if applied else None

    def undo(self) -> None:
        """Put back the one option that the last remedy changed."""
        if applied := self._applied.get(self.source):
            remedy, earlier = applied.pop()
            self.change("preparation", **{remedy.option: earlier})

    def reset(self) -> None:
        self._applied.pop(self.source, None)
        self._settings.pop(self.source, None)
        self.testing, self.scanned, self.view = Testing(), None, View()

    def open(self, key: str) -> None:
        sources = self.sources
        self.source, self.scanned = sources.get(key) or next(iter(sources.values())), None
        self._settings = {s: kept for s, kept in self._settings.items() if s.key in sources}
        self._applied = {s: kept for s, kept in self._applied.items() if s.key in sources}
        self.view, self.upload_lost = View(), False
        self.drop_results()

    def drop_results(self) -> None:
        self._results = {}  # a new one, so that work still under way is dropped too
        release_soon()

    def open_uploads(self, files: Sequence[Any]) -> None:
        """Offer each file, and all together. Files that arrive at once open as one recording."""

        def source_of(group: Sequence[Any]) -> Source:
            names = " + ".join(file.name for file in group)
            contents = tuple((file.name, file.getvalue()) for file in group)
            return Source("+".join(file.file_id for file in group), names, contents)

        added = [file for file in files if file.file_id not in self.sources]
        groups = [group for group in (added, *([file] for file in files), files) if group]
        self.uploads = list(dict.fromkeys(map(source_of, groups)))
        self.open(self.uploads[0].key if added else self.source.key)
        # A header and its samples may be dropped one after the other.
        if added and len(added) < len(files) and not self._opens():
            self.open(source_of(files).key)
            if not self._opens():
                self.open(self.uploads[0].key)

    def _opens(self) -> bool:
        try:
            self.recording()
        except InputError:
            return False
        return True

    def open_generated(self, name: str, content: bytes) -> None:
        self.generated = [
            Source(f"generated {hash(content)}", f"Generated: {name}", ((name, content),))
        ]
        self.open(self.generated[0].key)

    def recording(self) -> Recording:
        def read() -> Recording:
            options = asdict(self.settings.reading)
            if self.source.example:
                return load_example(self.source.example, **options)
            return read_recording(self.source.files, **options)

        return self.remember("recording", self.settings.reading, read)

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
    return StepError(str(problem), remedy=getattr(problem, "remedy", None))


def workspace() -> Workspace:
    space: Workspace = st.session_state.setdefault("workspace", Workspace())
    return _while_connected(space, id(space))


# Streamlit keeps a departed visitor's state in case they come back. Results can be made again,
# and are several times the size of the upload, so they go at once.
@st.cache_resource(scope="session", show_spinner=False, on_release=Workspace.drop_results)
def _while_connected(_space: Workspace, identity: int) -> Workspace:
    return _space
