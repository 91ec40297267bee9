"""The pictures behind the tests: statistics on their nulls, the cloud, and the Q-Q plot."""

from collections.abc import Sequence

import numpy as np

from mardia_core.figures import theme
from mardia_core.figures.distributions import Null, null_figure
from mardia_core.figures.scatter import embedding_figure, scatter_figure
from mardia_core.figures.signals import channel_titles
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.evidence import Evidence
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.stats.parts import Part
from mardia_core.stats.sentences import statistic_of


def cloud_figure(data: Prepared, names: Sequence[str], stride: int) -> Figure:
    """Two channels against each other, or a single one against its next sample."""
    columns = [data.names.index(name) for name in names]
    titles = [channel_titles(data)[column] for column in columns]
    if len(columns) == 1:
        return embedding_figure(data.values[:, columns[0]], stride, titles[0])
    return scatter_figure(data.values[:, columns], titles, height=340)


def closed_form_figure(results: Sequence[KurtosisResult]) -> Figure:
    return null_figure("Kurtosis B", list(map(_null, results)), observed=results[0].statistic)


def part_figure(part: Part, closed_forms: Sequence[KurtosisResult]) -> Figure:
    return null_figure(
        f"{statistic_of(part)} of the {part.view}",
        list(map(_null, closed_forms)),
        part.null,
        draws_name="Surrogates",
        observed=part.statistic,
    )


def qq_figure(evidence: Evidence) -> Figure:
    expected = evidence.expected
    hover = "expected %{x:.3~g}, observed %{y:.3~g}<extra></extra>"
    dot = {"color": theme.ALERT, "size": 5}
    traces = [
        theme.band(expected, evidence.low, evidence.high, theme.DATA, "95% of surrogates"),
        # Through every point, since on a logarithmic axis it is a curve.
        theme.line(expected, expected, {"color": theme.GUIDE, "dash": "dot"}),
        theme.points(expected, evidence.observed, dot, "Observed", hovertemplate=hover),
    ]
    traces[0]["fillcolor"] = theme.faded(theme.DATA, 0.35)
    # A few wild samples would otherwise squeeze the band into a line.
    wild = evidence.observed[-1] > 8 * expected[-1]
    scale = {"type": "log", "dtick": 1, "range": [-1, np.log10(evidence.observed[-1]) + 0.2]}
    return theme.figure(
        traces,
        340,
        xaxis=theme.axis(f"χ² quantile (df = {evidence.iid.n_channels})"),
        yaxis=theme.axis("Squared Mahalanobis distance", **(scale if wild else {})),
    )


def _null(result: KurtosisResult) -> Null:
    test = "marginal" if result.n_channels == 1 else "joint"
    if result.method == "iid":
        return Null(f"{test}_iid", "iid null", result.mean, result.variance)
    return Null(test, "Colored null", result.mean, result.variance)
