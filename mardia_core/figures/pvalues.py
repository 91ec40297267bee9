"""A few p-values side by side."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.figures import theme
from mardia_core.figures.theme import Figure
from mardia_core.text import p_equals

_SMALLEST = 1e-12  # smaller ones are drawn here, or they would squeeze the rest


def pvalues_figure(
    names: Sequence[str], pvalues: ArrayLike, at_floor: ArrayLike, alpha: float = 0.05
) -> Figure:
    """On a logarithmic axis that runs downward, so that the rejections stand highest."""
    values = np.asarray(pvalues, dtype=float)
    hover = [
        "untested" if np.isnan(value) else p_equals(value, bound=bool(bound))
        for value, bound in zip(values, np.asarray(at_floor), strict=True)
    ]
    marker = {"size": 11, "color": np.where(values <= alpha, theme.ALERT, theme.DATA).tolist()}
    dots = theme.points(
        list(map(theme.as_typed, names)),
        values.clip(_SMALLEST),
        marker,
        text=hover,
        hovertemplate="%{x}: %{text}<extra></extra>",
    )
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": alpha, "y1": alpha}
    return theme.figure(
        [dots],
        360,
        xaxis=theme.axis("", type="category"),
        yaxis=theme.axis("p-value", type="log", exponentformat="power", autorange="reversed"),
        shapes=[rule | {"line": {"color": theme.GUIDE, "dash": "dot"}}],
    )
