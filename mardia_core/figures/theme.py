"""One look for every figure. The colors are color-blind safe, and read on light and on dark."""

import html
from typing import Any, NamedTuple

import numpy as np

from mardia_core.arrays import Floats

Figure = dict[str, Any]
Trace = dict[str, Any]

DATA = "#7388B0"
GUIDE = "#8A8F98"
ALERT = "#E0524D"
CALM = "#009E73"
RING = {"symbol": "circle-open", "size": 10, "color": ALERT, "line": {"width": 2}}
LOG: dict[str, Any] = {"type": "log", "exponentformat": "power", "dtick": 1}
# Sizes of text in pixels, to be read from the back of a room at 1366 by 768.
TITLE_SIZE = 17
LABEL_SIZE = 16
TICK_SIZE = 15


class Style(NamedTuple):
    color: str
    dash: str
    symbol: str

    def line(self, width: float = 2.5) -> dict[str, Any]:
        return {"color": self.color, "dash": self.dash, "width": width}


TEST_STYLES = {
    "marginal_iid": Style("#E69F00", "dash", "triangle-up"),
    "marginal": Style("#2F8FD5", "solid", "circle"),
    "joint_iid": Style("#D55E00", "dot", "triangle-down"),
    "joint": Style("#009E73", "solid", "square"),
    "verdict": Style("#CC79A7", "dashdot", "diamond"),
    "lobato_velasco": Style("#1BA8B8", "longdash", "star"),
    "epps": Style("#8C9A1E", "dot", "triangle-right"),
    "psaradakis_vavra": Style("#8A8F98", "longdashdot", "hourglass"),
    "jarque_bera": Style("#B0703C", "dot", "cross"),
    "shapiro_wilk": Style("#9B6FE0", "longdash", "x"),
}


def as_typed(text: str) -> str:
    """Keep a user's text from being read as tags, LaTeX or a hover template."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def faded(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 12, "font": {"size": TITLE_SIZE}},
        "tickfont": {"size": TICK_SIZE},
        "zeroline": False,
        "automargin": True,
        "exponentformat": "SI",
        **options,
    }


def figure(traces: list[Trace], height: int, **layout: Any) -> Figure:
    """The legend sits above the plot, where it can't cover data."""
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"}
    return {
        "data": traces,
        "layout": {
            "height": height,
            "margin": {"l": 56, "r": 12, "t": 34, "b": 48},
            "font": {"size": TICK_SIZE},
            "legend": legend | {"font": {"size": LABEL_SIZE}},
            "showlegend": any(trace.get("showlegend") for trace in traces),
            "dragmode": False,  # so that a finger on the chart still scrolls the page
            **layout,
        },
    }


def line(x: Any, y: Any, style: dict[str, Any], name: str = "", **options: Any) -> Trace:
    return _scatter(x, y, name, {"mode": "lines", "line": style, **options})


def points(x: Any, y: Any, marker: dict[str, Any], name: str = "", **options: Any) -> Trace:
    return _scatter(x, y, name, {"mode": "markers", "marker": marker, **options})


def band(x: Any, low: Floats, high: Floats, color: str, name: str = "", **options: Any) -> Trace:
    xs, ys = np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]])
    fill = {"fill": "toself", "fillcolor": faded(color, 0.18)}
    return line(xs, ys, {"width": 0}, name, **fill, **options)


def bars(edges: Floats, heights: Floats, color: str, name: str = "", **options: Any) -> Trace:
    """One filled outline, which is quicker to draw than a trace of separate bars."""
    inset, floor = (edges[1] - edges[0]) / 25, np.zeros_like(heights)
    left, right = edges[:-1] + inset, edges[1:] - inset
    x = np.column_stack([left, left, right, right]).ravel()
    y = np.column_stack([floor, heights, heights, floor]).ravel()
    fill = {"fill": "toself", "fillcolor": color}
    return line(x, y, {"width": 0, "simplify": False}, name, **fill, **options)


def vertical_rule(x: float, color: str = GUIDE, dash: str = "dot") -> dict[str, Any]:
    ends = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
    return {"type": "line", **ends, "line": {"color": color, "dash": dash, "width": 2}}


def _scatter(x: Any, y: Any, name: str, options: dict[str, Any]) -> Trace:
    hover = {} if "hovertemplate" in options else {"hoverinfo": "skip"}
    return {
        "type": "scatter",
        "x": x,
        "y": y,
        "name": name,
        "showlegend": bool(name),
        **hover,
        **options,
    }
