"""The landing page, and a five-minute lesson."""

from functools import partial

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.figures.experiments import simulated_null_figure
from mardia_core.text import percent
from pages.sections.lesson import steps as lesson
from pages.widgets import controls
from pages.widgets.charts import chart
from pages.widgets.frame import frame, go_to_page

frame("start", "Mardia Lab")
names = ["Why", *(step.name for step in lesson.STEPS)]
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
words, picture = st.columns([1, 1.7], gap="large")


def go_to(label: str, number: int, primary: bool = False) -> None:
    move = partial(st.session_state.update, step=names[number])
    st.button(label, type="primary" if primary else "secondary", on_click=move)


if step == 0:
    tally = lesson.gaussian_records(0.9, seed=0)
    with words:
        st.header(
            "Is a recording Gaussian, though its samples are correlated in time?", anchor=False
        )
        st.markdown(
            "Mardia Lab answers that for a seismogram, an EEG or a sensor log, without the false "
            "alarms of ordinary normality tests."
        )
        with st.container(horizontal=True):
            st.button("Analyze a recording", type="primary", on_click=go_to_page, args=("analyze",))
            reached = st.session_state.get("step_reached", 1)
            go_to(
                "Go on with the lesson" if reached > 1 else "Take the five-minute lesson", reached
            )
        st.markdown(
            f"The picture shows {tally.done:,} records of correlated Gaussian noise. An ordinary "
            f"test expects the narrow curve, and wrongly rejects "
            f"**{percent(tally.rate('marginal_iid'))}** of them. The colored test expects the wide "
            f"one, and rejects **{percent(tally.rate('marginal'))}**."
        )
    with picture:
        tests, labels = ("marginal_iid", "marginal"), ("Ordinary test", "Colored test")
        figure = simulated_null_figure(
            tally, tests, names=labels, span=lesson.KURTOSIS_SPAN, height=460
        )
        chart(figure, "hero", "Kurtosis of Gaussian records under a narrow and a wide curve")
else:
    st.session_state.step_reached = step
    current = lesson.STEPS[step - 1]
    words.header(f"{step}\\. {current.title}", anchor=False)
    words.markdown(current.idea)
    inputs, footer = words.container(key="controls"), words.container()
    with footer:
        with st.container(horizontal=True, gap="xsmall"):
            go_to("Back", step - 1)
            if step < len(lesson.STEPS):
                go_to("Next", step + 1, primary=True)
        link = st.container()
        seed = lesson.SEED.default
        if current.random:
            with st.expander("More settings"):
                seed = lesson.SEED.draw()
                controls.actions(lesson.CONTROLS, {}, lesson.SEED)
    current.show(lesson.Places(inputs, picture.container(key="sentence"), picture, link), seed)
