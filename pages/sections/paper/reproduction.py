"""The sections of the Paper page."""

from collections.abc import Sequence

import streamlit as st

from mardia_core.experiments import paper
from mardia_core.experiments.rates import first_reaching
from mardia_core.experiments.tally import Tally
from mardia_core.figures.experiments import misprint_figure, rates_figure
from mardia_core.figures.scatter import scatter_figure
from mardia_core.processes.copulas import CONSTRUCTIONS, CopulaProcess
from mardia_core.processes.noise import draw
from mardia_core.tables import Table
from mardia_core.text import exact_percent
from mardia_core.writing.table import csv_text
from pages.widgets import display, sentences, terms
from pages.widgets.charts import chart
from pages.widgets.controls import Slider
from pages.widgets.display import Place
from pages.widgets.live import live
from pages.widgets.samples import sample_links

FIRST = Slider(
    "first_ar",
    "AR coefficient of channel 1",
    low=-0.9,
    high=0.9,
    default=0.8,
    step=0.05,
    help="The color of the first channel.",
)
SECOND = Slider(
    "second_ar",
    "AR coefficient of channel 2",
    low=-0.9,
    high=0.9,
    default=-0.8,
    step=0.05,
    help="Make it equal to the first, and the two formulas agree.",
)
PRESETS: dict[str, dict[str, str | float]] = {
    "Opposite colors: the formulas differ": {"section": "Misprint"},
    "One white channel": {"section": "Misprint", "second_ar": 0.0},
    "Equal colors: the formulas agree": {"section": "Misprint", "second_ar": 0.8},
}

_WHY_CELLS_DIFFER = """
**Why cells differ.** The paper doesn't say exactly how its colored copulas were drawn, so both
usual constructions are shown, and neither was tuned toward the printed numbers.

- **Conditional** leaves the first series as it is. Its B̂₁ rates are therefore the same for every
  copula, while the printed ones change.
- **Frailty**, which the paper cites, loses most of the color, so B̂₁ iid has fewer false alarms.
- Both make B̂₂ reject the Clayton copula less often than printed. The paper's conclusion stands:
  only the joint test sees the copula.
"""


def table_one(seed: int) -> None:
    def show(tallies: Sequence[Tally]) -> Place:
        with st.container(key="table_1"):
            display.table(_comparison(tallies[0]))
        st.caption(
            f"{terms.COPULA} **Conditional** and **frailty** are two ways to simulate one. "
            + sentences.statistics_named(tallies[0].experiment)
        )
        return st.container()

    live([paper.table_experiment(seed)], show, _comparison_csv, tab="table")
    remarks, pictures = st.container(), st.columns(3)
    for column, (family, theta) in zip(pictures, paper.COPULAS.items(), strict=True):
        name = f"{family.capitalize()}, θ = {theta:g}"
        process = CopulaProcess(family, theta)
        sample = draw(process, seed)
        with column:
            figure = scatter_figure(sample, (f"x₁ ({name})", "x₂"), reach=4, height=380)
            chart(figure, family, f"Scatter plot: {name}")
            sample_links(process, seed)
    remarks.caption(
        "Rejection rates in %, with 95% intervals: 2000 records, N = 1000, AR coefficient 0.8. "
        "≠ marks a rate that differs from the printed one by more than both Monte Carlo errors "
        "allow, corrected for the 30 comparisons. The Gaussian copula has no frailty construction. "
        + terms.AR
    )
    remarks.markdown(_WHY_CELLS_DIFFER)


def detection_figure(seed: int) -> None:
    def show(tallies: Sequence[Tally]) -> Place:
        rates = tallies[0].rates
        figure = rates_figure(rates, "Signal-to-noise ratio (dB)", height=360)
        chart(figure, "curve", "Rejection rate against the signal-to-noise ratio")
        halfway = [
            f"{label} at **{snr:.1f} dB**"
            for label, snr in zip(rates.labels, first_reaching(rates, 0.5), strict=True)
        ]
        st.container(key="sentence").markdown(
            f"Each test first rejects half of the records here: {', '.join(halfway)}. The paper "
            "finds that the embedded B̂₂ detects first, and that the two scalar tests differ "
            "little."
        )
        status = st.container()
        st.caption(sentences.statistics_named(tallies[0].experiment))
        return status

    live([paper.detection_experiment(seed)], show, tab="detection")
    st.caption(
        "500 records at each of 300 ratios. Gaussian AR(1) noise (0.8) hides an AR(2) signal "
        "(0.8, −0.5) with Laplace shocks. The paper's text gives neither N nor the range of "
        "ratios for this figure, and prints no values to compare; here N = 1000. " + terms.AR
    )


def formulas(seed: int) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown(
            "Center the $N$ samples of $p$ channels, and whiten them with their covariance of "
            "divisor $N$, which gives $z(n)$. The statistic and the lagged covariances are"
        )
        st.latex(r"\hat B_p = \frac1N \sum_n \lVert z(n)\rVert^4")
        st.latex(r"R(\tau) = \frac1N \sum_n z(n)\, z(n-\tau)^\top")
        st.markdown("Each lag enters through two numbers:")
        st.latex(
            r"Q_1 = \operatorname{tr} RR^\top + \operatorname{tr} R^2 + (\operatorname{tr} R)^2"
        )
        st.latex(r"Q_2 = (\operatorname{tr} RR^\top)^2 + 2\operatorname{tr}\big[(RR^\top)^2\big]")
    with right:
        st.markdown("For a stationary Gaussian process, with $k = p(p+2)$, to order $1/N$:")
        st.latex(
            r"\mathrm E\,\hat B_p = k - \frac{2k}{N}"
            r" - \frac{4}{N^2} \sum_{\tau=1}^{N-1} (N-\tau)\, Q_1(\tau)"
        )
        st.latex(
            r"\operatorname{Var} \hat B_p = \frac{8k}{N}"
            r" + \frac{16}{N^2} \sum_{\tau=1}^{N-1} (N-\tau)\, Q_2(\tau)"
        )
        st.markdown(
            "The iid test takes the mean $k(N-1)/(N+1)$ and the variance $8k/N$. Both tests treat "
            r"$\hat B_p$ as normal. The effective sample size is $8k/\operatorname{Var} \hat B_p$."
        )
    st.markdown(
        "These equal the paper's formulas for one channel and for the bivariate embedding. Its "
        "general bivariate $Q_1$ and $Q_2$ are misprinted, and it gives none for $p > 2$."
    )


def misprint(seed: int) -> None:
    words, picture = st.columns([1, 1.7], gap="large")
    with words:
        st.markdown(
            "With $S$ the covariance of two channels, the paper's general bivariate $Q_1$ is too "
            "large by"
        )
        st.latex(r"3\,\big(S_{22}S_{11}(\tau) - S_{11}S_{22}(\tau)\big)^2,")
        st.markdown(
            "which is zero only if both channels have the same color. Simulation settles it."
        )
        st.caption(terms.AR)
        pair = paper.UnequalPair(FIRST.draw(), SECOND.draw())
    corrected, printed = pair.predicted_means()

    def show(tallies: Sequence[Tally]) -> Place:
        figure = misprint_figure(tallies[0], pair)
        chart(figure, "misprint", "The simulated mean and both formulas")
        _, means, margins = paper.running_mean(tallies[0].of("joint_iid").statistic)
        st.container(key="sentence").markdown(
            f"Over Gaussian records of 1,000 samples, B̂₂ averages **{means[-1]:.4f} ± "
            f"{margins[-1]:.4f}**. The corrected formula gives **{corrected:.4f}**, and the "
            f"printed one **{printed:.4f}**."
        )
        status = st.container()
        st.caption(terms.B2)
        return status

    def as_csv(tally: Tally) -> str:
        running = zip(*paper.running_mean(tally.of("joint_iid").statistic), strict=True)
        header = ("records", "mean", "margin", "corrected", "printed")
        return csv_text(header, [(*row, corrected, printed) for row in running])

    with picture:
        live([paper.misprint_experiment(pair, seed)], show, as_csv, tab="misprint")


def _comparison(tally: Tally) -> Table:
    """One row a copula and test, with the two values of α side by side."""

    def cell(estimate: paper.Estimate | None) -> str:
        if estimate is None:
            return "–"
        interval = f"{100 * estimate.rate:.1f} ({100 * estimate.low:.1f}–{100 * estimate.high:.1f})"
        return interval if estimate.agrees else f"{interval} ≠"

    rows: dict[tuple[str, str], list[str]] = {}
    for row in paper.compare_with_table(tally):
        cells = rows.setdefault((row.family.capitalize(), tally.experiment.label(row.test)), [])
        cells += [f"{100 * row.printed:.1f}", *(cell(row.ours.get(name)) for name in CONSTRUCTIONS)]
    columns = [
        title
        for alpha in paper.ALPHAS
        for title in (f"Printed, α = {exact_percent(alpha)}", *map(str.capitalize, CONSTRUCTIONS))
    ]
    shown = [(", ".join(names), *cells) for names, cells in rows.items()]
    differing = [(i, j) for i, row in enumerate(shown) for j, text in enumerate(row) if "≠" in text]
    return Table(("Copula, test", *columns), shown, marked_cells=tuple(differing))


def _comparison_csv(tally: Tally) -> str:
    header = (
        "copula",
        "test",
        "alpha",
        "printed",
        "construction",
        "records",
        "rate",
        "low",
        "high",
        "agrees",
    )
    rows = [
        (
            row.family,
            row.test,
            row.alpha,
            row.printed,
            name,
            tally.done,
            ours.rate,
            ours.low,
            ours.high,
            ours.agrees,
        )
        for row in paper.compare_with_table(tally)
        for name, ours in row.ours.items()
    ]
    return csv_text(header, rows)
