"""The landing page, the lesson and its exercises."""

from functools import partial

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.text import percent
from pages.sections.lesson import inputs, numbers, simulated
from pages.sections.lesson.exercises import exercises
from pages.sections.lesson.inputs import REVEAL
from pages.sections.lesson.places import Places
from pages.sections.lesson.steps import STEPS
from pages.widgets import address, controls, display
from pages.widgets.display import Place
from pages.widgets.frame import frame, link

NAMES = ["Why", *(step.name for step in STEPS), "Exercises"]
STEP = controls.Choice("step", "Step of the lesson", NAMES, NAMES[0], "")
hide_the_answer = partial(address.change, reveal=False)


def layout(asking: bool = False) -> tuple[Place, ...]:
    """In a phone's order. The style sheet rearranges it by these keys."""
    lesson = st.container(key="lesson")
    heading, knobs, results, idea, footer = (
        lesson.container(key=key) for key in ("heading", "lead", "results", "idea", "footer")
    )
    if asking:  # the question comes first, or a phone would hide it
        sentence, picture = results.container(key="sentence"), results.container(gap=None)
    else:
        picture, sentence = results.container(gap=None), results.container(key="sentence")
    return heading, knobs, picture, sentence, idea, footer


def go_to(label: str, number: int, primary: bool = False) -> None:
    move = partial(address.change, step=NAMES[number], reveal=False)
    st.button(label, type="primary" if primary else "secondary", on_click=move)


def analyze_link() -> None:
    with st.container(key="main_link", width="content"):
        link("analyze", "Analyze a recording")


def landing() -> None:
    heading, _, picture, sentence, idea, footer = layout()
    tally = numbers.gaussian_records(0.9, seed=0)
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
        go_to("Go on with the lesson" if reached > 1 else "Take the lesson", reached)


def lesson_step(number: int) -> None:
    st.session_state.step_reached = number
    step = STEPS[number - 1]
    revealed = address.value(REVEAL.key) or not step.question
    heading, knobs, picture, sentence, idea, footer = layout(asking=not revealed)
    heading.header(f"{number}\\. {step.title if revealed else step.asking}", anchor=False)
    if revealed:
        idea.markdown(f"{step.setting}\n\n{step.answer}")
    else:
        idea.markdown(step.setting)
        with sentence, st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**Guess first.** {step.question}")
            st.button(REVEAL.label, type="primary", on_click=step.reveal)
    with footer:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            go_to("Back", number - 1)
            if number < len(STEPS):
                go_to("Next", number + 1, primary=revealed)
            else:
                go_to("Try the exercises", number + 1)
                analyze_link()
            if revealed and step.question:
                st.button("Hide the answer", on_click=hide_the_answer)
        onward, more, seed = st.container(), None, inputs.SEED.default
        if step.random:
            with st.expander("More settings"):
                more, seed = st.container(), inputs.SEED.draw()
                controls.actions(inputs.CONTROLS, {}, inputs.SEED)
    places = Places(
        inputs=knobs, picture=picture, sentence=sentence, link=onward, more=more, revealed=revealed
    )
    step.show(places, seed)


frame("start", "Mardia Lab", (STEP, REVEAL, *inputs.CONTROLS))
chosen = address.value(STEP.key)
st.segmented_control(
    STEP.label,
    NAMES,
    default=chosen,
    required=True,
    label_visibility="collapsed",
    key=address.field(STEP.key),
    on_change=hide_the_answer,
)
if chosen == NAMES[0]:
    landing()
elif chosen == NAMES[-1]:
    exercises()
else:
    lesson_step(NAMES.index(chosen))
# On a phone, Next lies far below the title. The comment makes it a new script at each step.
display.script(f"document.querySelector('h1')?.scrollIntoView({{block: 'end'}}); // {chosen}")
