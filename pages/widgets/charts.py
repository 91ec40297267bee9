"""Put a figure on the page.

Streamlit builds its Plotly chart anew whenever the figure changes, which is slow, and blinks. So
charts are updated in place, by a component that borrows Streamlit's copy of Plotly. Streamlit's
own charts serve for selections, and wherever the component can't run.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

# Plotly uses pandas if it finds it in sys.modules, even halfway through another visitor's import.
import pandas  # noqa: F401
import plotly.graph_objects as go
import streamlit as st

from mardia_core.figures.packing import packed_json
from mardia_core.figures.theme import Figure
from pages.widgets.navigation import in_a_browser

_in_place = st.components.v2.component(
    "chart_in_place",
    js=Path(__file__).with_name("chart_in_place.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)
_PLOTLY_SCRIPTS = [
    path.name for path in Path(st.__file__).parent.glob("static/static/js/PlotlyChart.*.js")
]


class Gesture(NamedTuple):
    """A stretch of the x axis that the visitor zoomed to or selected. None undoes either."""

    zooms: bool
    span: tuple[float, float] | None


def chart(
    figure: Figure,
    name: str,
    description: str,
    width: int | Literal["stretch"] = "stretch",
    on_gesture: Callable[[Gesture], None] | None = None,
    *,
    minor: bool = False,
) -> None:
    """`name` keys the chart and names its SVG download; `description` is for screen readers.

    With `on_gesture`, a drag on the axis "x" selects, and one on "x2" zooms. A `minor` chart is
    redrawn just after the others.
    """
    config = _config(name)
    if on_gesture:
        figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    possible = bool(_PLOTLY_SCRIPTS) and in_a_browser()
    if st.session_state.setdefault("charts_in_place", possible):
        data = {
            "traces": packed_json(figure["data"]),
            "layout": packed_json(figure["layout"]),
            "config": config,
            "description": description,
            "minor": minor,
            "scripts": _PLOTLY_SCRIPTS,
            "gestures": bool(on_gesture),
        }
        _in_place(
            key=name,
            data=data,
            width=width,
            height=figure["layout"]["height"],
            on_stranded_change=_fall_back,
            on_gesture_change=partial(_pass_on_gesture, name, on_gesture),
        )
    elif on_gesture:
        selectable_chart(figure, name, description, "box", partial(_pass_on_box, name, on_gesture))
    else:
        st.plotly_chart(_plot(figure), key=name, config=config, alt=description, width=width)


def selectable_chart(
    figure: Figure,
    name: str,
    description: str,
    mode: Literal["points", "box"],
    on_select: Callable[[], None] | Literal["rerun"] = "rerun",
) -> None:
    """What the visitor picks is in `st.session_state[name]`."""
    st.plotly_chart(
        _plot(figure),
        key=name,
        config=_config(name),
        alt=description,
        on_select=on_select,
        selection_mode=mode,
    )


def clicked(name: str) -> int | None:
    """The `customdata` of the point picked in a selectable chart."""
    for point in st.session_state[name]["selection"]["points"]:
        if (data := point.get("customdata")) is not None:
            return int(data[0] if isinstance(data, list) else data)
    return None


def _pass_on_gesture(name: str, on_gesture: Callable[[Gesture], None] | None) -> None:
    if on_gesture and (sent := st.session_state[name].get("gesture")):
        on_gesture(Gesture(sent["zooms"], _span(sent["span"])))


def _pass_on_box(name: str, on_gesture: Callable[[Gesture], None]) -> None:
    for box in st.session_state[name]["selection"]["box"][:1]:
        on_gesture(Gesture(box["xref"] == "x2", _span(box["x"])))


def _span(ends: list[float] | None) -> tuple[float, float] | None:
    return (float(min(ends)), float(max(ends))) if ends else None


def _fall_back() -> None:
    st.session_state.charts_in_place = False


def _plot(figure: Figure) -> go.Figure:
    # Validation would take longer than the statistics. The tests validate every figure instead.
    layout = figure["layout"] | {"template": {"layout": {}}}
    try:
        return go.Figure({"data": figure["data"], "layout": layout}, _validate=False)
    except (TypeError, ValueError):  # that keyword is private, and may go
        return go.Figure({"data": figure["data"], "layout": layout})


def _config(name: str) -> dict[str, Any]:
    return {
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": {"format": "svg", "filename": name},
    }
