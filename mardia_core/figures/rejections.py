"""Simulated records, colored where a test rejects them, over the regions in which it does."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.experiments.tally import Tally
from mardia_core.figures import theme
from mardia_core.figures.distributions import Null, histogram, null_curve
from mardia_core.figures.signals import Span, shaded, y_axis_of
from mardia_core.figures.theme import Figure, Trace
from mardia_core.text import percent

_Z_SPAN = (-4.0, 14.0)
_STEADY_AFTER = 100  # records; the normal curves rest on these first ones, so they don't drift
_DOTS = 60  # records, up to which each is a dot
_PVALUE_BINS = 20  # so that the first holds those that 5% rejects
_ROW_GAP = 42  # pixels, margins included, that keep two rows' ticks apart
_STEADY_MARGIN = 72  # pixels, which fit a tick like 0.5; a margin that changes is drawn twice
_PASSED = theme.faded(theme.DATA, 0.55)


def simulated_null_figure(
    tally: Tally,
    tests: Sequence[str],
    *,
    span: Span | None = None,
    names: Sequence[str] | None = None,
    dropping: bool = False,
    height: int = 400,
) -> Figure:
    """B of Gaussian records, under the curves that `tests` assume.

    The colored test sets its limits anew for each record, and its shade shows the usual ones.
    """
    experiment, statistic = tally.experiment, tally.of(tests[0]).statistic
    if span is None:  # from the first record alone, which never changes
        first = tally.of(tests[-1])
        low, high = Null("", "", first.mean[0], first.variance[0]).span(4.5)
        span = max(low, 1.0), high
    total = max(tally.done, _DOTS)  # so that the first few make low bars, not spikes
    edges, heights = histogram(statistic, span, total)
    bars, curves = [theme.bars(edges, heights, _PASSED)], []
    shapes: list[dict[str, Any]] = []
    for test, label in zip(tests, names or map(experiment.label, tests), strict=True):
        outcome, color = tally.of(test), theme.TEST_STYLES[test].color
        mean, variance = (float(v[:_STEADY_AFTER].mean()) for v in (outcome.mean, outcome.variance))
        null, rejected = Null(test, label, mean, variance), outcome.pvalue <= experiment.alpha
        said = f"{label} rejects {percent(tally.rate(test))}"
        bars.append(theme.bars(*histogram(statistic[rejected], span, total), color, said))
        curves.append(null_curve(null, span, ""))
        limits = null.span(experiment.critical_z)
        for shape in shapes:  # so that the shades don't mix
            shape["x0"], shape["x1"] = np.clip([shape["x0"], shape["x1"]], *limits).tolist()
        shapes += _beyond(limits, span, color)
    top = 1.12 * max(float(curve["y"].max()) for curve in curves)
    top *= 1.25 ** max(0, np.ceil(np.log(1.03 * heights.max() / top) / np.log(1.25)))  # in steps
    if dropping and tally.done <= _DOTS:
        bars = _dots(statistic, rejected, edges, top, color, said)
    figure = theme.figure(
        [*bars, *curves],
        height,
        xaxis=theme.axis("Kurtosis of a record", range=list(span)),
        yaxis=theme.axis("Density", range=[0, top]),
        shapes=shapes,
    )
    figure["layout"]["margin"]["l"] = _STEADY_MARGIN
    return figure


def pvalue_histogram(
    tally: Tally, tests: Sequence[str], names: Sequence[str] | None = None, height: int = 400
) -> Figure:
    """One row a test: its p-values on the first variant, against the flat line of a sound test."""
    edges, flat = np.linspace(0, 1, _PVALUE_BINS + 1), 1 / _PVALUE_BINS
    total = max(tally.done, _DOTS)  # so that the first few make low bars, not spikes
    traces, layout, labels, tallest = [], {}, [], 0.0
    for row, test in enumerate(tests):
        y_axis, pvalues = y_axis_of(row), tally.of(test).pvalue
        shares = np.histogram(pvalues, edges)[0] / total
        rejected = np.histogram(pvalues[pvalues <= tally.experiment.alpha], edges)[0] / total
        dotted = {"color": theme.ALERT, "dash": "dot", "width": 2}
        traces += [
            theme.bars(edges, shares, _PASSED, yaxis=y_axis),
            theme.bars(edges, rejected, theme.TEST_STYLES[test].color, yaxis=y_axis),
            theme.line(
                [0, 1], [flat, flat], dotted, "A sound test" if row == 0 else "", yaxis=y_axis
            ),
        ]
        tallest = max(tallest, shares.max())
    # All rows share one scale, which grows in steps so that it stays put while records come in.
    top = next(step for step in (0.15, 0.25, 0.4, 0.6, 0.8, 1.05) if step > tallest)
    gap = _ROW_GAP / height
    for row, name in enumerate(names or map(tally.experiment.label, tests)):
        low, high = max(1 - (row + 1) / len(tests), 0), 1 - row / len(tests) - gap
        layout[y_axis_of(row).replace("y", "yaxis")] = theme.axis(
            "", domain=[low, high], range=[0, top], tickformat=".0%", nticks=4
        )
        place = {"xref": "paper", "yref": "paper", "x": 1, "y": high, "yanchor": "top"}
        font = {"size": theme.LABEL_SIZE}
        labels.append({"text": name, "font": font, "showarrow": False, **place})
    x_axis = theme.axis("p-value of a record", anchor=y_axis, range=[0, 1], dtick=0.5)
    return theme.figure(traces, height, xaxis=x_axis, annotations=labels, **layout)


def contrast_figure(
    tally: Tally, tests: Sequence[str], null: str = "", height: int = 420
) -> Figure:
    """One row a test: its z-scores on the last variant and, if `null` names it, on the first."""
    traces, layout, labels, shapes = [], {}, [], []
    critical = tally.experiment.critical_z
    for row, test in enumerate(tests):
        y_axis, color = y_axis_of(row), theme.TEST_STYLES[test].color
        z = _z_scores(tally, test, -1)
        edges, heights = histogram(z, _Z_SPAN, z.size)
        rejected = histogram(z[np.abs(z) >= critical], _Z_SPAN, z.size)
        traces += [
            theme.bars(edges, heights, _PASSED, yaxis=y_axis),
            theme.bars(*rejected, color, yaxis=y_axis),
        ]
        if null:  # an outline, as a second cue beside the color
            under_null = histogram(_z_scores(tally, test, 0), _Z_SPAN, z.size)[1]
            outline = {"color": theme.GUIDE, "width": 2, "shape": "hv"}
            name = null if row == 0 else ""
            traces.append(theme.line(edges, np.append(under_null, 0), outline, name, yaxis=y_axis))
            heights = np.maximum(heights, under_null)
        low, high = max(1 - (row + 1) / len(tests), 0), 1 - row / len(tests) - 0.03
        reach = 0.6 * np.ceil(heights.max() / 0.6 + 1e-9)
        layout[y_axis.replace("y", "yaxis")] = theme.axis(
            "Density", domain=[low, high], range=[0, reach], nticks=3
        )
        regions = _beyond((-critical, critical), _Z_SPAN, color)
        shapes += [shape | {"y0": low, "y1": high} for shape in regions]
        said = f"{tally.experiment.label(test)} rejects {percent(tally.rate(test, -1))}"
        place = {"xref": "paper", "yref": "paper", "x": 0.93, "y": high, "yanchor": "top"}
        labels.append(
            {"text": said, "font": {"size": theme.LABEL_SIZE}, "showarrow": False, **place}
        )
    x_axis = theme.axis("z-score of a record", anchor=y_axis, range=_Z_SPAN)
    return theme.figure(traces, height, xaxis=x_axis, shapes=shapes, annotations=labels, **layout)


def _beyond(limits: Span, span: Span, color: str) -> list[dict[str, Any]]:
    sides = (span[0], limits[0]), (limits[1], span[1])
    return [shaded(start, stop, color, 0.13) for start, stop in sides if start < stop]


def _dots(
    statistic: Floats, rejected: Bools, edges: Floats, top: float, color: str, name: str
) -> list[Trace]:
    """Each record rests on those that fell into its bin before it. The latest is ringed."""
    bins = np.digitize(statistic, edges[1:-1])
    under = np.tril(bins[:, None] == bins, -1).sum(axis=1)
    x, y = (edges[bins] + edges[bins + 1]) / 2, (under + 0.6) * top / max(16, under.max() + 2)
    dot = {"size": 12, "color": theme.DATA}
    return [
        theme.points(x[~rejected], y[~rejected], dot),
        theme.points(x[rejected], y[rejected], dot | {"color": color}, name),
        theme.points(x[-1:], y[-1:], theme.RING | {"size": 22}, "The latest"),
    ]


def _z_scores(tally: Tally, test: str, variant: int) -> Floats:
    outcome = tally.of(test, variant)
    return np.asarray((outcome.statistic - outcome.mean) / np.sqrt(outcome.variance))
