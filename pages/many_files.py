"""Many files as one study: their trend, the ones that stand out, and two side by side."""

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from pages.sections.many import choosing
from pages.sections.many.side_by_side import side_by_side
from pages.sections.many.trend import across
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.frame import frame

VIEWS = {"Across the files": across, "Side by side": side_by_side}


def show_page() -> None:
    space = workspace()
    folder = space.folder
    side, main = st.container(key="analysis").columns([1, 3.3], gap="medium")
    main = main.container(gap="xsmall")
    with main.container(), display.refusals():
        if folder.problem:
            display.error(folder.problem)
            folder.problem = ""
        folder.follow(space.shelf)
    with side.container(key="recording", gap="xsmall"):
        st.title("What changed?", anchor=False)
        choosing.file_controls(folder)
    with side.container(key="controls"):
        choosing.survey_controls(folder)
    if not folder.entries:
        return
    st.session_state.setdefault("many_files_tab", folder.tab or next(iter(VIEWS)))
    tabs = main.tabs(list(VIEWS), key="many_files_tab", on_change="rerun")
    for tab, (name, show) in zip(tabs, VIEWS.items(), strict=True):
        if tab.open:
            folder.tab = name
            with tab, st.container(gap="xsmall"), display.refusals():
                show(folder)


frame("many_files")
show_page()
