"""A series' swings against its value."""

from mardia_core.figures import theme
from mardia_core.figures.theme import Figure
from mardia_core.signal_tools.swings import Swings


def swings_figure(swings: Swings, title: str, height: int) -> Figure:
    """The swings are shown over those at the low end, so that the axes stay put on any scale."""
    values, ends = swings.values, swings.ends
    low = ends.sizes[0]
    dot = {"color": theme.faded(theme.DATA, 0.8), "size": 10}
    diamonds = {"mode": "lines+markers", "marker": {"size": 14, "symbol": "diamond"}}
    bold = {"color": theme.ALERT, "width": 4}
    traces = [
        theme.line(values[[0, -1]], [1, 1], {"color": theme.GUIDE, "dash": "dash"}),
        theme.points(values, swings.sizes / low, dot, "Each tenth"),
        theme.line(ends.values, ends.sizes / low, bold, "Low to high", **diamonds),
    ]
    y_axis = theme.axis("Swing (1 = at low values)", range=[0, 2.3])
    return theme.figure(traces, height, xaxis=theme.axis(title), yaxis=y_axis)
