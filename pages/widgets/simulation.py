"""The layout and the parts that the three simulation pages share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from mardia_core.analysis.exports import csv_text
from mardia_core.analysis.wording import record_table
from mardia_core.arrays import Floats
from mardia_core.experiments.scenarios import nearest_stable
from mardia_core.experiments.tally import Tally
from pages.serving.workspace import workspace
from pages.widgets import controls, display, sentences
from pages.widgets.display import Place
from pages.widgets.frame import go_to_page

COMMON = (controls.ALPHA, controls.RECORDS, controls.VERDICT)


class Stage(NamedTuple):
    """Two charts on the first screen, and a third beside the sample's results below."""

    left: Place
    right: Place
    status: Place
    below: Place


def columns() -> tuple[Place, Place, Place]:
    """The places for the main slider, the other controls, and the results."""
    side, main = st.container(key="stacking").columns([1, 3.1], gap="medium")
    return (
        side.container(key="place_2"),
        side.container(key="controls"),
        main.container(key="place_3"),
    )


def held_stable(first: float, second: float) -> float:
    """Says so under the sliders if the first AR coefficient has to be held back."""
    held = nearest_stable(first, second)
    with st.container():
        if held != first:
            st.caption(
                f":orange[**a₁ is held at {held:g}.**] With a₂ = {second:g}, more would make the "
                "series grow without bound."
            )
    return held


def stage(sentence: str, tally: Tally, variant: int = 0) -> Stage:
    """`tally` and `variant` hold the tests of the sample on show."""
    left, right = st.columns(2)
    st.container(key="sentence").markdown(sentence)
    status = st.container()
    below, numbers = st.columns(2)
    with numbers:
        st.subheader("The tests on the sample shown", anchor=False)
        display.table(record_table(tally, variant))
        st.caption(sentences.legend(tally.experiment.variants[0].channels))
    return Stage(left, right, status, below)


def common_settings(tests: Sequence[str]) -> dict[str, Any]:
    """Draw the controls that every experiment has, and return its keywords."""
    return {
        "alpha": controls.ALPHA.draw(),
        "records": controls.RECORDS.draw(),
        "tests": (*tests, "verdict") if controls.VERDICT.draw() else tuple(tests),
        "seed": controls.SEED.draw(),
    }


def sample_buttons(sample: Floats, name: str) -> None:
    """Download the sample, shaped (samples, channels), or open it in Analyze."""

    def as_csv() -> bytes:
        return csv_text([f"x{i + 1}" for i in range(sample.shape[1])], sample.tolist()).encode()

    def send() -> None:
        workspace().open_generated(f"{name}.csv", as_csv())
        go_to_page("analyze")

    with st.container(horizontal=True):
        help = "Give this very sample the full analysis."
        st.button("Send the sample to Analyze", key=f"send {name}", on_click=send, help=help)
        help = "One row a sample, one column a channel."
        st.download_button(
            "Download the sample",
            as_csv,
            f"{name}.csv",
            "text/csv",
            key=f"save {name}",
            on_click="ignore",
            help=help,
        )
