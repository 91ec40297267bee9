"""For each cause, one picture that proves it to the eye."""

from collections.abc import Callable

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.diagnosis import Cause, finding_of
from mardia_core.causes.finding import Finding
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
    return _PICTURES[cause.kind](finding_of(cause), prepared)


def _over_time(finding: Finding, prepared: Prepared, beneath: str = "") -> Figure:
    """The channel that shows the cause best, with the finding's trace beneath it if named."""
    lead = prepared_lanes(prepared)[finding.channels[0]]
    shown = [lead, lead._replace(title=beneath, values=finding.trace)][: 1 + bool(beneath)]
    return lanes(shown, clock_of(prepared), HEIGHT)


def _times(prepared: Prepared, rows: np.ndarray) -> Floats:
    return np.asarray((prepared.start + rows * prepared.step) / clock_of(prepared).scale)


def _outliers(finding: Finding, prepared: Prepared) -> Figure:
    figure = _over_time(finding, prepared, "Surprise, given the past (standard deviations)")
    values, spans = prepared.values[:, finding.channels[0]], finding.spans[:_MOST_MARKS]
    for lane, series in (("y", values), ("y2", finding.trace)):
        sizes = np.nan_to_num(np.abs(series - np.nanmedian(series)))
        rows = np.array([start + sizes[start:stop].argmax() for start, stop in spans])
        figure["data"].append(
            theme.points(_times(prepared, rows), series[rows], theme.RING, yaxis=lane)
        )
    return figure


def _changing_level(finding: Finding, prepared: Prepared) -> Figure:
    whose = (
        "Its level" if finding.view == "recording" else "The level of what its past can't predict"
    )
    figure = _over_time(finding, prepared, f"{whose} (1 = the quiet parts)")
    figure["data"][1]["line"] = {"color": theme.ALERT, "width": 2}
    if finding.size > 8:
        figure["layout"]["yaxis2"] |= theme.LOG
        figure["layout"]["yaxis2"]["range"] = [-0.4, np.log10(np.nanmax(finding.trace)) + 0.1]
    ends = (_times(prepared, np.array(span)) for span in finding.spans[:_MOST_MARKS])
    color = theme.DATA if finding.form == "quieter" else theme.ALERT
    figure["layout"]["shapes"] = [shaded(start, stop, color, 0.12) for start, stop in ends]
    return figure


def _drift(finding: Finding, prepared: Prepared) -> Figure:
    figure, values = _over_time(finding, prepared), prepared.values[:, finding.channels[0]]
    # The trace is in standard deviations of a record that may since have lost a tone.
    known = np.isfinite(finding.trace)
    mean = np.polyval(np.polyfit(finding.trace[known], values[known], 1), finding.trace)
    rows = envelope(mean)
    style = {"color": theme.ALERT, "width": 2.5}
    figure["data"].append(theme.line(_times(prepared, rows), mean[rows], style, "The mean"))
    figure["layout"]["showlegend"] = True
    return figure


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


def _clipping(finding: Finding, prepared: Prepared) -> Figure:
    values = prepared.values[:, finding.channels[0]]
    title = channel_titles(prepared)[finding.channels[0]]
    return _histogram(values[np.isfinite(values)], title, log=finding.size < 0.02)


def _shape(finding: Finding, prepared: Prepared) -> Figure:
    whose = "Values" if finding.view == "recording" else "Innovations"
    if finding.form != "joint":
        whose += f" of {theme.as_typed(prepared.names[finding.channels[0]])}"
    log = bool(np.abs(finding.trace).max() > 5) or finding.kind == "heavy_tails"
    return _histogram(finding.trace, f"{whose} (standard deviations)", log=log)


def _dependence(finding: Finding, prepared: Prepared) -> Figure:
    of = "" if finding.view == "recording" else "Innovations of "
    titles = [of + theme.as_typed(prepared.names[c]) for c in finding.channels]
    return scatter_figure(finding.trace.T, titles, height=HEIGHT)


_PICTURES: dict[str, Callable[[Finding, Prepared], Figure]] = {
    "clipping": _clipping,
    "tone": _tone,
    "drift": _drift,
    "outliers": _outliers,
    "changing_level": _changing_level,
    "repeating": _envelope,
    "resampling": _envelope,
    "dependence": _dependence,
    "asymmetry": _shape,
    "heavy_tails": _shape,
    "light_tails": _shape,
}
