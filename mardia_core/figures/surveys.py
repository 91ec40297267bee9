"""Level and kurtosis across files, and two channels laid over each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mardia_core.figures import theme
from mardia_core.figures.distributions import normal_density
from mardia_core.figures.spectra import (
    density_axis,
    frequency_axis,
    log_frequency,
    spectrum_line,
    spectrum_of,
)
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.surveys.baseline import MEASURES
from mardia_core.surveys.exports import measured_of
from mardia_core.surveys.survey import Survey
from mardia_core.tails.levels import mean_and_spread

_SIDES = (("A", theme.DATA), ("B", theme.ALERT))
_BINS = 61


def trend_figure(survey: Survey, channel: str) -> Figure:
    """Each point's `customdata` is its file's index."""
    found = [
        (index, row)
        for index, file in enumerate(measured_of(survey))
        for row in file.rows
        if row.channel == channel
    ]
    indices, unit = [index for index, _ in found], found[0][1].unit
    names = [theme.as_typed(survey.files[index]) for index in indices]
    x, ends = np.array(indices) + 1, np.array([0.5, len(survey.files) + 0.5])
    titles = ("Level, RMS" + (f" ({theme.as_typed(unit)})" if unit else ""), "Kurtosis")
    traces, axes = [], {}
    for measure, title, lane, domain in zip(
        MEASURES, titles, ("", "2"), ([0.53, 1], [0, 0.47]), strict=True
    ):
        y, colors = np.array([getattr(row, measure) for _, row in found]), [theme.DATA] * len(x)
        shown = y[y > 0].tolist() or [1.0]
        if survey.baseline:
            low, _, high = survey.baseline.ranges[channel][measure]
            name = "" if lane else "The baseline's range"
            traces.append(
                theme.band(
                    ends, np.full(2, low), np.full(2, high), theme.CALM, name, yaxis=f"y{lane}"
                )
            )
            colors = [theme.ALERT if value > high or value < low else theme.DATA for value in y]
            shown.append(min(high, 3 * max(shown)))
        options: dict[str, Any] = {
            "text": names,
            "hovertemplate": "%{text}<br>%{y:.4~g}<extra></extra>",
            "customdata": indices,
        }
        dots = {"color": colors, "size": 8 if len(x) < 200 else 4}
        traces.append(theme.points(x, y, dots, yaxis=f"y{lane}", **options))
        axes[f"yaxis{lane}"] = theme.axis(title, domain=domain, **_log_axis(min(shown), max(shown)))
    onset = [] if survey.onset is None else [theme.vertical_rule(survey.onset + 0.5, theme.ALERT)]
    x_axis = theme.axis("File", anchor="y2", range=ends.tolist(), showgrid=False)
    return theme.figure(traces, 440, xaxis=x_axis, shapes=onset, hovermode="closest", **axes)


def _log_axis(least: float, most: float) -> dict[str, Any]:
    low, high = np.log10([least, most])
    margin = 0.08 * (high - low) + 0.01
    if high - low > 0.5:
        steps = (1, 2, 3, 5) if high - low < 1.5 else (1,)
        ticks = [m * 10.0**k for k in range(int(low) - 1, int(high) + 1) for m in steps]
    else:
        digits = 2 if high - low > 0.1 else 3
        ticks = sorted({float(f"{tick:.{digits}g}") for tick in np.logspace(low, high, 4)})
    labels = [f"{tick:g}" for tick in ticks]
    return {
        "type": "log",
        "range": [low - margin, high + margin],
        "tickvals": ticks,
        "ticktext": labels,
    }


def spectra_figure(pair: Sequence[Prepared]) -> Figure:
    x_axis, scale = frequency_axis(pair[0])
    traces = []
    for data, (name, color) in zip(pair, _SIDES, strict=True):
        frequencies, density = spectrum_of(data.values[:, 0])
        own = scale * pair[0].step / data.step
        style = {"color": theme.faded(color, 0.85), "width": 1.5}
        traces.append(spectrum_line(frequencies * own, density / own, style, name))
    y_axis = theme.axis("Power density", **density_axis(traces))
    return theme.figure(traces, 360, xaxis=x_axis | log_frequency(traces), yaxis=y_axis)


def tails_figure(pair: Sequence[Prepared]) -> Figure:
    """Each in its own standard deviations, so that shape shows apart from level."""
    traces = []
    for data, (name, color) in zip(pair, _SIDES, strict=True):
        known = data.tested[np.isfinite(data.tested)]
        mean, spread = mean_and_spread(known)
        density, edges = np.histogram((known - mean) / spread, _BINS, density=True)
        x = (edges[1:] + edges[:-1])[density > 0] / 2
        traces.append(theme.points(x, density[density > 0], {"color": color, "size": 6}, name))
    floor, grid = min(trace["y"].min() for trace in traces), np.linspace(-6, 6, 121)
    bell = normal_density(grid, 0, 1)
    guide = {"color": theme.GUIDE, "width": 2, "dash": "dot"}
    traces.append(
        theme.line(grid[bell > floor / 2], bell[bell > floor / 2], guide, "A Gaussian law")
    )
    x_axis = theme.axis("Standard deviations from the mean")
    return theme.figure(traces, 360, xaxis=x_axis, yaxis=theme.axis("Density", **theme.LOG))
