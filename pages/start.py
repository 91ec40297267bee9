"""The landing page, and a five-minute lesson."""

from functools import partial

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.text import percent
from pages.sections.lesson import inputs, simulated
from pages.sections.lesson.steps import STEPS
from pages.widgets import controls
from pages.widgets.frame import frame, go_to_page

frame("start", "Mardia Lab")
names = ["Why", *(step.name for step in STEPS)]
chosen = st.segmented_control(
    "Step of the lesson",
    names,
    default=names[0],
    required=True,
    key="step",
    label_visibility="collapsed",
    bind="query-params",
)
step = names.index(chosen)
words, right = st.container(key="stacking").columns([1, 1.9], gap="large")
# On a phone these are stacked in the order of their keys.
heading, idea, knobs, footer = (words.container(key=f"place_{k}") for k in (1, 5, 2, 6))
picture, sentence = right.container(key="place_3", gap=None), right.container(key="sentence")


def go_to(label: str, number: int, primary: bool = False) -> None:
    move = partial(st.session_state.update, step=names[number])
    st.button(label, type="primary" if primary else "secondary", on_click=move)


def analyze_button() -> None:
    st.button("Analyze a recording", type="primary", on_click=go_to_page, args=("analyze",))


if step == 0:
    tally = simulated.gaussian_records(0.9, seed=0)
    heading.header(
        "Is a recording Gaussian, though its samples are correlated in time?", anchor=False
    )
    with picture:
        simulated.both_curves(tally, "hero")
    sentence.markdown(
        f"Here are {tally.done:,} records of correlated Gaussian noise. An ordinary test expects "
        f"the narrow curve, and wrongly rejects **{percent(tally.rate('marginal_iid'))}** of them. "
        f"The colored test expects the wide one, and rejects **{percent(tally.rate('marginal'))}**."
    )
    idea.markdown(
        "Mardia Lab answers that for a seismogram, an EEG or a sensor log, without the false "
        "alarms of ordinary normality tests. If the answer is no, it says why, when and in which "
        "band."
    )
    with footer, st.container(horizontal=True):
        analyze_button()
        reached = st.session_state.get("step_reached", 1)
        go_to("Go on with the lesson" if reached > 1 else "Take the five-minute lesson", reached)
else:
    st.session_state.step_reached = step
    current = STEPS[step - 1]
    heading.header(f"{step}\\. {current.title}", anchor=False)
    idea.markdown(current.idea)
    with footer:
        with st.container(horizontal=True, gap="xsmall"):
            go_to("Back", step - 1)
            if step < len(STEPS):
                go_to("Next", step + 1, primary=True)
            else:
                analyze_button()
        link, more, seed = st.container(), None, inputs.SEED.default
        if current.random:
            with st.expander("More settings"):
                more, seed = st.container(), inputs.SEED.draw()
                controls.actions(inputs.CONTROLS, {}, inputs.SEED)
    current.show(inputs.Places(knobs, picture, sentence, link, more), seed)
