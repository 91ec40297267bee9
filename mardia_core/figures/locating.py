"""Where the departures are: in time, and among the channels. Both figures can be clicked."""

import numpy as np

from mardia_core.analysis.study import Scan
from mardia_core.analysis.wording import scan_table
from mardia_core.arrays import runs
from mardia_core.figures import theme
from mardia_core.figures.signals import shaded, signal_figure
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepare import clock_of
from mardia_core.stats.pairs import ChannelMap
from mardia_core.text import p_equals, p_value

_MOST_LABELED = 8


def scan_figure(scan: Scan, height: int = 0) -> Figure:
    """The signal over one bar a window. A bar's `customdata` is the window's index."""
    figure = signal_figure(scan.prepared, height=height)
    result, edges = scan.result, scan.edges / clock_of(scan.prepared).scale
    hover = np.array(
        [f"{row[0]}<br>{row[3]}<br>adjusted p: {row[2]}" for row in scan_table(scan).rows]
    )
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


def channel_map_figure(pairs: ChannelMap) -> Figure:
    """The lower triangle. A cell's `customdata` is row × channels + column."""
    p = len(pairs.names)
    names = [theme.as_typed(name) for name in pairs.names]
    rows, columns = np.tril_indices(p)
    strength = -np.log10(pairs.adjusted[rows, columns])
    flagged, hidden = pairs.flagged[rows, columns], pairs.dependence_only[rows, columns]
    untested = np.isnan(strength)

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
            "textfont": {"size": 14, "color": "#10151F"},
            "hovertext": [_cell_hover(pairs, names, cell) for cell in where],
            "hoverinfo": "text",
            "unselected": {"marker": {"opacity": 1}},
        }

    calm = ~flagged & ~untested
    heat = {
        "colorscale": [[0, "#E4E9F1"], [0.5, "#CFD8E6"], [1, "#F0CDB0"]],
        "cmin": 0,
        "cmax": -np.log10(pairs.fdr),
    }
    hatch = {"shape": "/", "fillmode": "overlay", "fgcolor": "white", "fgopacity": 0.35}
    traces = [
        cells("No evidence", calm, {"color": strength[calm], **heat}),
        cells("Flagged", flagged & ~hidden, {"color": "#EE7B73"}),
        cells("Flagged only as a pair", hidden, {"color": "#B48CE0", "pattern": hatch}),
        cells("Untested", untested, {"color": theme.GUIDE, "pattern": hatch}),
    ]
    ticks = {"tickvals": list(range(p)), "ticktext": names, "showgrid": False}
    x_axis, y_axis = (
        theme.axis("", range=span, **ticks) for span in ([-0.5, p - 0.5], [p - 0.5, -0.5])
    )
    for side in (x_axis, y_axis):
        side["tickfont"] = {"size": 13 if p <= 24 else 9}
    x_axis["tickangle"] = -35 if p * max(map(len, pairs.names)) > 45 else 0
    height = int(np.clip(180 + 45 * p, 340, 820))
    return theme.figure(traces, height, xaxis=x_axis, yaxis=y_axis, barmode="overlay")


def most_telling_cell(pairs: ChannelMap) -> tuple[int, int]:
    """A pair flagged for its dependence alone if there is one, else the smallest p-value."""
    rows, columns = np.tril_indices(len(pairs.names), -1)
    best = np.lexsort((pairs.pvalue[rows, columns], ~pairs.dependence_only[rows, columns]))[0]
    return int(rows[best]), int(columns[best])


def _cell_text(pairs: ChannelMap, cell: tuple[int, int]) -> str:
    value = pairs.adjusted[cell]
    return "–" if np.isnan(value) else p_value(value, bound=bool(pairs.at_floor[cell]))


def _cell_hover(pairs: ChannelMap, names: list[str], cell: tuple[int, int]) -> str:
    subject = " with ".join(names[index] for index in sorted(set(cell)))
    if np.isnan(pairs.adjusted[cell]):
        return f"{subject}<br>untested: constant or dependent"
    return (
        f"{subject}<br>adjusted {p_equals(pairs.adjusted[cell], bound=bool(pairs.at_floor[cell]))}"
    )
