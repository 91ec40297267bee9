"""A line that turns through a cloud, the histogram along it, and the kurtosis at each angle."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.experiments.turning import Turning
from mardia_core.figures import theme
from mardia_core.figures.distributions import histogram, normal_density
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.theme import Figure

_REACH = 4


def turning_figure(cloud: Floats, direction: Floats, height: int) -> Figure:
    figure = scatter_figure(cloud[:, :2], ("Channel 1", "Channel 2"), reach=_REACH, height=height)
    x, y = np.outer(direction, [-_REACH, _REACH])
    figure["data"].append(theme.line(x, y, {"color": theme.ALERT, "width": 3}))
    return figure


def projection_figure(standardized: Floats, height: int) -> Figure:
    edges, densities = histogram(standardized, (-_REACH, _REACH), standardized.size)
    grid = np.linspace(-_REACH, _REACH, 100)
    traces = [
        theme.bars(edges, densities, theme.faded(theme.DATA, 0.7)),
        theme.line(grid, normal_density(grid, 0, 1), {"color": theme.GUIDE, "width": 2}),
    ]
    return theme.figure(
        traces,
        height,
        xaxis=theme.axis("Along the red line"),
        yaxis={"visible": False, "range": [0, 0.48]},
        margin={"l": 52, "r": 8, "t": 4, "b": 48},
    )


def angle_figure(turning: Turning, angle: int, height: int) -> Figure:
    """Random lines fall on the same curve, and with more channels they crowd its flat part."""
    low, high = (np.full(2, end) for end in turning.gaussian_range)
    dot = {"color": theme.faded(theme.TEST_STYLES["marginal"].color, 0.55), "size": 8}
    star = {"color": theme.TEST_STYLES["marginal_iid"].color, "size": 18, "symbol": "star"}
    traces = [
        theme.band(np.array([0, 180]), low, high, theme.CALM, "Usual range"),
        theme.line(*turning.turned, {"color": theme.GUIDE, "width": 2.5}, "In channels 1 and 2"),
        theme.points(*turning.random, dot, "Random lines"),
        theme.points(*turning.searched, star, "The search"),
        theme.points([angle], turning.turned.kurtosis[[angle]], theme.RING | {"size": 18}),
    ]
    return theme.figure(
        traces,
        height,
        xaxis=theme.axis("Direction (degrees)", range=[0, 180], dtick=30),
        yaxis=theme.axis("Kurtosis", range=[1.6, 3.5]),
        shapes=[theme.vertical_rule(angle, theme.ALERT, "solid")],
    )
