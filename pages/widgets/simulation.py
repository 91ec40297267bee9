"""The layout and the parts that the three simulation pages share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import streamlit as st

from mardia_core.experiments.scenarios import nearest_stable
from mardia_core.experiments.tally import Tally
from mardia_core.render.simulations import record_table
from mardia_core.stats.published import PUBLISHED
from pages.widgets import address, controls, display, pins, sentences
from pages.widgets.display import Place

COMMON = (controls.ALPHA, controls.RECORDS, controls.VERDICT, controls.SEED)
EXTRA_CURVES = (controls.SHAPIRO, controls.PUBLISHED)


class Stage(NamedTuple):
    """A row of charts on the first screen, and one more beside the sample's results below."""

    charts: Sequence[Place]
    status: Place
    below: Place


def columns() -> tuple[Place, Place, Place]:
    """The places for the main slider, the other controls, and the results."""
    page = st.container(key="simulation", gap="xsmall")
    side, results = page.container(key="controls"), page.container(key="results", gap="xsmall")
    return side.container(key="lead"), side, results


def held_stable(first: float, second: float) -> float:
    """Says so under the sliders if the first AR coefficient has to be held back."""
    held = nearest_stable(first, second)
    say_if_held("a₁", first, held, f"With a₂ = {second:g}, more would make the series explode.")
    return held


def say_if_held(name: str, asked: float, held: float, why: str) -> None:
    with st.container():
        if held != asked:
            st.caption(f":orange[**{name} is held at {held:g}.**] {why}")


def stage(
    sentence: str,
    curve: pins.Curve,
    tally: Tally,
    variant: int = 0,
    *,
    widths: Sequence[float] = (1, 1),
    more_terms: Sequence[str] = (),
) -> Stage:
    """`tally` and `variant` hold the tests of the sample on show."""
    charts = st.container(key="charts").columns(widths)
    st.container(key="sentence").markdown(sentence)
    status, notes = st.container(), st.container(gap="xsmall")
    if pinned := pins.note(curve):  # below the buttons, so that a press doesn't move them
        notes.container(key="pinned").markdown(pinned)
    notes.caption(" ".join([sentences.statistics_named(tally.experiment), *more_terms]))
    below, numbers = st.columns(2)
    with numbers:
        st.subheader("The tests on the sample shown", anchor=False)
        display.table(record_table(tally.without(PUBLISHED), variant))
        st.caption("The bands around the curves are 95% Wilson intervals.")
    return Stage(charts, status, below)


def extra_tests() -> tuple[str, ...]:
    """The published tests that are switched on."""
    iid, colored = (address.value(switch.key) for switch in EXTRA_CURVES)
    return tuple(
        name for name, test in PUBLISHED.items() if (iid if test.assumes_independence else colored)
    )


def common_settings(tests: Sequence[str]) -> dict[str, Any]:
    """The keywords that every experiment has."""
    alpha, records, verdict, seed = (address.value(control.key) for control in COMMON)
    return {
        "alpha": alpha,
        "records": records,
        "tests": (*tests, "verdict") if verdict else tuple(tests),
        "seed": seed,
    }
