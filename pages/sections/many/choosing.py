"""The controls for the files, the baseline and the recipe."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from mardia_core.errors import InputError
from mardia_core.limits import MAX_SURVEY_FILES
from mardia_core.preparation.recipe import Recipe, choices
from mardia_core.surveys import example
from mardia_core.surveys.baseline import Baseline
from mardia_core.surveys.entries import entries_among
from mardia_core.surveys.ranges import FEWEST_FILES
from mardia_core.text import count, listing
from pages.sections.analyze.fields import Keywords, marked, mirrored, one_of
from pages.sections.uploads import kept_files, upload_box
from pages.serving.folder import BULK, FIRST, PICKED, SAVED, Folder
from pages.serving.workspace import workspace


def kept(holder: object, name: str, shown: Any, label: str = "") -> Keywords:
    """For a widget whose edits go to an attribute, which outlives it on another tab or page."""
    return mirrored(f"many_{label or name}", shown, partial(setattr, holder, name))


def file_controls(folder: Folder) -> None:
    upload_box(
        "Upload the files, or a zip",
        partial(_attempt, _shelve),
        accept_multiple_files=True,
        help=f"One file a recording, up to {MAX_SURVEY_FILES:,}. They join those that you have "
        "uploaded already, here or on Analyze, and stay in memory.",
    )
    kept_files()
    if folder.is_example:
        st.caption(example.DESCRIPTION)


def survey_controls(folder: Folder) -> None:
    help = "What counts as normal. The bulk suits files that have no order, such as subjects."
    field = kept(folder, "kind", folder.shown_kind)
    st.selectbox("Baseline", help=help, **one_of((FIRST, PICKED, BULK, SAVED), field))
    if folder.shown_kind == FIRST:
        help = "Take as many as you know to be normal. About thirty are enough."
        field = kept(folder, "first", folder.shown_first)
        st.number_input("How many", FEWEST_FILES, MAX_SURVEY_FILES, help=help, **field)
    elif folder.shown_kind == PICKED:
        field = kept(folder, "picked", folder.picked)
        st.multiselect("The normal files", **marked(folder.names, field))
    elif folder.shown_kind == SAVED:
        upload_box("The baseline's file", _loader("saved", Baseline.from_json), type="json")
        if folder.saved:
            st.caption(f"A baseline of {count(folder.saved.files, 'file')} is loaded.")
    help = "It takes several times as long."
    st.checkbox("Name the causes", help=help, **kept(folder, "causes", folder.causes))
    with st.expander("Recipe and sample rate"):
        label = "A recipe that was saved on Analyze"
        upload_box(label, _loader("recipe", Recipe.from_json), type="json")
        if folder.recipe:
            steps = listing([name.replace("_", " ") for name in choices(folder.recipe)] or ["none"])
            st.caption(f"The recipe's steps: {steps}.")
            st.button("Drop the recipe", on_click=setattr, args=(folder, "recipe", None))
        field = kept(folder, "rate", folder.rate)
        st.text_input("Sample rate (Hz)", placeholder="Automatic", **field)


def _shelve(uploads: list[Any]) -> None:
    files = [(file.name, file.getvalue()) for file in uploads]
    shelf = workspace().shelf
    entries_among([*shelf.files.values(), *files])  # so that a broken zip never gets there
    shelf.add_each(files)


def _loader(name: str, parse: Callable[[bytes], Any]) -> Callable[[Any], None]:
    def load(file: Any) -> None:
        setattr(workspace().folder, name, parse(file.getvalue()))

    return partial(_attempt, load)


def _attempt(take: Callable[[Any], None], upload: Any) -> None:
    try:
        take(upload)
    except InputError as problem:
        workspace().folder.problem = f"The upload wasn't taken. {problem}"
