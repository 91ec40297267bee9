"""For each cause, one picture that proves it to the eye."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Finding
from mardia_core.causes.kinds import KINDS
from mardia_core.causes.results import SURPRISES, Cause, finding_of
from mardia_core.figures import theme
from mardia_core.figures.distributions import normal_density
from mardia_core.figures.fitted import fitted_line
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import (
    Span,
    channel_titles,
    envelope,
    lanes,
    prepared_lanes,
    shaded,
    y_axis_of,
)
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
_MOST_RINGED = 3  # channels
_NEIGHBORS = 4  # samples on each side of a spike, against which it stands out
_CYCLES_IN_VIEW = 15
_AROUND_AN_EVENT = 8  # times its length, on each side


def cause_figure(cause: Cause, prepared: Prepared) -> Figure:
    if cause.kind == "tone":
        return _tone(cause, prepared)
    if cause.kind == "drift":
        return _drift(cause, prepared)
    finding, start = finding_of(cause)
    channels = tuple(map(prepared.names.index, cause.channels))
    finding = replace(finding, channels=channels)
    if KINDS[cause.kind].over_time:  # a very long record is searched in part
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


def _over_time(
    finding: Finding, prepared: Prepared, beneath: str = "", span: Span | None = None
) -> Figure:
    """The channel that shows the cause best, with the finding's trace beneath it if named."""
    lead = prepared_lanes(prepared)[finding.channels[0]]
    shown = [lead]
    if beneath:
        shown.append(lead._replace(title=beneath, values=finding.trace))
    return lanes(shown, clock_of(prepared), HEIGHT, span)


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
    """Each spike is ringed in the channel that it is in, and at the same sample beneath."""
    every = prepared_lanes(prepared)
    units = {c: _usual_change(every[c].values) for c in finding.channels}
    spikes: dict[int, list[int]] = {}
    for span in finding.spans:
        sizes = {c: _departures(every[c].values, span) / unit for c, unit in units.items()}
        channel = max(sizes, key=lambda c: sizes[c].max())
        spikes.setdefault(channel, []).append(span[0] + int(sizes[channel].argmax()))
    channels = [c for c in finding.channels if c in spikes][:_MOST_RINGED]
    shown, ringed = [every[c] for c in channels], [spikes[c] for c in channels]
    if finding.trace.size:
        shown.append(shown[0]._replace(title=SURPRISES, values=finding.trace))
        ringed.append([row for rows in ringed for row in rows])
    figure = lanes(shown, clock_of(prepared), max(HEIGHT, 120 * len(shown)))
    for index, (lane, rows) in enumerate(zip(shown, map(np.array, ringed), strict=True)):
        times, axis = _times(prepared, rows), y_axis_of(index)
        rings = theme.points(times, lane.values[rows], theme.RING, yaxis=axis, cliponaxis=False)
        figure["data"].append(rings)
    return figure


def _usual_change(values: Floats) -> float:
    changes = np.abs(np.diff(values))
    return float(np.mean(changes, where=np.isfinite(changes))) or 1.0


def _departures(values: Floats, span: tuple[int, int]) -> Floats:
    """Of the samples in the span, from the median of those around it."""
    start, stop = span
    around = values[max(0, start - _NEIGHBORS) : stop + _NEIGHBORS]
    return np.nan_to_num(np.abs(values[start:stop] - np.nanmedian(around)))


def _lone_event(finding: Finding, prepared: Prepared) -> Figure:
    """Close up, since it is too brief to see in the whole."""
    start, stop = finding.spans[0]
    margin = max(_AROUND_AN_EVENT * (stop - start), 100)
    rows = max(0, start - margin), min(len(prepared.values), stop + margin)
    span = prepared.start + rows[0] * prepared.step, prepared.start + rows[1] * prepared.step
    return _with_spans(_over_time(finding, prepared, SURPRISES, span), finding, prepared)


def _changing_size(finding: Finding, prepared: Prepared) -> Figure:
    if finding.caption == SURPRISES:
        return _lone_event(finding, prepared)
    figure = _over_time(finding, prepared, f"{finding.caption} (1 = the quiet parts)")
    figure["data"][1]["line"] = {"color": theme.ALERT, "width": 2}
    if (peak := np.nanmax(finding.trace)) > 8:
        figure["layout"]["yaxis2"] |= theme.LOG | {"range": [-0.4, np.log10(peak) + 0.1]}
    return _with_spans(figure, finding, prepared)


def _drift(cause: Cause, prepared: Prepared) -> Figure:
    """The signal with the fit, over what is left without it."""
    finding, start = finding_of(cause)
    lead = prepared_lanes(prepared)[prepared.names.index(cause.channels[0])]
    shown, first = [lead], round((start - prepared.start) / prepared.step)
    if finding.curve.size:
        left = lead.values[first : first + finding.curve.size] - finding.curve
        shown.append(lead._replace(title="What is left", values=left, start=start))
    figure = lanes(shown, clock_of(prepared), HEIGHT)
    figure["data"] += fitted_line(cause, prepared, (prepared.start, prepared.stop))
    figure["layout"]["showlegend"] = True
    return figure


def _multiplicative(finding: Finding, prepared: Prepared) -> Figure:
    values, swings = finding.trace
    steady = {"color": theme.ALERT, "width": 2.5}
    traces = [
        theme.points(values, swings, {"color": theme.DATA, "size": 11}, "A tenth of the samples"),
        theme.line(values[[0, -1]], np.full(2, swings.mean()), steady, "A Gaussian process"),
    ]
    x_axis = theme.axis(f"Value of {channel_titles(prepared)[finding.channels[0]]}")
    y_axis = theme.axis("Usual swing", rangemode="tozero")
    return theme.figure(traces, HEIGHT, xaxis=x_axis, yaxis=y_axis)


def _tone(cause: Cause, prepared: Prepared) -> Figure:
    """Some cycles of the signal with the fit, over the lines in its spectrum."""
    finding, lead = finding_of(cause)[0], prepared.names.index(cause.channels[0])
    span = _some_cycles(prepared, lead, 1 / finding.frequency)
    figure = lanes([prepared_lanes(prepared)[lead]], clock_of(prepared), HEIGHT + 110, span)
    figure["data"] += fitted_line(cause, prepared, span)
    x_axis, scale = frequency_axis(prepared)
    frequencies, density = spectrum_of(prepared.values[:, lead], finding.frequency)
    frequencies, density = frequencies * scale, density / scale
    traces = [
        spectrum_line(frequencies, density, {"color": theme.DATA, "width": 1.4}, ""),
        marked_lines(frequencies, density, np.array(finding.lines) * scale, "Its lines"),
    ]
    figure["data"] += [trace | {"xaxis": "x2", "yaxis": "y2"} for trace in traces]
    layout = figure["layout"]
    layout["showlegend"], layout["yaxis"]["domain"][0] = True, 0.63
    layout["xaxis2"] = x_axis | log_frequency(traces) | {"anchor": "y2"}
    layout["yaxis2"] = theme.axis("Power", domain=[0, 0.36], anchor="x2", **density_axis(traces))
    layout["yaxis2"]["dtick"] *= 2
    return figure


def _some_cycles(prepared: Prepared, channel: int, period: float) -> Span:
    """The whole record, or else the stretch of a few cycles that misses the fewest samples."""
    known, length = np.isfinite(prepared.values[:, channel]), round(_CYCLES_IN_VIEW * period)
    if 2 * length >= known.size:
        return prepared.start, prepared.stop
    counts = known[: known.size // length * length].reshape(-1, length).sum(axis=1)
    fullest = np.flatnonzero(counts == counts.max())
    start = prepared.start + fullest[fullest.size // 2] * length * prepared.step
    return start, start + length * prepared.step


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
    "two_states": _values,
    "resampling": _envelope,
    "repeating": _envelope,
    "changing_level": _changing_size,
    "outliers": _outliers,
    "dependence": _dependence,
    "asymmetry": _shape,
    "heavy_tails": _shape,
    "light_tails": _shape,
}
