"""What a Monte Carlo experiment has found so far. Axes stay put while it sharpens."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.experiments.paper import UnequalPair, running_mean
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.tally import Tally
from mardia_core.figures import theme
from mardia_core.figures.distributions import Null, histogram, null_figure
from mardia_core.figures.theme import Figure
from mardia_core.text import level

_Z_SPAN = (-4.0, 14.0)
_STEADY_AFTER = 100  # records; the normal curves rest on these first ones, so they don't drift


def rates_figure(
    rates: RejectionRates,
    title: str,
    *,
    y_title: str = "Rejection rate",
    current: float | None = None,
    height: int = 380,
) -> Figure:
    x = np.array(rates.values)
    bands, curves = [], []
    for test, label, rate, low, high in zip(
        rates.tests, rates.labels, rates.rate, rates.low, rates.high, strict=True
    ):
        style = theme.TEST_STYLES[test]
        marker = {"symbol": style.symbol, "size": 8, "color": style.color, "maxdisplayed": 21}
        bands.append(theme.band(x, low, high, style.color, legendgroup=test))
        options = {"mode": "lines+markers", "marker": marker, "legendgroup": test}
        curves.append(theme.line(x, rate, style.line(), label, hovertemplate="%{y:.1%}", **options))
    dotted = {"color": theme.ALERT, "dash": "dot", "width": 1.5}
    alpha = theme.line(x[[0, -1]], [rates.alpha] * 2, dotted, f"α = {level(rates.alpha)}")
    pad = (x[-1] - x[0]) / 50
    return theme.figure(
        [*bands, *curves, alpha],
        height,
        xaxis=theme.axis(title, range=[x[0] - pad, x[-1] + pad], hoverformat=".3~g"),
        yaxis=theme.axis(y_title, range=[-0.02, 1.02], tickformat=".0%"),
        shapes=[] if current is None else [theme.vertical_rule(current)],
        hovermode="x unified",
    )


def simulated_null_figure(
    tally: Tally,
    tests: Sequence[str],
    *,
    shown: int | None = None,
    span: tuple[float, float] | None = None,
    names: Sequence[str] | None = None,
    height: int = 380,
) -> Figure:
    """B of the first `shown` Gaussian records, under the curves that `tests` assume."""
    labels = names or [tally.experiment.label(test) for test in tests]
    nulls = []
    for test, label in zip(tests, labels, strict=True):
        outcome = tally.of(test)
        mean, variance = (np.mean(v[:_STEADY_AFTER]) for v in (outcome.mean, outcome.variance))
        nulls.append(Null(test, label, float(mean), float(variance)))
    statistic = tally.of(tests[0]).statistic[:shown]
    first = tally.of(tests[-1])
    if span is None:  # from the first record alone, which never changes
        low, high = Null("", "", first.mean[0], first.variance[0]).span(4.5)
        span = max(low, 1.0), high
    return null_figure(
        "Kurtosis B",
        nulls,
        statistic,
        draws_name="Gaussian records",
        observed=statistic[-1] if shown and shown < _STEADY_AFTER else None,
        observed_name="This record:",
        span=span,
        least_total=60,
        height=height,
    )


def contrast_figure(
    tally: Tally, names: Sequence[str], tests: Sequence[str], height: int = 420
) -> Figure:
    """One row a test: its z-scores under the null (variant 0) and the alternative (variant 1)."""
    traces, layout, labels = [], {}, []
    for row, test in enumerate(tests):
        y_axis, style = f"y{row + 1}" if row else "y", theme.TEST_STYLES[test]
        (edges, null), (_, alternative) = (_z_histogram(tally, test, variant) for variant in (0, 1))
        # The null is an outline, as a second cue beside the color.
        outline = {"color": theme.GUIDE, "width": 2, "shape": "hv"}
        options = {"yaxis": y_axis, "showlegend": row == len(tests) - 1}
        traces += [
            theme.bars(edges, alternative, theme.faded(style.color, 0.6), names[1], **options),
            theme.line(edges, np.append(null, 0), outline, names[0], **options),
        ]
        top = 1 - row / len(tests) - 0.03
        domain = [max(1 - (row + 1) / len(tests), 0), top]
        layout[y_axis.replace("y", "yaxis")] = theme.axis(
            "Density", domain=domain, range=[0, 0.55], nticks=3
        )
        place = {"xref": "paper", "yref": "paper", "x": 0.98, "y": top, "yanchor": "top"}
        font = {"size": 17, "color": style.color}
        labels.append(
            {"text": tally.experiment.label(test), "font": font, "showarrow": False, **place}
        )
    critical = tally.experiment.critical_z
    return theme.figure(
        traces,
        height,
        xaxis=theme.axis("z-score (the end bars take in all beyond)", anchor=y_axis, range=_Z_SPAN),
        shapes=[theme.vertical_rule(z, theme.ALERT) for z in (-critical, critical)],
        annotations=labels,
        **layout,
    )


def _z_histogram(tally: Tally, test: str, variant: int) -> tuple[Floats, Floats]:
    outcome = tally.of(test, variant)
    z = (outcome.statistic - outcome.mean) / np.sqrt(outcome.variance)
    return histogram(np.clip(z, *_Z_SPAN), _Z_SPAN)


def misprint_figure(tally: Tally, pair: UnequalPair, height: int = 360) -> Figure:
    counts, means, margins = running_mean(tally.of("joint_iid").statistic)
    ends = [100, tally.experiment.records]
    corrected, printed = pair.predicted_means()
    middle, reach = (corrected + printed) / 2, max(abs(corrected - printed), 0.08)
    traces = [
        theme.band(counts, means - margins, means + margins, theme.DATA),
        theme.line(counts, means, {"color": theme.DATA, "width": 2.5}, "Simulated"),
        theme.line(ends, [corrected] * 2, theme.TEST_STYLES["joint"].line(), "Corrected formula"),
        theme.line(ends, [printed] * 2, {"color": theme.ALERT, "dash": "dash"}, "Printed formula"),
    ]
    return theme.figure(
        traces,
        height,
        xaxis=theme.axis("Records simulated", type="log", range=np.log10(ends).tolist(), dtick=1),
        yaxis=theme.axis("Mean of B", range=[middle - reach, middle + reach]),
    )
