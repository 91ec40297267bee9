"""For each cause, one picture that proves it to the eye."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import OVER_TIME, Finding
from mardia_core.causes.results import Cause, finding_of
from mardia_core.figures import theme
from mardia_core.figures.distributions import normal_density
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import channel_titles, envelope, lanes, prepared_lanes, shaded
from mardia_core.figures.spectra import (
    density_axis,
    frequency_axis,
    log_frequency,
    marked_lines,
    spectrum_line,
    spectrum_of,
)
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared, clock_of

HEIGHT = 330
_MOST_MARKS = 200


def cause_figure(cause: Cause, prepared: Prepared) -> Figure:
    finding, start = finding_of(cause)
    channels = tuple(map(prepared.names.index, cause.channels))
    finding = replace(finding, channels=channels)
    if cause.kind in OVER_TIME:  # a very long record is searched in part
        first = round((start - prepared.start) / prepared.step)
        spans = tuple((first + a, first + b) for a, b in finding.spans[:_MOST_MARKS])
        beyond = first, len(prepared.values) - first - finding.trace.size
        trace = (
            np.pad(finding.trace, beyond, constant_values=np.nan)
            if finding.trace.size
            else finding.trace
        )
        finding = replace(finding, spans=spans, trace=trace)
    return _PICTURES[cause.kind](finding, prepared)


def _over_time(finding: Finding, prepared: Prepared, beneath: str = "") -> Figure:
    """The channel that shows the cause best, with the finding's trace beneath it if named."""
    lead = prepared_lanes(prepared)[finding.channels[0]]
    shown = [lead, lead._replace(title=beneath, values=finding.trace)][: 1 + bool(beneath)]
    return lanes(shown, clock_of(prepared), HEIGHT)


def _times(prepared: Prepared, rows: np.ndarray) -> Floats:
    return np.asarray((prepared.start + rows * prepared.step) / clock_of(prepared).scale)


def _with_spans(figure: Figure, finding: Finding, prepared: Prepared) -> Figure:
    ends = (_times(prepared, np.array(span)) for span in finding.spans)
    outline = {"line": {"color": theme.faded(theme.ALERT, 0.5), "width": 1}}  # shows a brief one
    figure["layout"]["shapes"] = [shaded(a, b, theme.ALERT, 0.12) | outline for a, b in ends]
    return figure


def _stuck(finding: Finding, prepared: Prepared) -> Figure:
    return _with_spans(_over_time(finding, prepared), finding, prepared)


def _outliers(finding: Finding, prepared: Prepared) -> Figure:
    shown = {"y": prepared.values[:, finding.channels[0]]}
    shown |= {"y2": finding.trace} if finding.trace.size else {}
    title = "Surprise, given the past (standard deviations)" * ("y2" in shown)
    figure = _over_time(finding, prepared, title)
    for lane, series in shown.items():
        sizes = np.nan_to_num(np.abs(series - np.nanmedian(series)))
        rows = np.array([start + sizes[start:stop].argmax() for start, stop in finding.spans])
        figure["data"].append(
            theme.points(_times(prepared, rows), series[rows], theme.RING, yaxis=lane)
        )
    return figure


def _changing_level(finding: Finding, prepared: Prepared) -> Figure:
    figure = _over_time(finding, prepared, f"{finding.caption} (1 = the quiet parts)")
    figure["data"][1]["line"] = {"color": theme.ALERT, "width": 2}
    if (peak := np.nanmax(finding.trace)) > 8:
        figure["layout"]["yaxis2"] |= theme.LOG | {"range": [-0.4, np.log10(peak) + 0.1]}
    return _with_spans(figure, finding, prepared)


def _drift(finding: Finding, prepared: Prepared) -> Figure:
    figure, values = _over_time(finding, prepared), prepared.values[:, finding.channels[0]]
    # The trace is the mean of a record that was rescaled, and may have lost a tone.
    known, peak = np.isfinite(finding.trace + values), np.nanmax(np.abs(values))
    mean = peak * np.polyval(
        np.polyfit(finding.trace[known], values[known] / peak, 1), finding.trace
    )
    rows = envelope(mean)
    style = {"color": theme.ALERT, "width": 2.5}
    figure["data"].append(theme.line(_times(prepared, rows), mean[rows], style, "The mean"))
    figure["layout"]["showlegend"] = True
    return figure


def _multiplicative(finding: Finding, prepared: Prepared) -> Figure:
    levels, swings = finding.trace
    steady = {"color": theme.ALERT, "width": 2.5}
    traces = [
        theme.points(levels, swings, {"color": theme.DATA, "size": 11}, "A tenth of the samples"),
        theme.line(levels[[0, -1]], np.full(2, swings.mean()), steady, "A Gaussian process"),
    ]
    x_axis = theme.axis(f"Level of {channel_titles(prepared)[finding.channels[0]]}")
    y_axis = theme.axis("Usual swing", rangemode="tozero")
    return theme.figure(traces, HEIGHT, xaxis=x_axis, yaxis=y_axis)


def _tone(finding: Finding, prepared: Prepared) -> Figure:
    lead = finding.channels[0]
    x_axis, scale = frequency_axis(prepared)
    frequencies, density = spectrum_of(prepared.values[:, lead], finding.frequency)
    name = theme.as_typed(prepared.names[lead])
    traces = [
        spectrum_line(
            frequencies * scale, density / scale, {"color": theme.DATA, "width": 1.4}, name
        ),
        marked_lines(
            frequencies * scale, density / scale, np.array(finding.lines) * scale, "The tone"
        ),
    ]
    y_axis = theme.axis("Power density", **density_axis(traces))
    return theme.figure(traces, HEIGHT, xaxis=x_axis | log_frequency(traces), yaxis=y_axis)


def _envelope(finding: Finding, prepared: Prepared) -> Figure:
    x_axis, scale = frequency_axis(prepared)
    frequencies = np.linspace(0, 0.5, finding.trace.size)
    shown = (frequencies > finding.frequency / 20) & (frequencies <= 10.5 * finding.frequency)
    x, y = (
        frequencies[shown] * scale,
        np.sqrt(finding.trace[shown] / np.median(finding.trace[shown])),
    )
    multiples = finding.frequency * np.arange(1, 11)
    rows = envelope(y)
    traces = [
        theme.line(
            x[rows], y[rows], {"color": theme.DATA, "width": 1.4}, "Spectrum of the envelope"
        ),
        marked_lines(x, y, multiples[multiples <= 0.501] * scale, "The rhythm and its multiples"),
    ]
    standing = traces[1]["y"] >= min(2.5, traces[1]["y"].max())
    traces[1] |= {axis: traces[1][axis][standing] for axis in "xy"}
    y_axis = theme.axis("Times the usual height", rangemode="tozero")
    return theme.figure(traces, HEIGHT, xaxis=x_axis, yaxis=y_axis)


def _histogram(values: Floats, title: str, *, log: bool) -> Figure:
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(values.size) * 1.5, 20, 90)))
    width, mean, spread = edges[1] - edges[0], float(values.mean()), float(values.std())
    grid = np.union1d(np.linspace(edges[0], edges[-1], 60), mean + spread * np.linspace(-4, 4, 120))
    curve = normal_density(grid, mean, spread**2) * values.size * width
    bars = theme.bars(edges, counts.astype(float), theme.faded(theme.DATA, 0.7), "Observed")
    scale = {}
    if log:  # the tails hold too few samples to be seen on a plain axis
        bars["y"], curve = np.maximum(bars["y"], 0.1), np.maximum(curve, 0.1)
        scale = theme.LOG | {"range": [-0.3, np.log10(max(counts.max(), curve.max())) + 0.2]}
    traces = [bars, theme.line(grid, curve, {"color": theme.ALERT, "width": 2.5}, "A Gaussian law")]
    y_axis = theme.axis("Samples", **scale)
    return theme.figure(traces, HEIGHT, xaxis=theme.axis(title), yaxis=y_axis)


def _values(finding: Finding, prepared: Prepared) -> Figure:
    values = prepared.values[:, finding.channels[0]]
    values, title = values[np.isfinite(values)], channel_titles(prepared)[finding.channels[0]]
    low_wall = (
        finding.kind == "clipping" and np.isin(values, [values.min(), values.max()]).mean() < 0.02
    )
    return _histogram(values, title, log=bool(low_wall) or finding.kind == "zeros")


def _shape(finding: Finding, prepared: Prepared) -> Figure:
    log = bool(np.abs(finding.trace).max() > 5) or finding.kind == "heavy_tails"
    whose = finding.caption.replace(" (what the past can't predict)", "").removeprefix("the ")
    title = theme.as_typed(f"{whose[0].upper()}{whose[1:]} (standard deviations)")
    return _histogram(finding.trace, title, log=log)


def _dependence(finding: Finding, prepared: Prepared) -> Figure:
    of = "" if finding.caption == "values" else "Innovations of "
    titles = [of + theme.as_typed(prepared.names[c]) for c in finding.channels]
    return scatter_figure(finding.trace.T, titles, height=HEIGHT)


_PICTURES: dict[str, Callable[[Finding, Prepared], Figure]] = {
    "stuck": _stuck,
    "zeros": _values,
    "clipping": _values,
    "multiplicative": _multiplicative,
    "tone": _tone,
    "two_states": _values,
    "drift": _drift,
    "resampling": _envelope,
    "repeating": _envelope,
    "changing_level": _changing_level,
    "outliers": _outliers,
    "dependence": _dependence,
    "asymmetry": _shape,
    "heavy_tails": _shape,
    "light_tails": _shape,
}
