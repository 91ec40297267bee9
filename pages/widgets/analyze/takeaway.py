"""What was read, and the results to take away."""

from pathlib import Path

import streamlit as st

from mardia_core.analysis import exports, wording
from mardia_core.analysis.snippet import python_snippet
from mardia_core.analysis.study import Study
from mardia_core.figures.report import html_report
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.recordings.model import Recording
from pages.widgets import display
from pages.widgets.analyze import computing
from pages.widgets.workspace import workspace


def credit() -> None:
    if key := workspace().source.example:
        example = EXAMPLES[key]
        st.caption(f"{example.description} Source: {example.source}. License: {example.license}.")


def preview(recording: Recording) -> None:
    began = (
        f" It starts at {recording.start_time:%Y-%m-%d %H:%M:%S}." if recording.start_time else ""
    )
    display.notes([f"{recording.name} was read as: {recording.format}.{began}", *recording.notes])
    display.table(wording.channel_table(recording))
    st.caption("If something was misread, correct it under Reading, beside the upload.")


def downloads(study: Study) -> None:
    study, example = computing.with_what_is_known(study), workspace().source.example
    stem = Path(study.recording.sources[0].name).stem
    files = (
        ("HTML report", "html", "text/html", lambda: html_report([study], example=example)),
        (
            "Results as CSV",
            "csv",
            "text/csv",
            lambda: exports.as_csv([exports.as_record(study)]).encode("utf-8-sig"),
        ),
        (
            "Results as JSON",
            "json",
            "application/json",
            lambda: exports.as_json([exports.as_record(study)]),
        ),
    )
    with st.container(horizontal=True):
        for label, suffix, mime, content in files:
            st.download_button(label, content, f"{stem}-mardia.{suffix}", mime, on_click="ignore")
    st.caption(
        "The report is one file that opens offline. Events, bands and channels are included once "
        "you have opened their tabs. This code gives the same numbers:"
    )
    st.code(python_snippet(study, example), wrap_lines=True)
