"""Any stretch of a recording under an overview of the whole, with what is known marked on it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mardia_core.analysis.events import Located
from mardia_core.analysis.study import Study
from mardia_core.arrays import complete_rows, runs
from mardia_core.figures import theme
from mardia_core.figures.signals import Lane, Span, channel_title, lane_trace, lanes, shaded
from mardia_core.figures.theme import Figure
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepared import Prepared, clock_of

_COLUMNS = 700  # a mark is never narrower than one of these
_MOST_WIDENED = 0.5  # of the picture; marks that gain more by that would seem to cover it all
_OVERVIEW = 26  # pixels
_SELECTED = "#2F8FD5"


class Mark(NamedTuple):
    name: str
    spans: Sequence[Span]
    color: str
    opacity: float


def recorded_lanes(study: Study) -> list[Lane]:
    """Every channel of the file, those that are tested first."""
    order = {name: index for index, name in enumerate(study.prepared.names)}
    channels = sorted(study.recording.channels, key=lambda c: order.get(c.name, len(order)))
    return [
        Lane(
            channel_title(c.name, c.unit) + ", not tested" * (c.name not in order),
            c.values,
            step=1 / (c.sample_rate or 1),
        )
        for c in channels
    ]


def marks_of(study: Study, located: Located | None) -> Iterator[Mark]:
    prepared = study.prepared
    if located:
        yield Mark("Events", [event[1:3] for event in located.events], theme.ALERT, 0.1)
        if located.background:
            background = _spans(located.prepared, np.array([located.background]))
            yield Mark("Background", background, theme.CALM, 0.15)
    causes = study.diagnosis.causes if study.diagnosis else ()
    spikes = [span for cause in causes if cause.kind == "outliers" for span in cause.spans]
    yield Mark("Spikes", spikes, "#E69F00", 0.4)
    missing = np.column_stack(runs(~complete_rows(prepared.values.T)))
    yield Mark("Left out", _spans(prepared, missing), theme.GUIDE, 0.45)
    # Without the single sample that a difference costs.
    outside = [(0, prepared.start - prepared.step), (prepared.stop, recorded_lanes(study)[0].stop)]
    untested = [(start, stop) for start, stop in outside if stop - start > prepared.step / 2]
    yield Mark("Not tested", untested, theme.GUIDE, 0.18)


def viewer_figure(
    study: Study,
    shown: Sequence[Lane],
    span: Span,
    located: Located | None = None,
    selected: Span | None = None,
) -> Figure:
    """The lanes are on the axis "x", and the overview on "x2"."""
    clock, overview = clock_of(study.prepared), recorded_lanes(study)[0]
    height = max(360, 130 + 50 * len(shown), min(130 + 95 * len(shown), 520))
    strip = 1 - _OVERVIEW / (height - 80)
    top = strip - 6 / height
    figure, whole = lanes(shown, clock, height, span, top), (0.0, overview.stop)
    trace = lane_trace(overview, Clock(clock.rate, clock.unit), whole, xaxis="x2", yaxis="y99")
    del trace["hovertemplate"]
    figure["data"].append(trace | {"mode": "lines", "hoverinfo": "skip", "opacity": 0.6})

    shapes = []
    for mark in marks_of(study, located):
        for axis, extent, heights in (("x", span, (0, top)), ("x2", whole, (strip, 1))):
            if path := _path(mark.spans, extent, clock.scale, heights):
                named = {"name": mark.name, "legendgroup": mark.name, "showlegend": axis == "x2"}
                fill = shaded(0, 0, mark.color, mark.opacity)
                fill["line"] = {"color": theme.faded(mark.color, 0.6), "width": int(axis == "x2")}
                shapes.append(fill | named | {"type": "path", "path": path, "xref": axis})
    shapes.append(_outline(span, clock, theme.DATA) | {"xref": "x2", "y0": strip})
    if selected:
        shapes.append(_outline(selected, clock, _SELECTED) | {"y1": top})
        label = {"text": clock.between(*selected), "font": {"color": _SELECTED, "size": 14}}
        place = {"xref": "paper", "yref": "paper", "x": 0.96, "y": 1, "yanchor": "bottom"}
        figure["layout"]["annotations"].append({"showarrow": False, **label, **place})
    hidden = {"visible": False, "fixedrange": True}
    figure["layout"] |= {
        "xaxis2": hidden | {"range": [0, overview.stop / clock.scale], "anchor": "y99"},
        "yaxis99": hidden | {"domain": [strip, 1], "anchor": "x2"},
        "shapes": shapes,
        "showlegend": True,
    }
    figure["layout"]["legend"] |= {"y": 1, "bgcolor": "rgba(0,0,0,0)", "font": {"size": 13}}
    figure["layout"]["margin"]["t"] = 26
    return figure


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
