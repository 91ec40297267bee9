"""Signals against time, and their autocorrelation."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.clocks.clock import Clock
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.figures import theme
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Noise
from mardia_core.stats.lag_sums import autocorrelation

Span = tuple[float, float]

MOST_LANES = 8
SAMPLES = Clock(None, "samples")
_DOTTED = 120
_COLUMNS = 900
_DASHES = ("solid", "dash", "dot", "dashdot")
MOST_CURVES = len(_DASHES)
_SCALES = {"log": "Logarithm", "sqrt": "Square root"}


def envelope(values: Floats) -> Ints:
    """Positions of the least and greatest sample in each column of pixels, so spikes survive."""
    if values.size <= 2 * _COLUMNS:
        return np.arange(values.size)
    width = -(-values.size // _COLUMNS)
    picks = []
    for start in range(0, values.size, width):
        column = values[start : start + width]
        low, high = column.argmin(), column.argmax()
        if np.isnan(column[low]) and not np.isnan(column).all():
            picks.append(start + low)  # one missing sample breaks the line at the gap
            low, high = np.nanargmin(column), np.nanargmax(column)
        picks += [start + low, start + high]
    return np.unique(picks)


class Lane(NamedTuple):
    """One series. `title` is ready for Plotly, and `start` and `step` are positions."""

    title: str
    values: Floats
    start: float = 0.0
    step: float = 1.0

    @property
    def stop(self) -> float:
        return self.start + self.values.size * self.step


def channel_title(name: str, unit: str) -> str:
    if rescaled := re.fullmatch(r"(log|sqrt)\((.+)\)", unit):  # the name may hold the old unit
        scale, old_unit = rescaled.groups()
        return f"{_SCALES[scale]} of {channel_title(name, old_unit)}"
    told = not unit or f"({unit})" in name or f"[{unit}]" in name
    return theme.as_typed(name if told else f"{name} ({unit})")


def channel_titles(prepared: Prepared) -> list[str]:
    return list(map(channel_title, prepared.names, prepared.units))


def prepared_lanes(prepared: Prepared) -> list[Lane]:
    columns = zip(channel_titles(prepared), prepared.values.T, strict=True)
    return [Lane(title, values, prepared.start, prepared.step) for title, values in columns]


def time_axis(clock: Clock, span: Span, **options: Any) -> dict[str, Any]:
    """Its coordinates are positions over the clock's scale, whatever the ticks say."""
    ticks: dict[str, Any] = {"exponentformat": "none", "separatethousands": True}
    if dates := clock.shown_dates:
        positions, labels = dates.ticks(*span, most=6)
        ticks = {"tickvals": [p / clock.scale for p in positions], "ticktext": labels}
    ends = [end / clock.scale for end in span]
    return theme.axis(clock.axis_title, range=ends, **ticks, **options)


def lane_trace(lane: Lane, clock: Clock, span: Span, **options: Any) -> Trace:
    """What lies in `span`, and a sample to each side. A few samples are drawn as dots."""
    first = max(0, math.floor((span[0] - lane.start) / lane.step))
    last = max(first, math.ceil((span[1] - lane.start) / lane.step) + 1)
    picks = first + envelope(lane.values[first:last])
    positions, style = lane.start + picks * lane.step, {"color": theme.DATA, "width": 1.1}
    hover: dict[str, Any] = {"hovertemplate": "%{x:.9~g}, %{y:.5~g}<extra></extra>"}
    if dates := clock.shown_dates:
        hover = {"hovertemplate": "%{text}, %{y:.5~g}<extra></extra>"}
        hover["text"] = dates.texts(positions)
    dots: dict[str, Any] = (
        {"mode": "lines+markers", "marker": {"size": 5}} if last - first <= _DOTTED else {}
    )
    return theme.line(positions / clock.scale, lane.values[picks], style, **hover | dots | options)


def lanes(
    shown: Sequence[Lane], clock: Clock, height: int, span: Span | None = None, top: float = 1
) -> Figure:
    """Series stacked over one axis, up to the share `top` of the plot's height."""
    span = span or (
        shown[0].start,
        max(shown[0].stop - shown[0].step, shown[0].start + shown[0].step),
    )
    traces, labels, layout = [], [], {}
    gap = 21 / (height - 80)
    ticks, tick_size = (5, 13) if len(shown) < 6 else (3, 11)
    if len(shown) == 1:
        ticks = 6
    if (height - 80) / len(shown) > 100:  # pixels a lane, below which large ticks collide
        tick_size = theme.TICK_SIZE
    for index, lane in enumerate(shown):
        traces.append(lane_trace(lane, clock, span, yaxis=y_axis_of(index)))
        high, low = (top * (1 - edge / len(shown)) for edge in (index, index + 1))
        layout[y_axis_of(index).replace("y", "yaxis")] = theme.axis(
            "",
            domain=[max(low, 0), high - gap],
            nticks=ticks,
            tickfont={"size": tick_size},
            fixedrange=True,
        )
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": high - gap, "yanchor": "bottom"}
        labels.append({"text": lane.title, "showarrow": False, **place})
    x_axis = time_axis(clock, span, anchor=y_axis_of(len(shown) - 1))
    return theme.figure(traces, height, xaxis=x_axis, annotations=labels, **layout)


def signal_figure(prepared: Prepared, height: int = 0) -> Figure:
    shown = prepared_lanes(prepared)[:MOST_LANES]
    return lanes(shown, clock_of(prepared), height or max(280, 140 + 76 * len(shown)))


def sample_figure(sample: Floats, height: int = 260, title: str = "") -> Figure:
    """A generated record of unit variance, on axes that stay put."""
    shown = [
        Lane(title or f"Channel {i + 1}", values) for i, values in enumerate(sample.T[:MOST_LANES])
    ]
    return _with_range(lanes(shown, SAMPLES, height), 4)


def hidden_signal_figure(
    process: DetectionProcess | RecordedProcess, seed: int, height: int
) -> Figure:
    background, signal = (part[0, 0] for part in process.components(Noise(seed, range(1))))
    both = (
        Lane("Observed: noise + signal", background + signal),
        Lane("The hidden signal, on its own scale", signal),
    )
    figure = _with_range(lanes(both, SAMPLES, height), detection_reach(process))
    figure["layout"]["yaxis2"]["range"] = [-1.1 * np.abs(signal).max(), 1.1 * np.abs(signal).max()]
    return figure


def detection_reach(process: DetectionProcess | RecordedProcess) -> float:
    """How far the axes go. It depends on the settings alone, so they don't jump with the noise."""
    return max(7, 5 * 10 ** ((process.snr_db or 0) / 20))


def _with_range(figure: Figure, reach: float) -> Figure:
    for name, axis in figure["layout"].items():
        if name.startswith("yaxis"):
            axis |= {"range": [-reach, reach], "title": theme.axis("Value")["title"]}
    return figure


def shaded(start: float, stop: float, color: str, opacity: float) -> dict[str, Any]:
    box = {"type": "rect", "x0": start, "x1": stop, "y0": 0, "y1": 1, "yref": "paper"}
    return {**box, "fillcolor": theme.faded(color, opacity), "line": {"width": 0}, "layer": "below"}


def autocorrelation_figure(prepared: Prepared, height: int = 340) -> Figure:
    n = len(prepared.values)
    varying = [i for i, values in enumerate(prepared.values.T) if np.nanstd(values) > 0]
    curves = {
        i: autocorrelation(prepared.values[:, i], min(n // 4, 2000)) for i in varying[:MOST_CURVES]
    }
    # Show a few times the lag at which the slowest channel has lost most of its memory.
    memory = max((np.argmax(np.append(c, 0) < 0.2) for c in curves.values()), default=0)
    reach = max(30, 6 * int(memory))
    traces: list[Trace] = [
        theme.line(
            np.arange(curve[:reach].size),
            curve[:reach],
            {"color": theme.DATA, "dash": dash, "width": 2},
            theme.as_typed(prepared.names[i]),
            hovertemplate="lag %{x}: %{y:.3f}",
        )
        for (i, curve), dash in zip(curves.items(), _DASHES, strict=False)
    ]
    y_axis = theme.axis("Autocorrelation", range=[-1.02, 1.02], zeroline=True)
    return theme.figure(traces, height, xaxis=theme.axis("Lag (samples)"), yaxis=y_axis)


def y_axis_of(lane: int) -> str:
    return f"y{lane + 1}" if lane else "y"
