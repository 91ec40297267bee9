"""Put a figure on the page.

Streamlit builds its Plotly chart anew whenever the figure changes, which is slow, and blinks. So
once the browser reports that Streamlit's copy of Plotly has loaded, charts are updated in place
instead. If that report never comes, Streamlit's own charts stay.
"""

import base64
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np

# Plotly uses pandas if it finds it in sys.modules, even halfway through another visitor's import.
import pandas  # noqa: F401
import plotly.graph_objects as go
import streamlit as st
from plotly.utils import PlotlyJSONEncoder

from mardia_core.figures.theme import Figure

_in_place = st.components.v2.component(
    "chart_in_place",
    js=Path(__file__).with_name("chart_in_place.js").read_text(encoding="utf-8"),
    isolate_styles=False,
)
_probe = st.components.v2.component(
    "plotly_probe",
    js="""
    export default function ({ setStateValue }) {
      const timer = setInterval(() => {
        if (!window.Plotly?.react) return;
        clearInterval(timer);
        setStateValue("loaded", true);
      }, 300);
      return () => clearInterval(timer);
    }""",
)


def chart(
    figure: Figure, name: str, description: str, width: int | Literal["stretch"] = "stretch"
) -> None:
    """`name` keys the chart and names its SVG download; `description` is for screen readers."""
    config = _config(name)
    if not st.session_state.get("plotly_loaded"):
        st.plotly_chart(_plot(figure), key=name, config=config, alt=description, width=width)
        return
    traces, layout = (json.dumps(figure[part], cls=_PackingEncoder) for part in ("data", "layout"))
    data = {"traces": traces, "layout": layout, "config": config, "description": description}
    _in_place(key=name, data=data, width=width, height=figure["layout"]["height"])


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


def watch_for_plotly() -> None:
    """Call it after the page, since the browser's answer starts the page again."""

    def note() -> None:
        st.session_state.plotly_loaded = True

    if not st.session_state.get("plotly_loaded"):
        _probe(key="plotly_probe", on_loaded_change=note)


class _PackingEncoder(PlotlyJSONEncoder):
    """Writes arrays of floats in Plotly's binary form, which is quicker than digits."""

    def default(self, value: Any) -> Any:
        if not (isinstance(value, np.ndarray) and value.dtype.kind == "f"):
            return super().default(value)
        packed = base64.b64encode(value.astype("<f8").tobytes()).decode()
        return {"dtype": "f8", "bdata": packed, "shape": ",".join(map(str, value.shape))}


def _plot(figure: Figure) -> go.Figure:
    # Validation would take longer than the statistics. The tests validate every figure instead.
    layout = figure["layout"] | {"template": {"layout": {}}}
    return go.Figure({"data": figure["data"], "layout": layout}, _validate=False)


def _config(name: str) -> dict[str, Any]:
    return {
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": {"format": "svg", "filename": name},
    }
