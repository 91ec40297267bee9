"""How often each level is passed, and the normal Q-Q plot, each with the Gaussian band."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Floats
from mardia_core.figures import theme
from mardia_core.figures.distributions import histogram, normal_density
from mardia_core.figures.signals import channel_title
from mardia_core.figures.theme import Figure, Trace
from mardia_core.tails.laws import FittedLaw
from mardia_core.tails.levels import TailLevels, level_rows
from mardia_core.tails.profile import BAND_AT, Tails

_HEIGHT = 380
_GAUSSIAN = {"color": theme.GUIDE, "width": 2, "dash": "dot"}
_LAW = {"color": theme.CALM, "width": 2}
_DOT = {"color": theme.ALERT, "size": 5}


def exceedance_figure(
    tails: Tails, rarity: int | None = None, level: float | None = None
) -> Figure:
    rarest = min(0.5 / tails.n, 1 / (rarity or 1))
    traces = _traces(tails, rarest, lambda side, shares, levels: (levels, shares))
    powers = range(0, int(-np.log10(rarest)) + 1)
    ticks = {
        "tickvals": [10.0**-k for k in powers],
        "ticktext": [f"1 in {10**k:,}" for k in powers],
    }
    y_axis = theme.axis(
        "Share of samples beyond", type="log", range=[np.log10(rarest) - 0.1, 0], **ticks
    )
    shapes = [theme.vertical_rule(level)] if level is not None else []
    if rarity:
        ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": 1 / rarity, "y1": 1 / rarity}
        shapes.append({"type": "line", **ends, "line": {"color": theme.GUIDE, "width": 1}})
    return theme.figure(
        traces, _HEIGHT, xaxis=_level_axis(tails, level), yaxis=y_axis, shapes=shapes
    )


def normal_qq_figure(tails: Tails) -> Figure:
    traces = _traces(
        tails, 0.5 / tails.n, lambda side, shares, levels: (-side * ndtri(shares), levels)
    )
    x_axis = theme.axis("Gaussian quantile (standard deviations)")
    return theme.figure(
        traces, _HEIGHT, xaxis=x_axis, yaxis=_level_axis(tails, None), showlegend=False
    )


def levels_figure(found: TailLevels) -> Figure:
    """A row for each level. An interval that runs beyond the record is drawn on one side only."""
    rows = [theme.as_typed(", ".join(row[:3])) for row in level_rows(found)]
    below, above = (
        np.nan_to_num(np.abs(end - found.level).ravel(), posinf=0)
        for end in (found.low, found.high)
    )
    hover = "%{y}: %{x:.4~g}<extra></extra>"
    interval = {"type": "data", "array": above, "arrayminus": below}
    traces = [
        theme.points(
            found.level.ravel(),
            rows,
            _DOT | {"size": 9},
            "Observed, with its 95% interval",
            error_x=interval,
            hovertemplate=hover,
        ),
        theme.points(
            found.gaussian.ravel(),
            rows,
            {"color": theme.GUIDE, "size": 11, "symbol": "diamond-open"},
            "A Gaussian law",
            hovertemplate=hover,
        ),
    ]
    y_axis = theme.axis("", autorange="reversed")
    return theme.figure(traces, 140 + 32 * len(rows), xaxis=theme.axis("Level"), yaxis=y_axis)


def law_figure(fitted: FittedLaw, values: Floats | None) -> Figure:
    """Beside the Gaussian law that has the same quartiles, since a variance may not exist."""
    law = fitted.law
    least, lower, upper, most = law.ppf([0.001, 0.25, 0.75, 0.999])
    grid = np.linspace(least, most, 400)
    gaussian = normal_density(grid, (lower + upper) / 2, ((upper - lower) / 2 / ndtri(0.75)) ** 2)
    traces = [theme.line(grid, law.pdf(grid), _LAW, _label(fitted))]
    if values is not None:
        known = values[np.isfinite(values)]
        edges, heights = histogram(known, (least, most), known.size)
        traces.insert(0, theme.bars(edges, heights, theme.faded(theme.DATA, 0.6), "Observed"))
    if fitted.name != "norm":
        traces.append(theme.line(grid, gaussian, _GAUSSIAN, "A Gaussian law, same quartiles"))
    return theme.figure(traces, _HEIGHT, xaxis=theme.axis("Value"), yaxis=theme.axis("Density"))


def _label(law: FittedLaw) -> str:
    label = law.label.removeprefix("a ")
    return label[0].upper() + label[1:]


def _traces(
    tails: Tails, rarest: float, place: Callable[[int, Floats, Floats], tuple[Floats, Floats]]
) -> list[Trace]:
    """`place` gives the x and y of the levels that these shares pass, in the tail of that sign."""
    traces, shares = [], np.geomspace(rarest, 0.5, 60)
    shown = tails.band[1] > 0
    for side, curve in zip((-1, 1), tails.curve, strict=True):
        named = side == 1
        levels = tails.mean + side * tails.spread * BAND_AT[shown]
        low, high = (place(side, rates[shown].clip(rarest), levels) for rates in tails.band)
        x, y = (np.append(a, b[::-1]) for a, b in zip(low, high, strict=True))
        fill: Trace = {"fill": "toself", "fillcolor": theme.faded(theme.DATA, 0.35)}
        gaussian = tails.mean - side * tails.spread * ndtri(shares)
        traces += [
            theme.line(x, y, {"width": 0}, "95% of Gaussian records" if named else "", **fill),
            theme.line(*place(side, shares, gaussian), _GAUSSIAN),
        ]
        if tails.law.name != "norm":
            fitted = tails.law.law.isf(shares) if side == 1 else tails.law.law.ppf(shares)
            label = _label(tails.law) if named else ""
            traces.append(theme.line(*place(side, shares, fitted), _LAW, label))
        hover = "%{x:.3~g}, %{y:.3~g}<extra></extra>"
        traces.append(
            theme.points(
                *place(side, tails.shares, curve),
                _DOT,
                "Observed" if named else "",
                hovertemplate=hover,
            )
        )
    return traces


def _level_axis(tails: Tails, level: float | None) -> dict:
    """It holds the data and the band. A fitted law may run far beyond both."""
    gaussian = tails.mean + np.array([-1, 1]) * tails.spread * BAND_AT[tails.band[1] > 0][-1]
    ends = np.r_[tails.curve[:, 0], gaussian, [] if level is None else level]
    margin = 0.05 * np.ptp(ends)
    name = tails.name if tails.view == "values" else f"Innovations of {tails.name}"
    return theme.axis(
        channel_title(name, tails.unit), range=[ends.min() - margin, ends.max() + margin]
    )
