"""What to take away: the cleaned signal, its recipe, and the results."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from mardia_core.analysis.events import Located
from mardia_core.analysis.study import Study
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.render import csv, json
from mardia_core.render.paper import as_latex, as_markdown
from mardia_core.render.report import html_report
from mardia_core.render.snippet import python_snippet
from pages.sections.analyze import computing, events, like, saving, tails
from pages.sections.analyze.fields import view_switch
from pages.serving.workspace import workspace


def credit() -> None:
    if key := workspace().source.example:
        example = EXAMPLES[key]
        st.caption(f"{example.description} Source: {example.source}. License: {example.license}.")


def downloads(study: Study) -> None:
    cleaned_signal(study)
    like.records_like_this(study, _stem(study))
    _results(study, _stem(study))


def cleaned_signal(study: Study) -> None:
    """It needs no verdict."""
    saving.cleaned_signal(study.prepared, _stem(study))


def _stem(study: Study) -> str:
    return Path(study.recording.sources[0].name).stem


def _results(study: Study, stem: str) -> None:
    st.subheader("The results", anchor=False)
    analysis = tails.as_chosen(computing.all_that_is_known(study))
    with st.container(horizontal=True):
        download("HTML report", f"{stem}-mardia.html", lambda: html_report([analysis]))
        download(
            "Results as CSV",
            f"{stem}-mardia.csv",
            lambda: csv.as_csv(csv.rows_of(analysis)).encode("utf-8-sig"),
        )
        download(
            "Results as JSON",
            f"{stem}-mardia.json",
            lambda: json.as_json([json.as_record(analysis)]),
        )
    for outcome in analysis.answered:
        if isinstance(outcome.result, Located):
            with st.container(horizontal=True):
                events.downloads(outcome.result, stem)
    with st.expander("For a paper"):
        forms = {"Markdown": as_markdown, "LaTeX": as_latex}
        form = view_switch(
            "Form", "paper_form", list(forms), "Markdown", label_visibility="collapsed"
        )
        st.code(forms[form](analysis), form.lower(), wrap_lines=True)
    st.caption(
        "The report is one file that opens offline. The other tabs' results are included once "
        "you have opened them, as you chose them there. This code gives the same numbers:"
    )
    st.code(python_snippet(analysis), wrap_lines=True)


def download(label: str, name: str, content: Callable[[], str | bytes]) -> None:
    st.download_button(label, content, name, on_click="ignore", icon=":material/download:")
