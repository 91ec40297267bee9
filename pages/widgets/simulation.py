"""The layout and the parts that the three simulation pages share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from mardia_core.experiments.scenarios import nearest_stable
from mardia_core.experiments.tally import Tally
from mardia_core.render.simulations import record_table
from mardia_core.stats.published import PUBLISHED
from pages.widgets import controls, display, sentences
from pages.widgets.display import Place

COMMON = (controls.ALPHA, controls.RECORDS, controls.VERDICT, controls.SEED)
EXTRA_CURVES = (controls.SHAPIRO, controls.PUBLISHED)


class Stage(NamedTuple):
    """Two charts on the first screen, and a third beside the sample's results below."""

    left: Place
    right: Place
    status: Place
    below: Place


def columns() -> tuple[Place, Place, Place]:
    """The places for the main slider, the other controls, and the results."""
    page = st.container(key="simulation", gap="xsmall")
    lead, results, side = (page.container(key=key) for key in ("lead", "results", "controls"))
    return lead, side, results


def held_stable(first: float, second: float) -> float:
    """Says so under the sliders if the first AR coefficient has to be held back."""
    held = nearest_stable(first, second)
    say_if_held("a₁", first, held, f"With a₂ = {second:g}, more would make the series explode.")
    return held


def say_if_held(name: str, asked: float, held: float, why: str) -> None:
    with st.container():
        if held != asked:
            st.caption(f":orange[**{name} is held at {held:g}.**] {why}")


def stage(sentence: str, tally: Tally, variant: int = 0) -> Stage:
    """`tally` and `variant` hold the tests of the sample on show."""
    left, right = st.columns(2)
    st.container(key="sentence").markdown(sentence)
    status = st.container()
    below, numbers = st.columns(2)
    with numbers:
        st.subheader("The tests on the sample shown", anchor=False)
        display.table(record_table(tally.without(PUBLISHED), variant))
        st.caption(sentences.legend(tally.experiment.variants[0].channels))
    return Stage(left, right, status, below)


def extra_tests() -> tuple[str, ...]:
    """Draw the switches for the published tests, and return those that are on."""
    iid, colored = (switch.draw() for switch in EXTRA_CURVES)
    return tuple(
        name for name, test in PUBLISHED.items() if (iid if test.assumes_independence else colored)
    )


def common_settings(tests: Sequence[str]) -> dict[str, Any]:
    """Draw the controls that every experiment has, and return its keywords."""
    return {
        "alpha": controls.ALPHA.draw(),
        "records": controls.RECORDS.draw(),
        "tests": (*tests, "verdict") if controls.VERDICT.draw() else tuple(tests),
        "seed": controls.SEED.draw(),
    }
