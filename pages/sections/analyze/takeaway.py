"""The results to take away."""

from pathlib import Path

import streamlit as st

from mardia_core.analysis import exports
from mardia_core.analysis.snippet import python_snippet
from mardia_core.analysis.study import Study
from mardia_core.figures.report import html_report
from mardia_core.recordings.examples import EXAMPLES
from pages.sections.analyze import computing, events
from pages.serving.workspace import workspace


def credit() -> None:
    if key := workspace().source.example:
        example = EXAMPLES[key]
        st.caption(f"{example.description} Source: {example.source}. License: {example.license}.")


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
            name, icon = f"{stem}-mardia.{suffix}", ":material/download:"
            st.download_button(label, content, name, mime, on_click="ignore", icon=icon)
    if study.events and study.events.events:
        with st.container(horizontal=True):
            events.downloads(study.events, stem)
    st.caption(
        "The report is one file that opens offline. Events, bands and channels are included once "
        "you have opened their tabs. This code gives the same numbers:"
    )
    st.code(python_snippet(study, example), wrap_lines=True)
