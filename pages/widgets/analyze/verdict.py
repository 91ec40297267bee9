"""The top of the page: the verdict, cautions and the signal."""

from functools import partial

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study
from mardia_core.figures.markup import verdict_html
from mardia_core.figures.signals import MOST_LANES
from mardia_core.figures.studies import marked_signal_figure
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepare import clock_of
from pages.widgets import display
from pages.widgets.charts import chart, selectable_chart
from pages.widgets.workspace import workspace

_MOST_DRAWS = 199_999
_SIGNAL = "The signal against time"


def verdict(study: Study) -> None:
    if study.verdict is None:
        display.error(f"No verdict. {study.verdict_error}")
        return
    st.html(verdict_html(study.verdict, study.diagnosis))


def cautions(study: Study) -> None:
    if not study.cautions:
        st.empty()  # keeps what follows in its place, and clears the last recording's cautions
        return
    words, buttons = st.columns([3, 1.25], vertical_alignment="center", gap="xsmall")
    words.warning("  \n".join(display.as_typed(caution.message) for caution in study.cautions))
    for remedy in dict.fromkeys(r for caution in study.cautions for r in caution.remedies):
        apply = partial(workspace().apply, remedy)
        buttons.button(remedy.label, on_click=apply, width="stretch")


def signal_so_far(study: Study) -> None:
    chart(marked_signal_figure(study), "signal_so_far", _SIGNAL)


def signal(study: Study) -> None:
    figure = marked_signal_figure(study)
    figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    take_stretch = partial(_take_stretch, clock_of(study.prepared))
    selectable_chart(figure, "signal", _SIGNAL, "box", take_stretch)


def _take_stretch(clock: Clock) -> None:
    if boxes := st.session_state.signal["selection"]["box"]:
        ends = sorted(
            max(0, round(x * clock.scale / clock.step)) * clock.step for x in boxes[0]["x"]
        )
        if ends[0] < ends[-1]:
            workspace().change("preparation", start=ends[0], stop=ends[-1])


def under_signal(study: Study) -> None:
    hidden = len(study.prepared.names) > MOST_LANES
    st.caption(
        "Drag across the signal to analyze a stretch."
        + f" Only the first {MOST_LANES} channels are drawn; all are tested." * hidden
    )


def undo_button() -> None:
    if remedy := workspace().last_remedy:
        st.button("Undo", on_click=workspace().undo, help=f"Undo: {remedy.label}.")


def next_steps(study: Study) -> None:
    space, preparation = workspace(), study.settings.preparation
    undo_button()
    if preparation.start is not None or preparation.stop is not None:
        whole = partial(space.change, "preparation", start=None, stop=None)
        st.button("Whole recording", on_click=whole, help="Drop the chosen stretch.")
    if study.verdict and study.verdict.at_floor and study.verdict.max_draws < _MOST_DRAWS:
        draws = min(10 * study.verdict.max_draws + 9, _MOST_DRAWS)
        st.button(
            "Draw more",
            on_click=partial(space.change, "testing", draws=draws),
            help="No surrogate was as extreme, so the p-value is a bound. This draws up to "
            f"{draws:,} surrogates, and takes ten times as long.",
        )


def what_was_done(study: Study) -> None:
    display.notes(wording.preparation_notes(study))
