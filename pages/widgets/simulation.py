"""The layout and the parts that the three simulation pages share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mardia_core.analysis.exports import csv_text
from mardia_core.analysis.wording import record_table
from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.experiments.tally import Tally
from pages.widgets import controls, display
from pages.widgets.frame import script_of
from pages.widgets.workspace import workspace

COMMON = (controls.ALPHA, controls.RECORDS, controls.VERDICT, controls.SEED)


class Stage(NamedTuple):
    controls: DeltaGenerator
    sentence: DeltaGenerator
    left: DeltaGenerator
    right: DeltaGenerator
    status: DeltaGenerator
    below: DeltaGenerator


def stage() -> Stage:
    """Controls beside the two main charts, all on the first screen; the rest below."""
    side, main = st.columns([1, 3.1], gap="medium")
    sentence = main.container(key="sentence")
    left, right = main.columns(2)
    return Stage(
        side.container(key="controls"), sentence, left, right, main.container(), main.container()
    )


def common_settings(tests: Sequence[str]) -> dict[str, Any]:
    """Draw the controls that every experiment has, and return its keywords."""
    return {
        "alpha": controls.ALPHA.draw(),
        "records": controls.RECORDS.draw(),
        "tests": (*tests, "verdict") if controls.VERDICT.draw() else tuple(tests),
        "seed": controls.SEED.draw(),
    }


@contextmanager
def explaining(where: DeltaGenerator) -> Iterator[None]:
    """If the settings make no process, say why and stop."""
    try:
        yield
    except InputError as problem:
        with where:
            display.error(problem)
        st.stop()


def sample_results(tally: Tally, variant: int = 0) -> None:
    st.subheader("The tests on the sample shown", anchor=False)
    display.table(record_table(tally, variant))


def sample_buttons(sample: Floats, name: str) -> None:
    """Download the sample, shaped (samples, channels), or open it in Analyze."""

    def as_csv() -> bytes:
        return csv_text([f"x{i + 1}" for i in range(sample.shape[1])], sample.tolist()).encode()

    with st.container(horizontal=True):
        if st.button("Send the sample to Analyze", help="Give this very sample the full analysis."):
            workspace().open_generated(f"{name}.csv", as_csv())
            st.switch_page(script_of("analyze"))
        help = "One row a sample, one column a channel."
        st.download_button(
            "Download the sample", as_csv, f"{name}.csv", "text/csv", on_click="ignore", help=help
        )
