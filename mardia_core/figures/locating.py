"""Where the departures are: in time, and among the channels. Windows and cells can be clicked."""

import textwrap
from collections.abc import Sequence

import numpy as np

from mardia_core.analysis.windows import Scan
from mardia_core.arrays import runs
from mardia_core.channels.ranking import RankedChannel
from mardia_core.figures import theme
from mardia_core.figures.signals import shaded, signal_figure
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepared import clock_of
from mardia_core.stats.pairs import ChannelMap
from mardia_core.stats.sentences import effect_class
from mardia_core.text import p_equals

_MOST_LABELED = 11
_MOST_TICKS = 32
_MOST_BARS = 16
_EFFECT_COLORS = {
    "Large, over 10": "#C8506E",
    "Large, over 1": "#E8675F",
    "Large effect": "#F29560",
    "Moderate effect": "#F5BE7A",
    "Small effect": "#F8E5B0",
}
_PASSES = "#CFD8E6"


def scan_figure(scan: Scan, labels: Sequence[str]) -> Figure:
    """The signal over one bar a window. A bar's `customdata` is the window's index."""
    figure = signal_figure(scan.prepared)
    result, edges = scan.result, scan.edges / clock_of(scan.prepared).scale
    hover = np.array(list(labels))
    kinds = (
        ("Flagged", result.flagged, theme.faded(theme.ALERT, 0.25), ""),
        ("Untested", ~result.tested, theme.faded(theme.GUIDE, 0.25), "/"),
        ("", result.tested & ~result.flagged, "rgba(0,0,0,0)", ""),
    )
    for trace in figure["data"]:
        del trace["hovertemplate"]
        trace["hoverinfo"] = "skip"  # or a click near the line would miss the window
    for name, chosen, color, pattern in kinds:
        outline = {"width": float(chosen.size <= 150), "color": theme.faded(theme.GUIDE, 0.18)}
        figure["data"].append(
            {
                "type": "bar",
                "x": ((edges[1:] + edges[:-1]) / 2)[chosen],
                "y": np.ones(chosen.sum()),
                "width": edges[1] - edges[0],
                "yaxis": "y99",
                "name": name,
                "showlegend": bool(name and chosen.any()),
                "marker": {"color": color, "line": outline, "pattern": {"shape": pattern}},
                "customdata": np.flatnonzero(chosen).tolist(),
                "hovertext": hover[chosen].tolist(),
                "hoverinfo": "text",
                "unselected": {"marker": {"opacity": 1}},
            }
        )
    # A window narrower than a pixel needs more than its own bar to be seen.
    slack = (edges[-1] - edges[0]) / 600 if result.start.size > 300 else 0
    spans = zip(*runs(result.flagged), strict=True) if slack else ()
    figure["layout"] |= {
        "yaxis99": {"range": [0, 1], "visible": False, "fixedrange": True},
        "shapes": [shaded(edges[a] - slack, edges[b] + slack, theme.ALERT, 0.3) for a, b in spans],
        "barmode": "overlay",
        "plot_bgcolor": "rgba(0,0,0,0)",  # the bars' panel lies over the signal's
        "showlegend": True,
    }
    return figure


def ranking_figure(ranked: Sequence[RankedChannel]) -> Figure:
    """The channels with the largest effects, each bar labeled with its cause."""
    shown = [channel for channel in ranked if not channel.error][:_MOST_BARS]
    classes = [_grade(channel.effect) if channel.flagged else "" for channel in shown]
    traces = []
    for size, color in (_EFFECT_COLORS | {"": _PASSES}).items():
        rows = [row for row, own in enumerate(classes) if own == size]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": rows,
                "x": [shown[row].effect for row in rows],
                "width": 0.72,
                "name": size or "No evidence",
                "showlegend": bool(rows),
                "marker": {"color": color},
                "text": [_bar_label(shown[row]) for row in rows],
                "textposition": "outside",
                "cliponaxis": False,
                "hovertext": [theme.as_typed(shown[row].outcome) for row in rows],
                "hoverinfo": "text",
            }
        )
    names = [theme.as_typed(channel.name) for channel in shown]
    ticks = {"tickvals": list(range(len(shown))), "ticktext": names, "showgrid": False}
    reach = max([0.1, *(channel.effect for channel in shown)])
    return theme.figure(
        traces,
        130 + 26 * len(shown),
        xaxis=theme.axis("Size of the effect", range=[0, reach]),
        yaxis=theme.axis("", range=[len(shown) - 0.5, -0.5], **ticks),
        barmode="overlay",
        margin={"l": 56, "r": 180, "t": 34, "b": 48},
    )


def _bar_label(channel: RankedChannel) -> str:
    opening = channel.outcome.split(":")[0] if channel.flagged else ""
    return theme.as_typed(textwrap.shorten(opening, 28, placeholder="…"))


def channel_map_figure(pairs: ChannelMap) -> Figure:
    """The lower triangle. A cell's `customdata` is row × channels + column."""
    p = len(pairs.names)
    names = [theme.as_typed(name) for name in pairs.names]
    rows, columns = np.tril_indices(p)
    flagged, hidden = pairs.flagged[rows, columns], pairs.dependence_only[rows, columns]
    untested = np.isnan(pairs.adjusted[rows, columns])
    sizes = np.array([_grade(effect) for effect in pairs.effect[rows, columns]])

    def cells(name: str, chosen: np.ndarray, marker: dict[str, object]) -> Trace:
        where = list(zip(rows[chosen].tolist(), columns[chosen].tolist(), strict=True))
        return {
            "type": "bar",
            "x": columns[chosen],
            "base": (rows[chosen] - 0.47).tolist(),
            "y": np.full(chosen.sum(), 0.94),
            "width": 0.94,
            "name": name,
            "showlegend": bool(where),
            "marker": marker,
            "customdata": [row * p + column for row, column in where],
            "text": [_cell_text(pairs, cell) for cell in where] if p <= _MOST_LABELED else None,
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "textfont": {"size": 14 if p <= 8 else 11, "color": "#10151F"},
            "hovertext": [_cell_hover(pairs, names, cell) for cell in where],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": 1}},
        }

    hatch = {"shape": "/", "fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.35}
    traces = [
        *(
            cells(size, flagged & ~hidden & (sizes == size), {"color": color})
            for size, color in _EFFECT_COLORS.items()
        ),
        cells("Only as a pair", hidden, {"color": "#B48CE0", "pattern": hatch}),
        cells("No evidence", ~flagged & ~untested, {"color": _PASSES}),
        cells("Untested", untested, {"color": theme.GUIDE, "pattern": hatch}),
    ]
    every = -(-p // _MOST_TICKS)  # the hover names the others
    ticks = {"tickvals": list(range(0, p, every)), "ticktext": names[::every], "showgrid": False}
    x_axis, y_axis = (
        theme.axis("", range=span, **ticks) for span in ([-0.5, p - 0.5], [p - 0.5, -0.5])
    )
    x_axis["tickangle"] = (-90 if p > 12 else -35) if p * max(map(len, pairs.names)) > 45 else 0
    height = int(np.clip(180 + 45 * p, 340, 820))
    return theme.figure(traces, height, xaxis=x_axis, yaxis=y_axis, barmode="overlay")


def most_telling_cell(pairs: ChannelMap) -> tuple[int, int]:
    """A pair flagged for its dependence alone if there is one, else the largest effect."""
    rows, columns = np.tril_indices(len(pairs.names), -1)
    best = np.lexsort((-pairs.effect[rows, columns], ~pairs.dependence_only[rows, columns]))[0]
    return int(rows[best]), int(columns[best])


def _grade(effect: float) -> str:
    """Real effects are mostly large, so that class is divided further."""
    if effect > 1:
        return f"Large, over {10 if effect > 10 else 1}"
    return f"{effect_class(effect).capitalize()} effect"


def _cell_text(pairs: ChannelMap, cell: tuple[int, int]) -> str:
    effect = pairs.effect[cell]
    if np.isnan(effect):
        return "–"
    return f"{effect:.2f}" if effect < 10 else f"{effect:,.0f}"


def _cell_hover(pairs: ChannelMap, names: list[str], cell: tuple[int, int]) -> str:
    subject = " with ".join(names[index] for index in sorted(set(cell)))
    if np.isnan(pairs.adjusted[cell]):
        return f"{subject}<br>untested: constant or dependent"
    adjusted = p_equals(pairs.adjusted[cell], bound=bool(pairs.at_floor[cell]))
    return f"{subject}<br>effect {_cell_text(pairs, cell)}<br>adjusted {adjusted}"
