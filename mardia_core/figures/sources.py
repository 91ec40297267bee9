"""The least Gaussian plane, each source's trace, and a projection that turns through a cloud."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.figures import theme
from mardia_core.figures.distributions import histogram, normal_density
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import SAMPLES, Lane, lanes
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.text import number

_REACH = 4


def plane_figure(plane: Floats, found: KurtosisResult) -> Figure:
    figure = scatter_figure(plane, ("The least Gaussian direction", "The next"), height=380)
    label = f"B̂₂ = {number(found.statistic, 3)}, where a Gaussian plane has {number(found.mean, 2)}"
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "yanchor": "bottom"}
    figure["layout"]["annotations"] = [{"text": label, "showarrow": False, **place}]
    figure["layout"]["margin"]["t"] = 28
    return figure


def traces_figure(signals: Floats, data: Prepared | None) -> Figure:
    """On the clock of the `data` that they were found in, or by sample."""
    clock, start, step = (clock_of(data), data.start, data.step) if data else (SAMPLES, 0, 1)
    shown = [Lane(f"Source {k}", values, start, step) for k, values in enumerate(signals.T, 1)]
    return lanes(shown, clock, max(380, 100 + 70 * len(shown)))


def turning_figure(cloud: Floats, direction: Floats) -> Figure:
    figure = scatter_figure(cloud, ("Channel 1", "Channel 2"), reach=_REACH, height=400)
    x, y = np.outer(direction, [-_REACH, _REACH])
    figure["data"].append(theme.line(x, y, {"color": theme.ALERT, "width": 3}))
    return figure


def projection_figure(projected: Floats) -> Figure:
    edges, densities = histogram(projected, (-_REACH, _REACH), projected.size)
    grid = np.linspace(-_REACH, _REACH, 100)
    traces = [
        theme.bars(edges, densities, theme.faded(theme.DATA, 0.7), "Along the line"),
        theme.line(
            grid, normal_density(grid, 0, 1), {"color": theme.ALERT, "width": 2.5}, "A Gaussian law"
        ),
    ]
    y_axis = theme.axis("Density", range=[0, 0.55])
    return theme.figure(traces, 400, xaxis=theme.axis("The projection"), yaxis=y_axis)
