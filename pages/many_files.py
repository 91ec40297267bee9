"""Many files as one study: their trend, the ones that stand out, and two side by side."""

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from pages.sections.many import choosing, side_by_side, trend
from pages.widgets import display
from pages.widgets.frame import frame


def show_page() -> None:
    side, main = st.container(key="analysis").columns([1, 3.3], gap="medium")
    with side.container(key="recording", gap="xsmall"):
        st.title("What changed?", anchor=False)
        choosing.file_controls()
    with side.container(key="controls"):
        choosing.survey_controls()
    folder = choosing.folder()
    with main.container(gap="xsmall"):
        if folder.problem:
            display.error(folder.problem)
        views = {"Across the files": trend.across, "Side by side": side_by_side.compare}
        tabs = st.tabs(list(views), key="many_files_tab", on_change="rerun")
        for tab, show in zip(tabs, views.values(), strict=True):
            if tab.open:
                with tab, st.container(gap="xsmall"), display.refusals():
                    show(folder)


frame("many_files")
show_page()
