"""Welch spectra on logarithmic axes."""

from itertools import pairwise
from typing import Any

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.clocks.clock import SECONDS, Clock
from mardia_core.clocks.frequencies import unit_for
from mardia_core.figures import theme
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.gaps import longest_run
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.signal_tools.spectra import quick_length, welch
from mardia_core.text import figure

_POINTS = 700
_LOOKED_AT = 2**22


def spectrum_figure(prepared: Prepared, name: str) -> Figure:
    """One channel as it is tested and, if that differs, as it was recorded."""
    clock, channel = clock_of(prepared), prepared.names.index(name)
    unit = prepared.units[channel]
    first, last = clock.rows(prepared.start, prepared.stop, 2**62)
    whole = next(c.values for c in recording_of(prepared).channels if c.name == name)
    recorded, tested = whole[first:last], prepared.values[:, channel]
    x_axis, scale = frequency_axis(prepared)

    def curve(values: Floats, scale: float, style: dict[str, Any], label: str) -> Trace:
        frequencies, density = spectrum_of(values)
        return spectrum_line(frequencies * scale, density / scale, style, label)

    same = np.array_equal(recorded, tested)
    traces = [
        curve(tested, scale, {"color": theme.DATA, "width": 1.8}, "" if same else "As tested")
    ]
    if not same:
        style = {"color": theme.faded(theme.ALERT, 0.6), "width": 1.2}
        traces.insert(0, curve(recorded, scale * prepared.step / clock.step, style, "As recorded"))
    title = f"Power density of {name}" + (f" ({unit}²)" if unit else "")
    y_axis = theme.axis(
        theme.as_typed(title if len(title) < 36 else "Power density"), **density_axis(traces)
    )
    return theme.figure(traces, 330, xaxis=x_axis | log_frequency(traces), yaxis=y_axis)


def log_frequency(traces: list[Trace]) -> dict[str, Any]:
    low, high = np.log10(traces[0]["x"][[0, -1]])
    steps = (1, 3) if high - low < 3.5 else (1,)
    ticks = [m * 10.0**k for k in range(int(low) - 1, int(high) + 1) for m in steps]
    return {"type": "log", "tickvals": ticks, "ticktext": [figure(tick) for tick in ticks]}


def density_axis(traces: list[Trace]) -> dict[str, Any]:
    """A filter's stop band is cut off, or it would squeeze the rest."""
    powers = np.log10(np.concatenate([trace["y"] for trace in traces]))
    top = powers.max() + 0.4
    bottom = min(max(powers.min() - 0.2, top - 14), top - 2)
    return theme.LOG | {"range": [bottom, top], "dtick": int(np.ceil((top - bottom) / 7))}


def frequency_axis(prepared: Prepared) -> tuple[dict[str, Any], float]:
    """The axis, and what turns cycles a prepared sample into its unit."""
    axis, factor = frequency_axis_at(prepared.sample_rate, len(prepared.values))
    return axis, factor / prepared.step


def frequency_axis_at(rate: float | None, n: int) -> tuple[dict[str, Any], float]:
    """The axis for `n` samples, and what turns Hz (or cycles a recorded sample) into its unit."""
    if rate is None:
        return theme.axis("Frequency (cycles a sample)"), 1
    unit = Clock.suited_to(rate, n).unit
    if SECONDS[unit] <= 1:
        name, size = unit_for(rate / 20, 1)
        return theme.axis(f"Frequency ({name})"), 1 / size
    per = {"h": "an hour", "days": "a day", "years": "a year"}[unit]
    return theme.axis(f"Frequency (cycles {per})"), SECONDS[unit]


def spectrum_of(values: Floats, resolving: float = 0.5) -> tuple[Floats, Floats]:
    """Frames of a quarter of the record, or enough to hold many cycles at `resolving`."""
    values = values[:_LOOKED_AT]
    whole = longest_run(np.isfinite(values))
    if len(whole) > values.size / 2:  # bridged gaps would leak into a filter's stop band
        values = values[whole.start : whole.stop]
    length = min(values.size, max(min(values.size // 4, 2**14), 64, int(24 / resolving)))
    frequencies, density = welch(values[None], quick_length(length))
    return frequencies[1:], np.maximum(density[0, 1:], 1e-20 * density.max() + 1e-300)


def spectrum_line(x: Floats, y: Floats, style: dict[str, Any], name: str) -> Trace:
    """Thinned for a logarithmic axis to each column's least and greatest, so that lines survive."""
    edges = np.unique(np.geomspace(1, x.size + 1, _POINTS).round().astype(int)) - 1
    columns = pairwise(edges)
    rows = np.unique([(a + y[a:b].argmin(), a + y[a:b].argmax()) for a, b in columns])
    return theme.line(x[rows], y[rows], style, name, hovertemplate="%{x:.5~g}<extra></extra>")


def marked_lines(x: Floats, y: Floats, lines: Floats, name: str) -> Trace:
    """Rings on the summits nearest to `lines`."""
    near = np.searchsorted(x, lines)[:, None] + np.arange(-2, 2)
    near = near.clip(0, x.size - 1)
    rows = near[np.arange(len(near)), y[near].argmax(axis=1)]
    return theme.points(
        x[rows], y[rows], theme.RING, name, hovertemplate="%{x:.5~g}<extra></extra>"
    )
