"""Where in time, and in which channels."""

from functools import partial

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.settings import Preparation
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.figures.locating import channel_map_figure, most_telling_cell, scan_figure
from mardia_core.figures.signals import shaded
from mardia_core.figures.studies import pair_figure, single_figure
from mardia_core.figures.theme import DATA
from mardia_core.preparation.prepare import clock_of
from pages.widgets import display
from pages.widgets.analyze import computing
from pages.widgets.analyze.preparing import time_input
from pages.widgets.charts import chart, selectable_chart
from pages.widgets.workspace import workspace

_QUICK_MAP = 2e7  # samples in all pairs together


def where(study: Study) -> None:
    space, clock = workspace(), clock_of(study.prepared)
    control, summary = st.columns([1, 4], vertical_alignment="bottom")
    with control:
        help = "Shorter windows place an event better; longer ones see subtler departures."
        time_input("testing", "window", "Window", clock, "Automatic", help)
    try:
        scan = computing.scan(study.recording)
    except InputError as problem:
        display.error(problem)
        return

    summary.markdown(wording.scan_sentence(scan))
    figure = scan_figure(scan)
    if space.scanned:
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


def which_channels(study: Study) -> None:
    names = study.prepared.names
    if len(names) == 1:
        st.info("This compares channels and pairs of channels. Choose at least two channels.")
        return
    slow = len(names) * study.prepared.values.size > _QUICK_MAP or len(names) > 16
    if slow and computing.with_what_is_known(study).pairs is None:
        st.write(f"That is {len(names) * (len(names) + 1) // 2:,} tests, which may take minutes.")
        if not st.button("Test every channel and pair"):
            return
    try:
        pairs = computing.pairs(study)
    except InputError as problem:
        display.error(problem)
        return
    display.notes([pairs.summary()])
    left, right = st.columns([3, 2])
    with left:
        description = "Heat map of every channel and pair"
        selectable_chart(channel_map_figure(pairs), "pairs", description, "points")
        st.caption(
            "Adjusted p-values: channels on the diagonal, pairs below it. Click a cell to see it."
        )
    cell = _clicked("pairs")
    row, column = most_telling_cell(pairs) if cell is None else divmod(cell, len(names))
    with right:
        figure = single_figure(study, row) if row == column else pair_figure(study, column, row)
        chart(figure, "pair", "The channels of the cell chosen")
        chosen = tuple(dict.fromkeys((names[column], names[row])))
        st.button(
            "Analyze only this channel" if row == column else "Analyze only this pair",
            on_click=partial(workspace().change, "preparation", channels=chosen),
        )


def _analyze_window(edges: Floats, scanned: Preparation) -> None:
    if (index := _clicked("scan")) is not None:
        start, stop = edges[index : index + 2].tolist()
        workspace().change("preparation", start=start, stop=stop)
        workspace().scanned = scanned


def _clicked(chart: str) -> int | None:
    for point in st.session_state[chart]["selection"]["points"]:
        if (data := point.get("customdata")) is not None:
            return int(data[0] if isinstance(data, list) else data)
    return None
