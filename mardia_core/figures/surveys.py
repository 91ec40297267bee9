"""RMS and kurtosis across files, and two channels laid over each other."""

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
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepared import Prepared
from mardia_core.surveys.judging import Departure, Judged
from mardia_core.surveys.survey import Survey
from mardia_core.tails.levels import mean_and_spread

_SIDES = (("A", theme.DATA), ("B", theme.ALERT))
_BINS = 61
_STRIP = "4"  # the axis of the files without a value
_BETWEEN = 0.06  # two lanes, of the height
_FEW_FILES = 10  # among which Plotly would put ticks between two files
_MARKERS: dict[str, dict[str, Any]] = {
    "": {},
    "Idle": {"symbol": "circle-open", "color": theme.GUIDE},
    "Idle, and flat": {"symbol": "line-ew-open", "color": theme.GUIDE},
    "No signal": {"symbol": "x", "color": theme.ALERT},
    "Couldn't be used": {"symbol": "square-open", "color": theme.ALERT},
}


def trend_figure(survey: Survey, channel: str | None = None) -> Figure:
    """By default of the channel that shows the finding best.

    A point's `customdata` is its file's index.
    """
    channel = channel or next(iter(survey._channels), "")
    files = dict(enumerate(survey._judged))
    rows = {k: row for k, one in files.items() if (row := one.file.live(channel))}
    unit = next((row.unit for row in rows.values()), "")
    ranges = dict(survey.baseline.ranges.get(channel, {})) if survey.baseline else {}
    ends, size = np.array([0.5, len(files) + 0.5]), 8 if len(files) < 200 else 4
    in_unit = f" ({theme.as_typed(unit)})" if unit else ""
    titles = {"rms": f"RMS{in_unit}", "kurtosis": "Kurtosis"}
    departures = (found for one in files.values() for found in one.departures)
    if survey.baseline and any(found[:2] == (channel, "mean") for found in departures):
        titles["mean"], ranges["mean"] = f"Mean{in_unit}", survey.baseline._means[channel]
    traces, axes = _without_a_value(survey, channel, size), {}
    top = 1.0
    if traces:  # in a strip of their own, where they can't be read as an RMS
        axes[f"yaxis{_STRIP}"], top = (
            {"domain": [0.94, 1], "range": [-1, 1], "visible": False},
            0.93,
        )
    height = (top + _BETWEEN) / len(titles)
    for place, (measure, title) in enumerate(titles.items()):
        lane = str(place + 1) if place else ""
        values = {index: getattr(row, measure) for index, row in rows.items()}
        shown = list(values.values()) or [1.0]
        if measure in ranges:
            low, _, high = ranges[measure]
            name = "" if lane else "The baseline's range"
            band = np.full(2, low), np.full(2, high)
            traces.append(theme.band(ends, *band, theme.CALM, name, yaxis=f"y{lane}"))
            shown.append(min(high, 3 * max(shown)))
        groups: dict[str, dict[int, float]] = {}
        for index, value in values.items():
            groups.setdefault("Idle" if files[index].idle else "", {})[index] = value
        for kind, points in groups.items():
            marker = {"size": size, **_MARKERS[kind]}
            if not kind:
                marker["color"] = [_color(files[index], channel, measure) for index in points]
            traces.append(_files_trace(survey, points, marker, kind, lane))
        domain = [max(0, top - (place + 1) * height + _BETWEEN), top - place * height]
        scale = {} if measure == "mean" else _log_axis(min(shown), max(shown))
        axes[f"yaxis{lane}"] = theme.axis(title, domain=domain, **scale)
    onset = [] if survey.onset is None else [theme.vertical_rule(survey.onset + 0.5, theme.ALERT)]
    x_axis = theme.axis("File", anchor=f"y{len(titles)}", range=ends.tolist(), showgrid=False)
    if len(files) <= _FEW_FILES:
        x_axis["dtick"] = 1
    return theme.figure(
        traces, 160 + 140 * len(titles), xaxis=x_axis, shapes=onset, hovermode="closest", **axes
    )


def _without_a_value(survey: Survey, channel: str, size: int) -> list[Trace]:
    groups: dict[str, dict[int, float]] = {}
    for index, one in enumerate(survey._judged):
        if one.file.error:
            groups.setdefault("Couldn't be used", {})[index] = 0
        elif Departure(channel, "dead") in one.departures:
            groups.setdefault("No signal", {})[index] = 0
        elif channel in one.idle and not one.file.live(channel):
            groups.setdefault("Idle, and flat", {})[index] = 0
    return [
        _files_trace(survey, points, {"size": size, **_MARKERS[kind]}, kind, _STRIP)
        for kind, points in groups.items()
    ]


def _color(one: Judged, channel: str, measure: str) -> str:
    kinds = {found.kind for found in one.departures if found.channel == channel}
    shown_here = {"rms", "climb", "lost", "short"} if measure == "rms" else {measure}
    return theme.ALERT if kinds & shown_here else theme.DATA


def _files_trace(
    survey: Survey, points: dict[int, float], marker: dict[str, Any], kind: str, lane: str
) -> Trace:
    value = "%{y:.4~g}" if kind in ("", "Idle") else kind
    return theme.points(
        np.array(list(points)) + 1,
        np.array(list(points.values())),
        marker,
        kind if lane in ("", _STRIP) else "",
        yaxis=f"y{lane}",
        text=[theme.as_typed(survey.files[index]) for index in points],
        hovertemplate=f"%{{text}}<br>{value}<extra></extra>",
        customdata=list(points),
    )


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


def spectra_figure(pair: Sequence[Prepared], band: tuple[float, float] | None) -> Figure:
    """The `band` to shade is in Hz, or in cycles a recorded sample."""
    x_axis, scale = frequency_axis(pair[0])
    traces = []
    for data, (name, color) in zip(pair, _SIDES, strict=True):
        frequencies, density = spectrum_of(data.values[:, 0])
        own = scale * pair[0].step / data.step
        style = {"color": theme.faded(color, 0.85), "width": 1.5}
        traces.append(spectrum_line(frequencies * own, density / own, style, name))
    y_axis = theme.axis("Power density", **density_axis(traces))
    if band:
        ends = np.array(band) * scale * pair[0].step
        low, high = (np.full(2, 10.0**power) for power in y_axis["range"])
        traces.append(theme.band(ends, low, high, theme.GUIDE, "Where they differ most"))
    return theme.figure(traces, 360, xaxis=x_axis | log_frequency(traces), yaxis=y_axis)


def tails_figure(pair: Sequence[Prepared]) -> Figure:
    """Each in its own standard deviations, so that shape shows apart from size."""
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
