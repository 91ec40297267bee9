"""A pair of channels, with their marginal histograms."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.figures import theme
from mardia_core.figures.distributions import normal_density
from mardia_core.figures.theme import Figure, Trace
from mardia_core.processes.dependence import DENSITY_GRID
from mardia_core.stats.samples import embed

MOST_POINTS = 2000
_MAIN, _MARGIN = [0, 0.84], [0.86, 1]


def scatter_figure(
    pair: Floats,
    titles: Sequence[str],
    *,
    reach: float | None = None,
    density: Floats | None = None,
    height: int = 380,
) -> Figure:
    """`pair` is shaped (samples, 2). `reach` fixes both axes, so that the picture can morph."""
    shown = pair[_representative(pair)]
    dot = {"color": theme.faded(theme.DATA, 0.65), "size": 4.5}
    traces = [theme.points(shown[:, 0], shown[:, 1], dot)]
    traces += _marginal(pair[:, 0], reach, upright=True) + _marginal(
        pair[:, 1], reach, upright=False
    )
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
        bargap=0.08,
        margin={"l": 52, "r": 8, "t": 12, "b": 48},
    )


def embedding_figure(series: Floats, stride: int, title: str) -> Figure:
    return scatter_figure(embed(series, 2, stride), (title, "The next sample"), height=340)


def _representative(pair: Floats) -> Ints:
    """Evenly spread samples, and the farthest ones, which matter most."""
    if len(pair) <= MOST_POINTS:
        return np.arange(len(pair))
    spread = np.ptp(pair, axis=0)
    distance = np.abs((pair - pair.mean(axis=0)) / np.where(spread > 0, spread, 1)).max(axis=1)
    farthest = np.argpartition(distance, -100)[-100:]
    return np.union1d(np.linspace(0, len(pair) - 1, MOST_POINTS - 100).astype(int), farthest)


def _marginal(values: Floats, reach: float | None, *, upright: bool) -> list[Trace]:
    """A histogram under the normal curve with the same mean and spread."""
    low, high = (-reach, reach) if reach else (values.min(), values.max())
    if not high - low > 1e-12 * abs(high):
        return []
    heights, edges = np.histogram(values, 36, (low, high), density=True)
    grid = np.linspace(low, high, 80)
    curve = normal_density(grid, values.mean(), values.var())
    bars = {"type": "bar", "marker": {"color": theme.faded(theme.DATA, 0.5)}, "hoverinfo": "skip"}
    centers, outline = (edges[1:] + edges[:-1]) / 2, {"color": theme.GUIDE, "width": 1.5}
    if upright:
        bars |= {"x": centers, "y": heights, "yaxis": "y2"}
        return [bars, theme.line(grid, curve, outline, yaxis="y2")]
    bars |= {"x": heights, "y": centers, "xaxis": "x2", "orientation": "h"}
    return [bars, theme.line(curve, grid, outline, xaxis="x2")]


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
