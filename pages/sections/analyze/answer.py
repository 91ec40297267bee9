"""Under the answer: one next step, and a line that folds everything else."""

import time
from functools import partial

import streamlit as st

from mardia_core.analysis import guidance
from mardia_core.analysis.study import Study
from mardia_core.preparation.recipe import Remedy
from mardia_core.recordings.model import Recording
from mardia_core.topics.data import channel_table, preparation_notes
from mardia_core.topics.listed import topic_named
from pages.serving.workspace import workspace
from pages.widgets import display

_SCROLL_UP = """
for (const answer of document.getElementsByClassName("st-key-answer")) {
  answer.style.scrollMarginTop = "4rem";
  answer.scrollIntoView();
}"""


def trouble(answered: bool) -> None:
    """Why there is no answer, why the last change wasn't made, or what else it did.

    A change can come from anywhere on the page, so what is said of it floats in the window.
    Both containers are always there, to keep the layout.
    """
    choices = workspace().choices
    inline = st.container(horizontal=True, vertical_alignment="center", key="refused")
    floating = st.container(horizontal=True, vertical_alignment="center", key="trouble")
    if choices.slip or choices.last.problem:
        with floating if choices.depth else inline:
            _refusal(answered)
        if choices.depth and not answered:
            inline.markdown("There is no answer with these settings. Change them, or press Undo.")
    elif choices.last.notice:
        with floating:
            st.info(display.as_typed(choices.last.notice))
            _undo_button("undo_told")
            st.button("Close", on_click=partial(choices.tell, ""))


def scroll_up_if_asked() -> None:
    view = workspace().view
    if view.wants_the_answer:
        # The comment makes it a new script, which the browser then runs.
        display.script(f"{_SCROLL_UP} // {time.monotonic()}")
        view.wants_the_answer = False


def _refusal(answered: bool) -> None:
    choices = workspace().choices
    problem = choices.last.problem
    said = choices.slip.message if choices.slip else str(problem)
    if answered:
        said += " The answer is from before this change."
    display.error(said)
    if problem and problem.remedy and not choices.slip:
        way_on = partial(_take_the_way_on, problem.remedy)
        st.button(display.as_typed(problem.remedy.label), "way_on", on_click=way_on)
    _undo_button()


def _take_the_way_on(remedy: Remedy) -> None:
    """On top of the change that failed."""
    space = workspace()
    recipe = space.settings.preparation.after(remedy)
    space.change("preparation", **{remedy.option: getattr(recipe, remedy.option)})


def what_next(study: Study) -> None:
    space, chosen, step = workspace(), study.settings.preparation, guidance.next_step(study)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="next"):
        if step:
            st.markdown(display.as_typed(step.message), width="stretch")
            if step.remedy:
                remedy_button(step.remedy, "next_step", primary=True)
            elif step.topic:
                onward = partial(_open_tab, topic_named(step.topic).tab)
                st.button(f"See the {step.topic}", "onward", on_click=onward, type="primary")
        if chosen.start is not None or chosen.stop is not None:
            whole = partial(space.look_at, None, None)
            st.button("Whole recording", on_click=whole, help="Drop the chosen stretch.")
        if not (space.choices.slip or space.choices.last.problem):
            _undo_button()
    with st.container(key="doubts"):
        if doubts := guidance.doubts(study):
            st.warning(display.as_typed(" ".join(doubts)))
    with st.expander(display.as_typed(guidance.in_one_line(study)), type="compact", key="tested"):
        for number, caution in enumerate(guidance.cautions(study)):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.markdown(f"**Caution.** {display.as_typed(caution.message)}", width="stretch")
                for remedy in caution.remedies:
                    remedy_button(remedy, f"caution_{number}_{remedy.label}")
        display.notes(preparation_notes(study))
        what_was_read(study.recording)


def _open_tab(name: str) -> None:
    st.session_state["analysis_tab"] = name


def remedy_button(remedy: Remedy, name: str, *, primary: bool = False) -> None:
    """Each answer has its own, so the second half of a double click can't apply the next remedy."""
    label, apply = display.as_typed(remedy.label), partial(workspace().apply, remedy)
    key = f"{name} {workspace().choices.depth}"
    st.button(label, key, on_click=apply, type="primary" if primary else "secondary")


def _undo_button(name: str = "undo") -> None:
    if depth := workspace().choices.depth:
        undo = partial(workspace().undo, depth)
        st.button("Undo", f"{name} {depth}", "Take back the last change.", undo)


def what_was_read(recording: Recording) -> None:
    start = recording.start_time
    began = f" It starts at {start:%Y-%m-%d %H:%M:%S %Z}".rstrip() + "." if start else ""
    display.notes([f"{recording.name} was read as: {recording.format}.{began}", *recording.notes])
    display.table(channel_table(recording))
    st.caption("If something was misread, correct it under Reading, beside the upload.")
