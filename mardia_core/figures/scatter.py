"""A pair of channels, with their marginal histograms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.figures import theme
from mardia_core.figures.distributions import normal_density
from mardia_core.figures.theme import Figure, Trace
from mardia_core.processes.dependence import DENSITY_GRID
from mardia_core.stats.samples import embed

MOST_POINTS = 2000
_MAIN, _MARGIN = [0, 0.84], [0.86, 1]
_DOT_COLOR, _DOT_SIZE = theme.faded(theme.DATA, 0.65), 4.5
_CLOUD_LAYERS = 4


def scatter_figure(
    pair: Floats,
    titles: Sequence[str],
    *,
    reach: float | None = None,
    density: Floats | None = None,
    height: int = 380,
) -> Figure:
    """`pair` is shaped (samples, 2). `reach` fixes both axes, so that the picture can morph."""
    pair = pair[np.isfinite(pair).all(axis=1)]
    shown = pair[representative(pair)]
    dot = {"color": _DOT_COLOR, "size": _DOT_SIZE}
    traces = [] if reach else [theme.points(shown[:, 0], shown[:, 1], dot)]
    traces += _marginal(pair[:, 0], reach, upright=True)
    traces += _marginal(pair[:, 1], reach, upright=False)
    if density is not None:
        traces.append(_contours(density))
    span = {"range": [-reach, reach]} if reach else {}
    return theme.figure(
        traces,
        height,
        xaxis=theme.axis(titles[0], domain=_MAIN, showgrid=False, **span),
        yaxis=theme.axis(titles[1], domain=_MAIN, showgrid=False, **span),
        xaxis2={"domain": _MARGIN, "visible": False},
        yaxis2={"domain": _MARGIN, "visible": False},
        shapes=_cloud(shown, reach) if reach else [],
        margin={"l": 52, "r": 8, "t": 12, "b": 48},
    )


def embedding_figure(series: Floats, stride: int, title: str, reach: float | None = None) -> Figure:
    pair = embed(series, 2, stride)
    return scatter_figure(pair, (title, "The next sample"), reach=reach, height=340)


def _cloud(points: Floats, reach: float) -> list[dict[str, Any]]:
    """Dots as specks with a thick outline. A few paths draw far faster than a marker each.

    Dots of different paths darken each other, so the cloud still shows its density.
    """
    speck = reach / 500
    corners = np.hstack([points, points + speck, points[:, :1]])
    outline = {"color": _DOT_COLOR, "width": _DOT_SIZE - 0.5}
    layers = (corners[first::_CLOUD_LAYERS] for first in range(_CLOUD_LAYERS))
    paths = (
        ("M%.3f,%.3fH%.3fV%.3fH%.3fZ" * len(dots)) % (*dots.ravel().tolist(),) for dots in layers
    )
    return [{"type": "path", "path": path, "line": outline, "layer": "below"} for path in paths]


def representative(pair: Floats) -> Ints:
    """Evenly spread samples, and the farthest ones, which matter most."""
    if len(pair) <= MOST_POINTS:
        return np.arange(len(pair))
    spread = np.ptp(pair, axis=0)
    distance = np.abs((pair - pair.mean(axis=0)) / np.where(spread > 0, spread, 1)).max(axis=1)
    farthest = np.argpartition(distance, -100)[-100:]
    return np.union1d(np.linspace(0, len(pair) - 1, MOST_POINTS - 100).astype(int), farthest)


def _marginal(values: Floats, reach: float | None, *, upright: bool) -> list[Trace]:
    """A histogram under the normal curve with the same mean and spread."""
    low, high = (-reach, reach) if reach else (float(values.min()), float(values.max()))
    if not high - low > 1e-12 * abs(high):
        return []
    heights, edges = np.histogram(values, 36, (low, high), density=True)
    grid = np.linspace(low, high, 80)
    curve = normal_density(grid, float(values.mean()), float(values.var()))
    traces = [
        theme.bars(edges, heights, theme.faded(theme.DATA, 0.5)),
        theme.line(grid, curve, {"color": theme.GUIDE, "width": 1.5}),
    ]
    if upright:
        return [trace | {"yaxis": "y2"} for trace in traces]
    return [trace | {"x": trace["y"], "y": trace["x"], "xaxis": "x2"} for trace in traces]


def _contours(density: Floats) -> Trace:
    return {
        "type": "contour",
        "x": DENSITY_GRID,
        "y": DENSITY_GRID,
        "z": np.log10(np.maximum(density, 1e-5)).astype(np.float32),
        "contours": {"coloring": "none", "start": -3, "end": -0.75, "size": 0.75},
        "line": {"color": theme.ALERT, "width": 1.2},
        "hoverinfo": "skip",
        "showlegend": False,
    }
