"""A statistic on its null distribution."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.figures import theme
from mardia_core.figures.signals import shaded
from mardia_core.figures.theme import Figure, Trace
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.text import number

_BINS = 45


class Null(NamedTuple):
    """The normal curve that a test assumes."""

    test: str
    label: str
    mean: float
    variance: float

    def span(self, sigmas: float) -> tuple[float, float]:
        return self.mean - sigmas * self.variance**0.5, self.mean + sigmas * self.variance**0.5


def normal_density(x: Floats, mean: float, variance: float) -> Floats:
    return np.asarray(np.exp(-((x - mean) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance))


def histogram(values: Floats, span: tuple[float, float], total: int) -> tuple[Floats, Floats]:
    """Edges, and densities among `total` values. The end bars take in all beyond."""
    counts, edges = np.histogram(np.clip(values, *span), _BINS, span)
    return edges, counts / (total * (edges[1] - edges[0]))


def null_curve(null: Null, span: tuple[float, float], name: str) -> Trace:
    grid = np.union1d(np.linspace(*span, 120), np.linspace(*null.span(4), 61))
    curve = normal_density(grid, null.mean, null.variance)
    return theme.line(grid, curve, theme.TEST_STYLES[null.test].line(3), name)


def usual_range(result: KurtosisResult) -> tuple[float, float]:
    return Null("", "", result.mean, result.variance).span(1.96)


def usual_range_figure(title: str, result: KurtosisResult) -> Figure:
    null = Null("marginal_iid", "", result.mean, result.variance)
    figure = null_figure(title, [null], observed=result.statistic, observed_name="", digits=3)
    figure["layout"]["shapes"] = [shaded(*usual_range(result), theme.CALM, 0.18)]
    figure["layout"]["yaxis"]["visible"] = False
    figure["layout"]["annotations"][0]["font"] |= {"size": 22, "weight": "bold"}
    figure["layout"] |= {"height": 210, "margin": {"l": 12, "r": 12, "t": 34, "b": 48}}
    return figure


def null_figure(
    title: str,
    nulls: Sequence[Null],
    draws: Floats | None = None,
    *,
    draws_name: str = "Simulated",
    observed: float | None = None,
    observed_name: str = "Observed",
    digits: int = 4,
) -> Figure:
    """Normal curves over a histogram of `draws`. A far-off `observed` value becomes an arrow."""
    low, high = _span_of(nulls, draws, observed)
    traces = [null_curve(null, (low, high), null.label) for null in nulls]
    if draws is not None:
        edges, heights = histogram(draws, (low, high), draws.size)
        traces.insert(0, theme.bars(edges, heights, theme.faded(theme.DATA, 0.6), draws_name))
    # A very narrow iid curve runs off the top, or it would flatten everything else.
    peaks = [float(trace["y"].max()) for trace in traces]
    top = 1.15 * min(max(peaks), 3 * sorted(peaks)[-2:][0])
    notes = []
    if observed is not None:
        at, shown = (
            min(max(observed, low), high),
            f"{observed_name} {number(observed, digits)}".strip(),
        )
        if at == observed:
            traces.append(theme.line([at, at], [0, top], {"color": theme.ALERT, "width": 3}))
        else:
            shown = f"{shown} →" if observed > high else f"← {shown}"
        share = (at - low) / (high - low)
        anchor = "center"
        if share > 0.75:
            anchor = "right"
        elif share < 0.25:
            anchor = "left"
        font = {"color": theme.ALERT, "size": theme.LABEL_SIZE}
        notes = [
            {
                "x": at,
                "y": 0.92,
                "text": shown,
                "xanchor": anchor,
                "font": font,
                "showarrow": False,
                "yref": "paper",
                "yanchor": "bottom",
            }
        ]
    return theme.figure(
        traces,
        340,
        xaxis=theme.axis(title, range=[low, high]),
        # The strip above the curves is kept for the label.
        yaxis=theme.axis("Density", range=[0, top], domain=[0, 0.92 if notes else 1]),
        annotations=notes,
    )


def _span_of(
    nulls: Sequence[Null], draws: Floats | None, observed: float | None
) -> tuple[float, float]:
    ends = [end for null in nulls for end in null.span(3.8)]
    ends += [] if draws is None else [float(draws.min()), float(draws.max())]
    low, high = max(min(ends), 0), max(ends)
    width = max(high - low, 1e-9)
    if observed is not None and low - width < observed < high + width:
        return min(low, observed - width / 20), max(high, observed + width / 20)
    return low, low + width
