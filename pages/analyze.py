"""Analyze a recording: the verdict and its causes, the paper's tests, where and which channels."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.analysis.study import Study
from mardia_core.analysis.wording import explain_tests
from mardia_core.errors import InputError
from pages.widgets import display
from pages.widgets.analyze import (
    bands,
    causes,
    channels,
    computing,
    events,
    preparing,
    reading,
    results,
    takeaway,
    verdict,
    windows,
)
from pages.widgets.frame import frame
from pages.widgets.workspace import workspace


def kept_place(cleared: bool) -> DeltaGenerator:
    """A container shows what it held in the last run until this one ends, unless it is cleared."""
    return st.empty() if cleared else st.container()


def show_results(study: Study, headline: DeltaGenerator) -> None:
    summary, last = st.columns([3, 1.25], gap="xsmall")
    buttons = last.container(horizontal=True, horizontal_alignment="right", gap="xsmall")
    with summary:
        verdict.what_was_done(study)
    names = [
        "Results",
        "Spectrum",
        "Where",
        "Bands",
        "Which channels",
        "What was read",
        "Take it away",
    ]
    overview, spectrum, where, in_band, which, preview, take_away = st.tabs(
        names, key="analysis_tab", on_change="rerun"
    )

    # The closed forms are drawn first; the verdict then fills the places kept for it.
    if overview.open:
        waiting = not computing.has_evidence(study)
        with overview:
            why = kept_place(waiting)
            verdict.cautions(study)
            with st.container():
                display.notes(study.recording.notes)
            signal, under_signal = st.empty(), st.empty()
            if waiting:
                with signal:
                    verdict.signal_so_far(study)
            results.closed_forms(study)
            explanations = kept_place(waiting)
            results.pictures(study)
            evidence = kept_place(waiting)

    with headline:
        study = computing.with_verdict(study)
        verdict.verdict(study)
    with buttons:
        verdict.next_steps(study)

    if overview.open:
        with why, st.container():
            causes.why(study)
            bands.despite_the_verdict(study)
        with explanations, st.container():
            display.notes(explain_tests(study))
        with under_signal:
            study = computing.with_evidence(study)
            verdict.under_signal(study)
        with signal:
            verdict.signal(study)
        with evidence, st.container():
            results.evidence(study)
    elif spectrum.open:
        with spectrum:
            causes.spectrum(study)
    elif where.open:
        with where:
            view = st.segmented_control(
                "View", ["Events", "Windows"], default="Events", required=True, key="where",
                label_visibility="collapsed",
            )  # fmt: skip
            (windows.windows if view == "Windows" else events.events)(study)
    elif in_band.open:
        with in_band:
            bands.bands(study)
    elif which.open:
        with which:
            channels.which_channels(study)
    elif preview.open:
        with preview:
            takeaway.preview(study.recording)
    else:
        with take_away:
            takeaway.downloads(study)


def show_page() -> None:
    """A function, since a script's globals would keep a large recording alive after its run."""
    reading.follow_link()
    side, main = st.container(key="analysis").columns([1, 3.1], gap="medium")
    with side.container(key="recording", gap="xsmall"):
        reading.source_controls()
    controls = side.container(key="controls")

    headline = main.empty()
    recording, study, problem = None, None, ""
    try:
        with headline, st.spinner("Reading and preparing"):
            recording = workspace().recording()
            study = computing.closed_forms(recording)
    except InputError as error:
        problem = str(error)

    with controls:
        if recording:
            preparing.selection_controls(recording, study)
        reading.reading_controls(recording)
        preparing.testing_controls()
        preparing.reset_button()
        takeaway.credit()

    with main:
        if study:
            show_results(study, headline)
        else:
            with headline:
                display.error(problem)
            verdict.undo_button()
            if recording:
                takeaway.preview(recording)


frame("analyze", "Is this recording Gaussian?")
show_page()
