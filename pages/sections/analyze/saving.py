"""Download the cleaned signal and its recipe."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from mardia_core.preparation.prepare import as_saved
from mardia_core.preparation.prepared import Prepared, describe_extent, recording_of
from mardia_core.writing.write import FORMATS, as_download, planned, usual_suffix
from pages.sections.analyze.fields import view_switch
from pages.serving.workspace import workspace
from pages.widgets import display


def cleaned_signal(prepared: Prepared, stem: str) -> None:
    st.subheader("The cleaned signal", anchor=False)
    key = recording_of(prepared), prepared.recipe
    row = st.container(horizontal=True, vertical_alignment="center")
    with row:
        suffix = view_switch(
            "Format",
            "saved_format",
            list(FORMATS),
            usual_suffix(recording_of(prepared)),
            format_func=lambda suffix: FORMATS[suffix].label,
            label_visibility="collapsed",
        )
    name = f"{stem}-clean.{suffix}"
    with display.refusals():
        data = workspace().remember("as saved", key, partial(as_saved, prepared))
        plan = workspace().remember("saving", (*key, name), partial(planned, data, name))
        with row:
            _download("Cleaned signal", *as_download(plan, name))
        display.notes([describe_extent(data), *plan.notes])
    with row:
        _download("Recipe", f"{stem}-recipe.json", prepared.recipe.to_json)
    st.caption(
        "The recipe repeats this cleaning on other files. Load it beside the upload, or run "
        "`mardia clean FOLDER --recipe recipe.json --out cleaned`."
    )


def _download(label: str, name: str, content: Callable[[], str | bytes]) -> None:
    st.download_button(label, content, name, on_click="ignore", icon=":material/download:")
