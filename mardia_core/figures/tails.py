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
from mardia_core.tails.levels import SIGNS, TailLevels, level_rows
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import AtRarity

_HEIGHT = 380
_POINTS = 90  # on each tail's curve
_WILD = 4  # times the range of the other values; a spike so far out would flatten their picture
_BAND_AT = np.arange(1, 141) / 20  # standard deviations from the mean
_GAUSSIAN = {"color": theme.GUIDE, "width": 2, "dash": "dot"}
_LAW = {"color": theme.CALM, "width": 2}
_DIAMOND = {"color": theme.ALERT, "size": 13, "symbol": "diamond-open", "line": {"width": 2}}
_DOT = {"color": theme.ALERT, "size": 5}


def exceedance_figure(found: AtRarity, level: float | None = None) -> Figure:
    """Diamonds mark how often the Gaussian levels were passed, which is what the sentence says."""
    n, share = found.tails.ranked.n, 1 / found.rarity
    rarest = min(0.5 / n, share)
    traces = _traces(found, rarest, lambda side, shares, levels: (levels, shares))
    traces.append(
        theme.points(
            [tail.gaussian for tail in found.sides],
            [max(tail.passes.observed / n, rarest) for tail in found.sides],
            _DIAMOND,
            "At the Gaussian level",
            customdata=[tail.passes.observed for tail in found.sides],
            hovertemplate="%{x:.3~g} was passed %{customdata:,} times<extra></extra>",
        )
    )
    powers = range(0, int(-np.log10(rarest) + 1e-9) + 1)
    ticks = {
        "tickvals": [10.0**-k for k in powers],
        "ticktext": [f"1 in {10**k:,}" for k in powers],
    }
    y_axis = theme.axis(
        "Share of samples beyond", type="log", range=[np.log10(rarest) - 0.1, 0], **ticks
    )
    ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": share, "y1": share}
    line = {"color": theme.GUIDE, "width": 1}
    shapes = [{"type": "line", **ends, "line": line, "name": "Your rarity", "showlegend": True}]
    if level is not None:
        shapes.append(theme.vertical_rule(level) | {"name": "Your level", "showlegend": True})
    x_axis = _level_axis(found, [level, *(tail.of_law for tail in found.sides)])
    return theme.figure(traces, _HEIGHT, xaxis=x_axis, yaxis=y_axis, shapes=shapes)


def normal_qq_figure(found: AtRarity) -> Figure:
    def place(side: int, shares: Floats, levels: Floats) -> tuple[Floats, Floats]:
        return -SIGNS[side] * ndtri(shares), levels

    return theme.figure(
        _traces(found, 0.5 / found.tails.ranked.n, place),
        _HEIGHT,
        xaxis=theme.axis("Gaussian quantile (standard deviations)"),
        yaxis=_level_axis(found, []),
        showlegend=False,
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
    label = law.label.removeprefix("a ").replace("the ", "fitted ")
    return label[0].upper() + label[1:]


def _traces(
    found: AtRarity, rarest: float, place: Callable[[int, Floats, Floats], tuple[Floats, Floats]]
) -> list[Trace]:
    """`place` gives the x and y of the levels that these shares pass, in the tail of that side."""
    ranked, law = found.tails.ranked, found.law
    traces: list[Trace] = []
    shares = np.geomspace(rarest, 0.5, 60)
    sigmas, band = _band(found.tails)
    ranks = np.unique(np.geomspace(1, ranked.n // 2, _POINTS).astype(int))
    fill: Trace = {"fill": "toself", "fillcolor": theme.faded(theme.DATA, 0.35)}
    for side, sign in enumerate(SIGNS):
        levels = ranked.mean + sign * ranked.spread * sigmas
        low, high = (place(side, rates.clip(rarest, 1 - rarest), levels) for rates in band)
        x, y = (np.append(a, b[::-1]) for a, b in zip(low, high, strict=True))
        gaussian = ranked.mean - sign * ranked.spread * ndtri(shares)
        own = [
            theme.line(x, y, {"width": 0}, "95% of Gaussian records", **fill),
            theme.line(*place(side, shares, gaussian), _GAUSSIAN),
        ]
        if not found.is_gaussian:
            fitted = law.law.isf(shares) if side == 1 else law.law.ppf(shares)
            own.append(theme.line(*place(side, shares, fitted), _LAW, _label(law)))
        observed = place(side, ranks / ranked.n, ranked.ordered[::-sign][ranks - 1])
        hover = "%{x:.3~g}, %{y:.3~g}<extra></extra>"
        own.append(theme.points(*observed, _DOT, "Observed", hovertemplate=hover))
        # One entry in the legend serves both tails.
        traces += own if side == 1 else [trace | {"showlegend": False} for trace in own]
    return traces


def _band(tails: Tails) -> tuple[Floats, Floats]:
    """Levels in standard deviations, and the least and greatest shares of the samples beyond."""
    counts = np.array(tails.band(_BAND_AT))
    shown = counts[1] > 0
    return _BAND_AT[shown], counts[:, shown] / tails.ranked.n


def shown_extremes(found: AtRarity) -> Floats:
    """The least and the greatest value, unless that is a wild spike."""
    tails = found.tails
    extremes, others = (one.ranked.ordered[[0, -1]] for one in (tails, tails.despiked or tails))
    return np.where(np.abs(extremes - others) > _WILD * np.ptp(others), others, extremes)


def _level_axis(found: AtRarity, also: list[float | None]) -> dict:
    """It holds the data and the band. A fitted law may run far beyond both."""
    tails, ranked = found.tails, found.tails.ranked
    reach = ranked.spread * _band(tails)[0][-1]
    ends = np.array(
        [
            *shown_extremes(found),
            ranked.mean - reach,
            ranked.mean + reach,
            *(tail.gaussian for tail in found.sides),
            *(tail.measured.value for tail in found.sides if tail.measured),
            *(level for level in also if level is not None),
        ]
    )
    margin = 0.05 * np.ptp(ends)
    name = tails.name if tails.view == "values" else f"Innovations of {tails.name}"
    return theme.axis(
        channel_title(name, tails.unit), range=[ends.min() - margin, ends.max() + margin]
    )
