"""Successive windows, each judged on its own."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats
from mardia_core.figures.locating import scan_figure
from mardia_core.figures.signals import shaded
from mardia_core.figures.theme import DATA
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Recipe
from pages.sections.analyze import computing
from pages.sections.analyze.fields import number_text, setting
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import clicked, selectable_chart


def windows(study: Study) -> None:
    space, clock = workspace(), clock_of(study.prepared)
    control, summary = st.columns([1, 4], vertical_alignment="bottom")
    with control:
        help = "Shorter windows place an event better; longer ones see subtler departures."
        field = setting(
            "testing",
            "window",
            lambda length: "" if length is None else number_text(length / clock.scale),
            replace(clock, dates=None).typed,
        )
        st.text_input(f"Window ({clock.unit})", placeholder="Automatic", help=help, **field)
    scan = computing.part("scan", study)
    summary.markdown(wording.scan_sentence(scan))
    figure = scan_figure(scan)
    if space.choices.shown.whole:
        outline = shaded(
            study.prepared.start / clock.scale, study.prepared.stop / clock.scale, DATA, 0
        )
        figure["layout"]["shapes"].append(
            outline | {"layer": "above", "line": {"color": DATA, "width": 2.5}}
        )
    description = "The signal, with flagged windows shaded"
    analyze_window = partial(_analyze_window, scan.edges, scan.preparation)
    selectable_chart(figure, "scan", description, "points", analyze_window)
    st.caption(
        f"Click a window to analyze it; its verdict appears at the top. {wording.SCAN_LIMIT}"
    )
    display.notes(note for note in scan.prepared.notes if note not in study.prepared.notes)
    with st.expander("Every window"):
        display.table(wording.scan_table(scan))


def _analyze_window(edges: Floats, scanned: Recipe) -> None:
    if (index := clicked("scan")) is not None:
        workspace().look_at(float(edges[index]), float(edges[index + 1]), scanned)
