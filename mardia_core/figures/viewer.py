"""Any stretch of a recording under an overview of the whole, with what is known marked on it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mardia_core.analysis.events import Located
from mardia_core.arrays import complete_rows, runs
from mardia_core.causes.results import Cause, Diagnosis, shown
from mardia_core.clocks.clock import Clock
from mardia_core.figures import theme
from mardia_core.figures.fitted import fitted_line
from mardia_core.figures.marks import marks_traces
from mardia_core.figures.signals import (
    MOST_LANES,
    Lane,
    Span,
    channel_title,
    lane_trace,
    lanes,
    prepared_lanes,
    shaded,
    y_axis_of,
)
from mardia_core.figures.theme import Figure, Trace
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of

_COLUMNS = 700  # a mark is never narrower than one of these
_MOST_WIDENED = 0.5  # of the picture; marks that gain more by that would seem to cover it all
_OVERVIEW, _FILE_MARKS = 26, 20  # pixels
_FIRST_NAME_ROW = 50  # the number of its y axis, past those of the lanes
_HIDDEN = {"visible": False, "fixedrange": True}
_SELECTED = "#2F8FD5"
_NAMED = {"stuck": "Stuck", "clipping": "Clipped", "changing_level": "Larger swings"}


class _Shading(NamedTuple):
    name: str
    spans: Sequence[Span]
    color: str
    opacity: float


def names_in_order(prepared: Prepared, diagnosis: Diagnosis | None) -> list[str]:
    """The channel of the headline comes first if it wouldn't be in view otherwise."""
    names = list(prepared.names)
    named = [name for cause in _findings(diagnosis)[:1] for name in cause.channels[:2]]
    if set(named) <= set(names[:MOST_LANES]):
        return names
    return named + [name for name in names if name not in named]


def ordered_lanes(prepared: Prepared, diagnosis: Diagnosis | None = None) -> list[Lane]:
    by_name = dict(zip(prepared.names, prepared_lanes(prepared), strict=True))
    return [by_name[name] for name in names_in_order(prepared, diagnosis)]


def first_lanes(prepared: Prepared, diagnosis: Diagnosis | None = None) -> list[Lane]:
    return ordered_lanes(prepared, diagnosis)[:MOST_LANES]


def recorded_lanes(prepared: Prepared, diagnosis: Diagnosis | None = None) -> list[Lane]:
    """Every channel of the file, those that are tested first."""
    order = {name: index for index, name in enumerate(names_in_order(prepared, diagnosis))}
    channels = sorted(recording_of(prepared).channels, key=lambda c: order.get(c.name, len(order)))
    return [
        Lane(
            channel_title(c.name, c.unit) + ("" if c.name in order else ", not tested"),
            c.values,
            step=1 / (c.sample_rate or 1),
        )
        for c in channels
    ]


def _findings(diagnosis: Diagnosis | None) -> list[Cause]:
    return shown(diagnosis) if diagnosis else []


def _shadings(
    prepared: Prepared, located: Located | None, diagnosis: Diagnosis | None
) -> Iterator[_Shading]:
    if located:
        yield _Shading("Events", [event[1:3] for event in located.events], theme.ALERT, 0.1)
        if located.background:
            background = _spans(located.prepared, np.array([located.background]))
            yield _Shading("Background", background, theme.CALM, 0.15)
    for first in _findings(diagnosis)[:1]:
        if first.kind in _NAMED and not (located and first.kind == "changing_level"):
            yield _Shading(_NAMED[first.kind], first.spans, theme.ALERT, 0.1)
    causes = _findings(diagnosis)
    spikes = [span for cause in causes if cause.kind == "outliers" for span in cause.spans]
    yield _Shading("Spikes", spikes, "#E69F00", 0.4)
    missing = np.column_stack(runs(~complete_rows(prepared.values.T)))
    yield _Shading("Left out", _spans(prepared, missing), theme.GUIDE, 0.45)
    # Without the single sample that a difference costs.
    end = recorded_lanes(prepared)[0].stop
    outside = [(0, prepared.start - prepared.step), (prepared.stop, end)]
    untested = [(start, stop) for start, stop in outside if stop - start > prepared.step / 2]
    yield _Shading("Not tested", untested, theme.GUIDE, 0.18)


def _fitted_lines(
    prepared: Prepared, drawn: Sequence[Lane], span: Span, diagnosis: Diagnosis | None
) -> list[Trace]:
    """Over each lane that holds the very values that were fitted."""
    by_lane: dict[int, list[Trace]] = {}
    for cause in _findings(diagnosis):
        values = prepared.values[:, prepared.names.index(cause.channels[0])]
        for index, lane in enumerate(drawn):
            if not by_lane.get(index) and np.array_equal(lane.values, values, equal_nan=True):
                by_lane[index] = fitted_line(cause, prepared, span, y_axis_of(index))
    traces = [trace for found in by_lane.values() for trace in found]
    return [trace | {"showlegend": index == 0} for index, trace in enumerate(traces)]


def viewer_figure(
    prepared: Prepared,
    drawn: Sequence[Lane],
    span: Span,
    located: Located | None = None,
    selected: Span | None = None,
    *,
    diagnosis: Diagnosis | None = None,
) -> Figure:
    """The lanes are on the axis "x", and the overview on "x2"."""
    clock, overview = clock_of(prepared), recorded_lanes(prepared, diagnosis)[0]
    height = max(360, 130 + 50 * len(drawn), min(130 + 95 * len(drawn), 520))
    strip = 1 - _OVERVIEW / (height - 80)
    top = below_the_strip = strip - 6 / height
    if marks := recording_of(prepared).marks:
        top -= _FILE_MARKS / (height - 80)
    figure, whole = lanes(drawn, clock, height, span, top), (0.0, overview.stop)
    trace = lane_trace(overview, Clock(clock.rate, clock.unit), whole, xaxis="x2", yaxis="y99")
    del trace["hovertemplate"]
    figure["data"].append(trace | {"mode": "lines", "hoverinfo": "skip", "opacity": 0.6})
    figure["data"] += _fitted_lines(prepared, drawn, span, diagnosis)
    _single_out(figure, prepared, diagnosis)
    _fill_the_name_rows(figure, len(drawn), top)
    if marks:
        figure["data"] += marks_traces(marks, clock, span, "y98")
        figure["layout"]["yaxis98"] = _HIDDEN | {"domain": [top, below_the_strip], "range": [0, 1]}

    shapes = []
    for mark in _shadings(prepared, located, diagnosis):
        for axis, extent, heights in (("x", span, (0, top)), ("x2", whole, (strip, 1))):
            if path := _path(mark.spans, extent, clock.scale, heights):
                named = {"name": mark.name, "legendgroup": mark.name, "showlegend": axis == "x2"}
                fill = shaded(0, 0, mark.color, mark.opacity)
                fill["line"] = {"color": theme.faded(mark.color, 0.6), "width": int(axis == "x2")}
                shapes.append(fill | named | {"type": "path", "path": path, "xref": axis})
    shapes.append(_outline(span, clock, theme.DATA) | {"xref": "x2", "y0": strip})
    if selected:
        shapes.append(_outline(selected, clock, _SELECTED) | {"y1": top})
        label = {"text": clock.between(*selected), "font": {"color": _SELECTED}}
        place = {"xref": "paper", "yref": "paper", "x": 0.96, "y": 1, "yanchor": "bottom"}
        figure["layout"]["annotations"].append({"showarrow": False, **label, **place})
    figure["layout"] |= {
        "xaxis2": _HIDDEN | {"range": [0, overview.stop / clock.scale], "anchor": "y99"},
        "yaxis99": _HIDDEN | {"domain": [strip, 1], "anchor": "x2"},
        "shapes": shapes,
        "showlegend": True,
    }
    figure["layout"]["legend"] |= {"y": 1, "bgcolor": "rgba(0,0,0,0)"}
    figure["layout"]["margin"]["t"] = 26
    return figure


def _fill_the_name_rows(figure: Figure, lane_count: int, top: float) -> None:
    """Plotly starts a drag only within some axis, so the row above each lane gets a blank one."""
    layout = figure["layout"]
    for index in range(lane_count):
        bottom, lane_top = layout[y_axis_of(index).replace("y", "yaxis")]["domain"]
        number = _FIRST_NAME_ROW + index
        layout[f"yaxis{number}"] = _HIDDEN | {"domain": [lane_top, top], "range": [0, 1]}
        blank = {"x": [None], "y": [None], "name": "", "hoverinfo": "skip", "showlegend": False}
        figure["data"].append({"type": "scatter", "yaxis": f"y{number}", **blank})
        top = bottom


def _single_out(figure: Figure, prepared: Prepared, diagnosis: Diagnosis | None) -> None:
    """Colors the titles of the channels that the headline names, unless it is about all."""
    named = [name for cause in _findings(diagnosis)[:1] for name in cause.channels]
    if len(named) == len(prepared.names):
        return
    titles = {channel_title(name, prepared.units[prepared.names.index(name)]) for name in named}
    for label in figure["layout"]["annotations"]:
        if label["text"] in titles:
            label["font"] = {"color": theme.ALERT, "weight": "bold"}


def _spans(prepared: Prepared, rows: np.ndarray) -> list[Span]:
    return [(start, stop) for start, stop in (prepared.start + rows * prepared.step).tolist()]


def _outline(span: Span, clock: Clock, color: str) -> dict[str, Any]:
    box = shaded(span[0] / clock.scale, span[1] / clock.scale, color, 0.06)
    return box | {"line": {"color": color, "width": 1.5}, "layer": "above"}


def _path(spans: Sequence[Span], extent: Span, scale: float, heights: Span) -> str:
    """One outline for all, by columns, so that thousands cost no more than a few."""
    width = (extent[1] - extent[0]) / _COLUMNS
    covered, filled = np.zeros(_COLUMNS, dtype=bool), np.zeros(_COLUMNS)
    for start, stop in (np.reshape(spans, (-1, 2)) - extent[0]) / width:
        covered[max(0, int(start - 0.5)) : max(0, int(np.ceil(stop + 0.5)))] = True
        touched = np.arange(max(0, int(start)), min(_COLUMNS, np.ceil(stop)), dtype=int)
        filled[touched] += np.minimum(stop, touched + 1) - np.maximum(start, touched)
    if covered.mean() > filled.mean() + _MOST_WIDENED:
        covered = filled > 0.5
    low, high = heights
    edges = (extent[0] + np.column_stack(runs(covered)) * width) / scale
    return "".join(f"M{a},{low}H{b}V{high}H{a}Z" for a, b in edges.tolist())
