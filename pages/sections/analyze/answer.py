"""The top of the page: the answer, one next step, and a line that folds everything else."""

from functools import partial

import streamlit as st

from mardia_core.analysis import guidance, wording
from mardia_core.analysis.study import Study
from mardia_core.figures.markup import verdict_html
from mardia_core.preparation.recipe import Remedy
from mardia_core.recordings.model import Recording
from pages.serving.workspace import workspace
from pages.widgets import display


def verdict(study: Study) -> None:
    if study.verdict is None:
        display.error(f"No verdict. {study.verdict_error}")
    else:
        example = bool(workspace().source.example)
        st.html(verdict_html(study.verdict, study.diagnosis, example=example))


def what_next(study: Study) -> None:
    space, chosen, step = workspace(), study.settings.preparation, guidance.next_step(study)
    part = chosen.start is not None or chosen.stop is not None
    # Always there, so that what follows keeps its place and its state.
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="next"):
        if step:
            st.markdown(display.as_typed(step.message), width="stretch")
            if step.remedy:
                remedy_button(step.remedy, "next_step", primary=True)
        if part:
            whole = partial(space.change, "preparation", start=None, stop=None)
            st.button("Whole recording", on_click=whole, help="Drop the chosen stretch.")
        undo_button()
    with st.container(key="doubts"):
        if space.refusal:
            display.error(space.refusal)
        if doubts := guidance.doubts(study):
            st.warning(display.as_typed(" ".join(doubts)))
    with st.expander(display.as_typed(guidance.in_one_line(study)), type="compact", key="tested"):
        for number, caution in enumerate(study.cautions):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(f"**Caution.** {display.as_typed(caution.message)}", width="stretch")
                for remedy in caution.remedies:
                    remedy_button(remedy, f"caution_{number}_{remedy.label}")
        display.notes(wording.preparation_notes(study))
        what_was_read(study.recording)


def remedy_button(remedy: Remedy, key: str, *, primary: bool = False) -> None:
    label, apply = display.as_typed(remedy.label), partial(workspace().apply, remedy)
    st.button(label, key, on_click=apply, type="primary" if primary else "secondary")


def undo_button() -> None:
    if remedy := workspace().last_remedy:
        st.button(
            "Undo", on_click=workspace().undo, help=f"Undo: {display.as_typed(remedy.label)}."
        )


def what_was_read(recording: Recording) -> None:
    start = recording.start_time
    began = f" It starts at {start:%Y-%m-%d %H:%M:%S %Z}".rstrip() + "." if start else ""
    display.notes([f"{recording.name} was read as: {recording.format}.{began}", *recording.notes])
    display.table(wording.channel_table(recording))
    st.caption("If something was misread, correct it under Reading, beside the upload.")
