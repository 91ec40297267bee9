"""A pair's normal scores under its copulas, and its shape among the surrogates'."""

from typing import Any

import numpy as np
from scipy import special

from mardia_core.arrays import Floats
from mardia_core.dependence.corners import CORNERS, Corner
from mardia_core.dependence.families import Copula
from mardia_core.dependence.result import HEAVY_TIE, CopulaFit, named
from mardia_core.figures import theme
from mardia_core.figures.distributions import null_figure
from mardia_core.figures.evidence import closed_form_figure
from mardia_core.figures.scatter import representative
from mardia_core.figures.theme import Figure, Trace

_HELD = 0.5, 0.9, 0.99  # of the samples, inside each contour
_HEIGHT = 420
_GRID = 121  # points a side
_FARTHEST = 4.5  # standard deviations that contours reach


def scores_figure(fit: CopulaFit, corner: Corner) -> Figure:
    """The `corner` is shaded, and more faintly its opposite."""
    scores, gaussian, best = fit._scores, fit.candidates[0], named(fit)
    reach = max(3.5, float(np.abs(scores).max()) + 0.2)
    x, y = scores[:, representative(scores.T)].astype(np.float32)
    dot = {"color": theme.faded(theme.DATA, 0.6), "size": 4}
    traces = [theme.points(x, y, dot)]
    traces += _contours(gaussian, {"color": theme.CALM, "width": 2, "dash": "dash"})
    if best is not gaussian:
        traces += _contours(best, {"color": theme.ALERT, "width": 2})
    sides = np.array(CORNERS[corner.corner])
    inner, outer = -special.ndtri(corner.rarity) * sides, reach * sides
    count = {
        "x": float(outer[0]),
        "y": float(inner[1]),
        "xanchor": "left" if sides[0] < 0 else "right",
        "yanchor": "top" if sides[1] < 0 else "bottom",
        "text": f"<b>{corner.observed:,}</b>",
        "font": {"size": 15},
        "showarrow": False,
    }
    across, up = (
        theme.axis(f"{theme.as_typed(name)}, normal score", range=[-reach, reach], showgrid=False)
        for name in fit.names
    )
    shapes, notes = [], _tie_note(scores)
    if _can_hold_samples(scores, inner):
        shapes.append(_shade(inner, outer, 0.3))
        notes.append(count)
    if _can_hold_samples(scores, -inner):
        shapes.append(_shade(-inner, -outer, 0.1))
    return theme.figure(traces, _HEIGHT, xaxis=across, yaxis=up, shapes=shapes, annotations=notes)


def shape_figure(fit: CopulaFit) -> Figure:
    figure = null_figure(
        "Distance from Gaussian",
        [],
        fit._null,
        draws_name="Gaussian surrogates",
        observed=fit._distance,
        digits=2,
    )
    figure["layout"]["height"] = _HEIGHT
    return figure


def kurtosis_figure(fit: CopulaFit) -> Figure:
    figure = closed_form_figure([fit.iid, fit.colored])
    figure["layout"]["height"] = _HEIGHT
    return figure


def _can_hold_samples(scores: Floats, inner: Floats) -> bool:
    """A corner can't, where a channel's end is one large tie."""
    return bool((scores / inner[:, None] > 1).any(axis=1).all())


def _tie_note(scores: Floats) -> list[dict[str, Any]]:
    """One dot may stand for much of the record, as for the days that were dry at both places."""
    points, repeats = np.unique(scores[0] + 1j * scores[1], return_counts=True)
    if repeats.max() < HEAVY_TIE * scores.shape[1]:
        return []
    point = points[repeats.argmax()]
    text = f"{repeats.max():,} tied samples<br>are this one dot"
    place = {"x": float(point.real), "y": float(point.imag), "ax": 50, "ay": 70}
    return [{**place, "text": text, "arrowcolor": theme.GUIDE, "font": {"size": 14}}]


def _shade(inner: Floats, outer: Floats, opacity: float) -> dict[str, Any]:
    (x0, y0), (x1, y1) = inner.tolist(), outer.tolist()
    fill = {"fillcolor": theme.faded("#E69F00", opacity), "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, **fill}


def _contours(copula: Copula, line: dict[str, Any]) -> list[Trace]:
    """A trace has evenly spaced contours, so the heights are bent to put ours at 0, 1 and 2."""
    grid = np.linspace(-_FARTHEST, _FARTHEST, _GRID)
    x, y = np.meshgrid(grid, grid)
    height = copula.log_density_at(special.ndtr(x), special.ndtr(y))(copula.theta)
    height -= (x * x + y * y) / 2
    descending = np.sort(height.ravel())[::-1]
    held = np.cumsum(np.exp(descending))
    heights = descending[np.searchsorted(held / held[-1], _HELD)][::-1]
    knots = [heights[0] - 8, *heights, heights[-1] + 8]
    contours = {
        "type": "contour",
        "x": grid,
        "y": grid,
        "z": np.interp(height, knots, [-4, 0, 1, 2, 6]).astype(np.float32),
        "contours": {"coloring": "none", "start": 0, "end": 2, "size": 1},
        "line": line,
        "hoverinfo": "skip",
        "showlegend": False,
    }
    return [contours, theme.line([None], [None], line, copula.label)]
