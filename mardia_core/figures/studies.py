"""The figures of an analysis."""

import numpy as np

from mardia_core.analysis.study import Comparison, Study
from mardia_core.figures import theme
from mardia_core.figures.distributions import Null, null_figure
from mardia_core.figures.scatter import embedding_figure, scatter_figure
from mardia_core.figures.signals import channel_titles
from mardia_core.figures.theme import Figure
from mardia_core.stats.evidence import Evidence
from mardia_core.stats.kurtosis import KurtosisResult
from mardia_core.stats.parts import Part, leading_part
from mardia_core.stats.sentences import statistic_of


def leading_view(study: Study) -> str:
    return leading_part(study.verdict).view if study.verdict else "recording"


def pair_figure(study: Study, first: int = 0, second: int = 1) -> Figure:
    """Two channels against each other, or a single one against its next sample."""
    values, titles = study.prepared.values, channel_titles(study.prepared)
    if len(titles) == 1:
        return single_figure(study, 0)
    return scatter_figure(values[:, [first, second]], [titles[first], titles[second]], height=340)


def single_figure(study: Study, channel: int) -> Figure:
    series, title = study.prepared.values[:, channel], channel_titles(study.prepared)[channel]
    return embedding_figure(series, study.settings.testing.embed_stride, title)


def closed_form_figure(comparison: Comparison) -> Figure | None:
    if comparison.iid is None or comparison.colored is None:
        return None
    nulls = _nulls(comparison.iid, comparison.colored)
    return null_figure("Kurtosis B", nulls, observed=comparison.iid.statistic)


def part_figure(part: Part, evidence: Evidence) -> Figure:
    return null_figure(
        f"{statistic_of(part)} of the {part.view}",
        _nulls(evidence.iid, evidence.colored) if part.name == "kurtosis" else [],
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


def _nulls(iid: KurtosisResult, colored: KurtosisResult) -> list[Null]:
    test = "marginal" if iid.n_channels == 1 else "joint"
    return [
        Null(f"{test}_iid", "iid null", iid.mean, iid.variance),
        Null(test, "Colored null", colored.mean, colored.variance),
    ]
