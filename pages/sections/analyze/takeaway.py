"""What to take away: the cleaned signal, its recipe, and the results."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from mardia_core.analysis import exports
from mardia_core.analysis.snippet import python_snippet
from mardia_core.analysis.study import Study
from mardia_core.analysis.write_up import as_latex, as_markdown
from mardia_core.errors import InputError
from mardia_core.figures.report import html_report
from mardia_core.preparation.prepared import describe_extent
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.writing.write import FORMATS, as_download, planned, usual_suffix
from pages.sections.analyze import computing, events
from pages.serving.workspace import workspace
from pages.widgets import display


def credit() -> None:
    if key := workspace().source.example:
        example = EXAMPLES[key]
        st.caption(f"{example.description} Source: {example.source}. License: {example.license}.")


def downloads(study: Study) -> None:
    stem = Path(study.recording.sources[0].name).stem
    _cleaned_signal(study, stem)
    _results(study, stem)


def _cleaned_signal(study: Study, stem: str) -> None:
    st.subheader("The cleaned signal", anchor=False)
    data, row = computing.every_channel(study), st.container(horizontal=True)
    suffix = row.segmented_control(
        "Format",
        list(FORMATS),
        default=usual_suffix(study.recording),
        required=True,
        format_func=lambda suffix: FORMATS[suffix].label,
        label_visibility="collapsed",
    )
    try:
        plan = planned(data, suffix)
    except InputError as problem:
        display.error(problem)
        return
    with row:
        download("Cleaned signal", *as_download(plan, f"{stem}-clean.{suffix}"))
        download("Recipe", f"{stem}-recipe.json", study.prepared.recipe.to_json)
    st.caption(display.as_typed(" ".join([describe_extent(data), *plan.notes])))
    st.caption(
        "The recipe repeats this cleaning on other files. Load it beside the upload, or run "
        "`mardia clean FOLDER --recipe recipe.json --out cleaned`."
    )


def _results(study: Study, stem: str) -> None:
    st.subheader("The results", anchor=False)
    study, example = computing.with_what_is_known(study), workspace().source.example
    with st.container(horizontal=True):
        download(
            "HTML report", f"{stem}-mardia.html", lambda: html_report([study], example=example)
        )
        download(
            "Results as CSV",
            f"{stem}-mardia.csv",
            lambda: exports.as_csv([exports.as_record(study)]).encode("utf-8-sig"),
        )
        download(
            "Results as JSON",
            f"{stem}-mardia.json",
            lambda: exports.as_json([exports.as_record(study)]),
        )
    if study.events:
        with st.container(horizontal=True):
            events.downloads(study.events, stem)
    with st.expander("For a paper"):
        forms = {"Markdown": as_markdown, "LaTeX": as_latex}
        form = st.segmented_control(
            "Form", list(forms), default="Markdown", required=True, label_visibility="collapsed"
        )
        st.code(forms[form](study), form.lower(), wrap_lines=True)
    st.caption(
        "The report is one file that opens offline. The other tabs' results are included once "
        "you have opened them. This code gives the same numbers:"
    )
    st.code(python_snippet(study, example), wrap_lines=True)


def download(label: str, name: str, content: Callable[[], str | bytes]) -> None:
    st.download_button(label, content, name, on_click="ignore", icon=":material/download:")
