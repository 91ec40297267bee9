"""The visitor's files, recipe and baseline, which outlast a visit to another page."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from mardia_core import typed
from mardia_core.analysis.settings import Settings
from mardia_core.errors import InputError
from mardia_core.limits import MAX_SURVEY_FILES
from mardia_core.preparation.recipe import Recipe, choices
from mardia_core.recordings.options import ReadOptions
from mardia_core.surveys import example
from mardia_core.surveys.baseline import FEWEST_FILES, Baseline
from mardia_core.surveys.entries import Entry, entries_of
from mardia_core.surveys.measuring import Measured
from mardia_core.surveys.survey import Choice, recipe_for
from mardia_core.text import count, listing
from pages.sections.analyze.fields import marked, mirrored, number_text, one_of
from pages.serving.shelf import check_room

_FIRST, _PICKED, _BULK, _SAVED = "The first files", "Files that I pick", "The bulk", "A saved one"
_USUAL_FIRST = 30  # files; more would add little to the knowledge of their scatter


@dataclass
class Folder:
    entries: list[Entry] = field(default_factory=lambda: entries_of(example.simulated_run()))
    is_example: bool = True
    kind: str = _FIRST
    first: int = example.BASELINE
    picked: list[str] = field(default_factory=list)
    saved: Baseline | None = None
    recipe: Recipe | None = None
    rate: float | None = None
    causes: bool = False
    problem: str = ""
    boxes: int = 0  # each upload gets a new box, so that none holds a second copy
    measured: tuple[Hashable, list[Measured]] = (None, [])

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    @property
    def baseline(self) -> Choice:
        return {_FIRST: self.first, _PICKED: self.picked, _SAVED: self.saved}.get(self.kind)  # type: ignore[return-value]

    @property
    def settings(self) -> Settings:
        return Settings(ReadOptions(sample_rate=self.rate), recipe_for(self.baseline, self.recipe))

    def take(self, uploads: list[Any]) -> None:
        check_room(sum(file.size for file in uploads))
        self.entries = entries_of([(file.name, file.getvalue()) for file in uploads])
        self.is_example, self.picked, self.measured = False, [], (None, [])
        self.first = max(FEWEST_FILES, min(_USUAL_FIRST, len(self.entries) // 3))
        if self.kind != _SAVED:
            self.kind = _FIRST if len(self.entries) >= 3 * FEWEST_FILES else _BULK


def folder() -> Folder:
    if "folder" not in st.session_state:
        st.session_state.folder = Folder()
    kept: Folder = st.session_state.folder
    return kept


def file_controls() -> None:
    own = folder()
    help = f"One file a recording, up to {MAX_SURVEY_FILES:,}. They stay in memory."
    _upload("Upload the files, or a zip", own.take, accept_multiple_files=True, help=help)
    if own.is_example:
        st.caption(example.DESCRIPTION)
    else:
        label = f"Remove the {count(len(own.entries), 'file')}"
        st.button(label, on_click=st.session_state.pop, args=("folder",), type="tertiary")


def survey_controls() -> None:
    own = folder()
    help = "What counts as normal. The bulk suits files that have no order, such as subjects."
    st.selectbox("Baseline", help=help, **one_of((_FIRST, _PICKED, _BULK, _SAVED), _field("kind")))
    if own.kind == _FIRST:
        help = "Take as many as you know to be normal. About thirty are enough."
        st.number_input("How many", FEWEST_FILES, MAX_SURVEY_FILES, help=help, **_field("first"))
    elif own.kind == _PICKED:
        st.multiselect("The normal files", **marked(own.names, _field("picked")))
    elif own.kind == _SAVED:
        _upload("The baseline's file", partial(_load, "saved", Baseline.from_json), type="json")
    st.checkbox("Name the causes", help="It takes several times as long.", **_field("causes"))
    with st.expander("Recipe and sample rate"):
        label = "A recipe that was saved on Analyze"
        _upload(label, partial(_load, "recipe", Recipe.from_json), type="json")
        if own.recipe:
            steps = listing([name.replace("_", " ") for name in choices(own.recipe)] or ["none"])
            st.caption(f"The recipe's steps: {steps}.")
            st.button("Drop the recipe", on_click=setattr, args=(own, "recipe", None))
        shown = mirrored("many_rate", number_text(own.rate), partial(_attempt, _set_rate))
        st.text_input("Sample rate (Hz)", placeholder="Automatic", **shown)


def _set_rate(text: str) -> None:
    folder().rate = typed.frequency(text, "sample rate") if text.strip() else None


def _load(name: str, parse: Callable[[bytes], Any], file: Any) -> None:
    setattr(folder(), name, parse(file.getvalue()))


def _field(name: str) -> dict[str, Any]:
    store = partial(_attempt, partial(setattr, folder(), name))
    return mirrored(f"many_{name}", getattr(folder(), name), store)


def _upload(label: str, take: Callable[[Any], None], **options: Any) -> None:
    key = f"{label} {folder().boxes}"

    def arrive() -> None:
        if st.session_state[key]:
            _attempt(take, st.session_state[key])
            folder().boxes += 1

    st.file_uploader(label, key=key, on_change=arrive, **options)


def _attempt(change: Callable[[Any], None], value: Any) -> None:
    try:
        folder().problem = ""
        change(value)
    except InputError as problem:
        folder().problem = str(problem)
