"""Analyze a recording: the answer, the signal, and then why, when, in which band and channel."""

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.topics.telling import answer_of
from pages.sections.analyze import (
    address,
    answer,
    computing,
    drawing,
    preparing,
    reading,
    tabs,
    takeaway,
    viewer,
)
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.frame import frame

_LONG_WAIT = 500_000  # values


def show_page() -> None:
    """A function, since a script's globals would keep a large recording alive after its run."""
    address.follow()
    side, main = st.container(key="analysis").columns([1, 3.3], gap="medium")
    with (source := side.container(key="recording", gap="xsmall")):
        st.title("Is it Gaussian?", anchor=False)
        reading.source_controls()
    controls, main = side.container(key="controls"), main.container(key="answer", gap="xsmall")
    if workspace().upload_lost:
        with main:
            address.say_that_the_upload_is_gone()
        return

    space, headline = workspace(), main.empty()
    with headline, st.spinner("Reading and preparing"):
        study = computing.latest_study()
    recording = study.recording if study else space.known("recording", space.settings.reading)

    if recording:
        with source:
            reading.ask_for_the_rate(recording)
    with controls:
        if recording:
            preparing.selection_controls(recording, study)
        reading.reading_controls(recording)
        preparing.testing_controls()
        preparing.reset_button()
        takeaway.credit()
        answer.scroll_up_if_asked()

    with main:
        answer.trouble(answered=study is not None)
        if study is None:
            if recording:
                answer.what_was_read(recording)
            else:
                reading.offer_each_alone()
            return
        # In a short wait, what is there stays, dimmed. A long one shows what needs no verdict.
        waiting = main.empty()
        long_wait = study.prepared.values.size > _LONG_WAIT and not computing.has_verdict(study)
        saving_early = long_wait and tabs.taking_away()
        if saving_early:
            with waiting.container(), display.refusals():
                takeaway.cleaned_signal(study)
        elif long_wait:
            with waiting:
                viewer.while_waiting(study)
        with headline:
            study = computing.with_verdict(study)
            if first := computing.first_answer(study):
                drawing.draw([first])
        if saving_early:  # its widgets can't be drawn twice in one run
            st.rerun()
        waiting.empty()
        with st.container(gap="xsmall"):
            answer.what_next(study)
            tabs.tabs(study)
        if (final := answer_of(computing.unasked(study))) and final != first:
            with headline:
                drawing.draw([final])


frame("analyze")
show_page()
