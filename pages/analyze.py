"""Analyze a recording: the answer, the signal, and then why, when, in which band and channel."""

from collections.abc import Callable

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.analysis.study import Study
from pages.sections.analyze import (
    address,
    answer,
    bands,
    causes,
    channels,
    computing,
    events,
    paper_tests,
    preparing,
    reading,
    tails,
    takeaway,
    viewer,
)
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.frame import frame

_LONG_WAIT = 500_000  # values
VIEWS: dict[str, Callable[[Study], None]] = {
    "Signal and cause": causes.signal_and_cause,
    "Tails": tails.tails,
    "Where": events.where,
    "Spectrum and bands": bands.spectrum_and_bands,
    "Which channels": channels.which_channels,
    "The paper's tests": paper_tests.tests_and_evidence,
    "Take it away": takeaway.downloads,
}


def show_page() -> None:
    """A function, since a script's globals would keep a large recording alive after its run."""
    address.follow()
    side, main = st.container(key="analysis").columns([1, 3.3], gap="medium")
    with side.container(key="recording", gap="xsmall"):
        st.title("Is it Gaussian?", anchor=False)
        reading.source_controls()
    controls, main = side.container(key="controls"), main.container(gap="xsmall")
    if workspace().upload_lost:
        with main:
            address.say_that_the_upload_is_gone()
        return

    space, headline = workspace(), main.empty()
    with headline, st.spinner("Reading and preparing"):
        study = computing.latest_study()
    recording = study.recording if study else space.known("recording", space.settings.reading)

    with controls:
        if recording:
            preparing.selection_controls(recording, study)
        reading.reading_controls(recording)
        preparing.testing_controls()
        preparing.reset_button()
        takeaway.credit()

    with main:
        answer.trouble(answered=study is not None)
        if study is None:
            if recording:
                answer.what_was_read(recording)
            return
        # In a short wait, what is there stays, dimmed. In a long one the new signal is drawn.
        waiting = main.empty()
        if study.prepared.values.size > _LONG_WAIT and not computing.has_verdict(study):
            with waiting:
                viewer.while_waiting(study)
        with headline:
            study = computing.with_verdict(study)
            answer.verdict(study)
        waiting.empty()
        with st.container(gap="xsmall"):
            answer.what_next(study)
            # Streamlit forgets a widget on another page.
            st.session_state.setdefault("analysis_tab", space.tab or next(iter(VIEWS)))
            tabs = st.tabs(list(VIEWS), key="analysis_tab", on_change="rerun")
            for tab, (name, show) in zip(tabs, VIEWS.items(), strict=True):
                if tab.open:
                    space.tab = name
                    with tab, st.container(gap="xsmall"), display.refusals():
                        show(study)


frame("analyze")
show_page()
