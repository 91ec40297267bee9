"""What a Monte Carlo experiment has found so far. Axes stay put while it sharpens."""

from collections.abc import Sequence

import numpy as np

from mardia_core.experiments.paper import UnequalPair, running_mean
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.tally import Tally
from mardia_core.figures import theme
from mardia_core.figures.theme import Figure
from mardia_core.text import exact_percent

_ROOMY = 4  # curves whose legend leaves the plot its height, even on a phone
_LEGEND_ROW = 24  # pixels


def rates_figure(
    rates: RejectionRates,
    title: str,
    *,
    y_title: str = "Rejection rate",
    current: float | None = None,
    here: Tally | None = None,
    height: int = 400,
) -> Figure:
    """The last variant of `here` is the one at `current`, and its rates are ringed."""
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
        if here:
            ring = theme.RING | {"color": style.color, "size": 15}
            curves.append(theme.points([current], [here.rate(test, -1)], ring, legendgroup=test))
    dotted = {"color": theme.ALERT, "dash": "dot", "width": 1.5}
    alpha = theme.line(x[[0, -1]], [rates.alpha] * 2, dotted, f"α = {exact_percent(rates.alpha)}")
    pad = (x[-1] - x[0]) / 50
    extra = max(0, len(rates.tests) - _ROOMY)
    figure = theme.figure(
        [*bands, *curves, alpha],
        height + _LEGEND_ROW * extra,
        xaxis=theme.axis(title, range=[x[0] - pad, x[-1] + pad], hoverformat=".3~g"),
        yaxis=theme.axis(y_title, range=[-0.02, 1.02], tickformat=".0%"),
        shapes=[] if current is None else [theme.vertical_rule(current)],
        hovermode="x unified",
    )
    if extra:
        figure["layout"]["legend"]["font"] = {"size": theme.TICK_SIZE}
    return figure


def with_pinned(figure: Figure, rates: RejectionRates, x: Sequence[float], name: str) -> Figure:
    """Adds earlier `rates`, at `x`, behind those of the same tests in a figure of rates."""
    shown = {trace.get("legendgroup") for trace in figure["data"]}
    curves = []
    for test, label, rate in zip(rates.tests, rates.labels, rates.rate, strict=True):
        if test not in shown:
            continue
        color, _, symbol = theme.TEST_STYLES[test]
        hollow = {"symbol": f"{symbol}-open", "size": 9, "color": color, "line": {"width": 1.5}}
        curves.append(
            theme.line(
                np.array(x),
                rate,
                {"color": theme.faded(color, 0.6), "width": 2},
                f"{label}, pinned",
                mode="lines+markers",
                marker=hollow,
                legendgroup=test,
                showlegend=False,
                hovertemplate="%{y:.1%}",
            )
        )
    for trace in figure["data"]:
        if trace["mode"] == "markers":  # the rings at the current setting would look pinned
            trace["marker"] |= {"symbol": "circle", "size": 13}
    figure["data"][:0] = curves
    # Under the axis, since so long an entry would give every name in the legend a row to itself.
    figure["layout"]["xaxis"]["title"]["text"] += f"<br><b>○ {theme.as_typed(name)}</b>"
    return figure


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
