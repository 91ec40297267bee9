"""The length of the windows, and a click that tests one."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mardia_core.analysis.blocks import Chart
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats
from mardia_core.figures.signals import shaded
from mardia_core.figures.theme import DATA
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.topics.telling import body_of
from mardia_core.topics.windows import TOPIC
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw
from pages.sections.analyze.fields import number_text, setting
from pages.serving.workspace import workspace
from pages.widgets.charts import clicked, selectable_chart


def windows(study: Study) -> None:
    space, clock = workspace(), clock_of(study.prepared)
    with st.container(width=200):
        help = "Shorter windows place an event better; longer ones see subtler departures."
        field = setting(
            "testing",
            "window",
            lambda length: "" if length is None else number_text(length / clock.scale),
            replace(clock, dates=None).typed,
        )
        st.text_input(f"Window ({clock.unit})", placeholder="Automatic", help=help, **field)

    def clickable(chart: Chart) -> None:
        figure, scan = chart.draw(), outcome.result
        if space.choices.shown.whole:
            ends = (end / clock.scale for end in (study.prepared.start, study.prepared.stop))
            outline = {"layer": "above", "line": {"color": DATA, "width": 2.5}}
            figure["layout"]["shapes"].append(shaded(next(ends), next(ends), DATA, 0) | outline)
        analyze_window = partial(_analyze_window, scan.edges, scan.preparation)
        selectable_chart(figure, "scan", chart.description, "points", analyze_window)
        st.caption("Click a window to analyze it; its verdict appears at the top.")

    outcome = computing.outcome(TOPIC, study)
    draw(body_of(outcome, study), charts={"windows": clickable})


def _analyze_window(edges: Floats, scanned: Recipe) -> None:
    if (index := clicked("scan")) is not None:
        workspace().look_at(float(edges[index]), float(edges[index + 1]), scanned)
