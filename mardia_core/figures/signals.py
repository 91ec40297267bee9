"""Signals against time, and their autocorrelation."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.figures import theme
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepare import Prepared, clock_of
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Noise
from mardia_core.stats.lag_sums import autocorrelation

MOST_LANES = 8
_COLUMNS = 900
_DASHES = ("solid", "dash", "dot", "dashdot")
MOST_CURVES = len(_DASHES)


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


def channel_titles(prepared: Prepared) -> list[str]:
    def title(name: str, unit: str) -> str:
        told = not unit or f"({unit})" in name or f"[{unit}]" in name
        return theme.as_typed(name if told else f"{name} ({unit})")

    return list(map(title, prepared.names, prepared.units))


def lanes(
    values: Floats, titles: Sequence[str], times: tuple[float, float], time_title: str, height: int
) -> Figure:
    """Channels (samples, channels) stacked over one axis. `times` is the first and the step."""
    shown = min(values.shape[1], MOST_LANES)
    traces, labels, layout = [], [], {}
    for lane in range(shown):
        picks, y_axis = envelope(values[:, lane]), _y_axis(lane)
        traces.append(
            theme.line(
                times[0] + picks * times[1],
                values[picks, lane],
                {"color": theme.DATA, "width": 1.1},
                yaxis=y_axis,
                hovertemplate="%{x:.6~g}, %{y:.5~g}<extra></extra>",
            )
        )
        gap = 18 / (height - 80)
        top, bottom = 1 - lane / shown - gap, 1 - (lane + 1) / shown
        layout[y_axis.replace("y", "yaxis")] = theme.axis(
            "", domain=[max(bottom, 0), top], nticks=4 if shown > 1 else 6, fixedrange=True
        )
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": top, "yanchor": "bottom"}
        labels.append({"text": titles[lane], "showarrow": False, "font": {"size": 13}, **place})
    span = [times[0], times[0] + max(len(values) - 1, 1) * times[1]]
    time_axis = theme.axis(time_title, anchor=_y_axis(shown - 1), range=span)
    return theme.figure(traces, height, xaxis=time_axis, annotations=labels, **layout)


def signal_figure(
    prepared: Prepared, marks: Ints | None = None, marks_name: str = "", height: int = 0
) -> Figure:
    """The prepared channels, with the samples at rows `marks` ringed."""
    clock, shown = clock_of(prepared), min(len(prepared.names), MOST_LANES)
    times = prepared.start / clock.scale, prepared.step / clock.scale
    height = height or max(280, 140 + 76 * shown)
    figure = lanes(prepared.values, channel_titles(prepared), times, clock.axis_title, height)
    if marks is not None:
        figure["data"] += [
            theme.points(
                times[0] + marks * times[1],
                prepared.values[marks, lane],
                theme.RING,
                "" if lane else marks_name,
                yaxis=_y_axis(lane),
            )
            for lane in range(shown)
        ]
        figure["layout"]["showlegend"] = True
    return figure


def sample_figure(sample: Floats, height: int = 260) -> Figure:
    """A generated record of unit variance, on axes that stay put."""
    titles = [f"Channel {number}" for number in range(1, sample.shape[1] + 1)]
    return _with_range(lanes(sample, titles, (0, 1), "Sample number", height), 4)


def hidden_signal_figure(process: DetectionProcess, seed: int, height: int) -> Figure:
    background, signal = (part[0, 0] for part in process.components(Noise(seed, range(1))))
    both = np.column_stack([background + signal, signal])
    figure = lanes(
        both, ("Observed: noise + signal", "The hidden signal"), (0, 1), "Sample number", height
    )
    return _with_range(figure, detection_reach(process))


def detection_reach(process: DetectionProcess) -> float:
    """How far the axes go. It depends on the settings alone, so they don't jump with the noise."""
    return max(7, 5 * 10 ** (process.snr_db / 20))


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


def _y_axis(lane: int) -> str:
    return f"y{lane + 1}" if lane else "y"
