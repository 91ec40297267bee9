"""The landing page, and a five-minute lesson."""

from functools import partial

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.text import percent
from pages.sections.lesson import inputs, simulated
from pages.sections.lesson.steps import STEPS
from pages.widgets import address, controls
from pages.widgets.frame import frame, link

NAMES = ["Why", *(step.name for step in STEPS)]
STEP = controls.Choice("step", "Step of the lesson", NAMES, NAMES[0], "")

frame("start", "Mardia Lab", (STEP, *inputs.CONTROLS))
step = NAMES.index(address.value(STEP.key))
st.segmented_control(
    STEP.label,
    NAMES,
    default=NAMES[step],
    required=True,
    label_visibility="collapsed",
    key=address.field(STEP.key),
)
lesson = st.container(key="lesson")
heading, knobs, results, idea, footer = (
    lesson.container(key=key) for key in ("heading", "lead", "results", "idea", "footer")
)
picture, sentence = results.container(gap=None), results.container(key="sentence")


def go_to(label: str, number: int, primary: bool = False) -> None:
    move = partial(address.change, step=NAMES[number])
    st.button(label, type="primary" if primary else "secondary", on_click=move)


def analyze_link() -> None:
    with st.container(key="main_link", width="content"):
        link("analyze", "Analyze a recording")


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
    with footer, st.container(horizontal=True, vertical_alignment="center"):
        analyze_link()
        reached = st.session_state.get("step_reached", 1)
        go_to("Go on with the lesson" if reached > 1 else "Take the five-minute lesson", reached)
else:
    st.session_state.step_reached = step
    current = STEPS[step - 1]
    heading.header(f"{step}\\. {current.title}", anchor=False)
    idea.markdown(current.idea)
    with footer:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            go_to("Back", step - 1)
            if step < len(STEPS):
                go_to("Next", step + 1, primary=True)
            else:
                analyze_link()
        onward, more, seed = st.container(), None, inputs.SEED.default
        if current.random:
            with st.expander("More settings"):
                more, seed = st.container(), inputs.SEED.draw()
                controls.actions(inputs.CONTROLS, {}, inputs.SEED)
    current.show(inputs.Places(knobs, picture, sentence, onward, more), seed)
# On a phone, Next lies far below the title. The script runs whenever its text changes.
scroll = f"document.querySelector('.st-key-lesson')?.scrollIntoView(); // step {step}"
st.html(f"<script>{scroll}</script>", unsafe_allow_javascript=True)
