"""The fitted cycles, steps and trend, as a line over the signal."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.results import STRUCTURE, Cause, finding_of
from mardia_core.figures import theme
from mardia_core.figures.signals import Span, envelope
from mardia_core.figures.theme import Trace
from mardia_core.imports import late_import
from mardia_core.preparation.prepared import Prepared, clock_of

_MOST_TURNS = 400  # in view; a line with more would paint over the signal
_SMOOTHED_OVER = 1 / 75  # of the view, which then holds two cycles or more
_FLAT = 0.05  # of the fit's height; a mean that moves less is not worth a line


def fitted_line(cause: Cause, prepared: Prepared, span: Span, axis: str = "y") -> list[Trace]:
    """None if the cause has no fit. Of cycles too many to draw, only the mean is shown."""
    finding, start = finding_of(cause)
    if cause.kind not in STRUCTURE:
        return []
    first, last = (max(0, round((end - start) / prepared.step)) for end in span)
    curve, name = finding.curve[first : last + 1], "Fitted"
    if curve.size < 2:
        return []
    if _turns(curve) > _MOST_TURNS:
        width = max(2, round(_SMOOTHED_OVER * curve.size))
        smooth = late_import("scipy.ndimage").uniform_filter1d
        height, curve = np.ptp(curve), smooth(smooth(curve, width), width)
        if np.ptp(curve) < _FLAT * height:
            return []
        name = "Fitted, and smoothed; zoom in for all of it"
    rows = envelope(curve)
    times = (start + (first + rows) * prepared.step) / clock_of(prepared).scale
    style = {"color": theme.faded(theme.ALERT, 0.85), "width": 1.8}
    return [theme.line(times, curve[rows], style, name, yaxis=axis, legendgroup="fitted")]


def _turns(curve: Floats) -> int:
    return int(np.count_nonzero(np.diff(np.diff(curve) > 0)))
