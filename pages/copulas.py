"""Two series with Gaussian marginals that aren't a Gaussian pair."""

import sys
from collections.abc import Sequence

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.scenarios import THETA_RANGES, theta_sweep
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.rejections import contrast_figure
from mardia_core.figures.scatter import scatter_figure
from mardia_core.processes.copulas import CopulaProcess, has_frailty
from mardia_core.processes.dependence import density, gaussian_twin, kendall_tau
from mardia_core.processes.noise import draw
from pages.widgets import address, controls, pins, sentences, simulation, terms
from pages.widgets.charts import chart
from pages.widgets.controls import Choice
from pages.widgets.copula_settings import COLOR, FAMILY, ROTATION, theta_slider
from pages.widgets.display import Place
from pages.widgets.frame import frame
from pages.widgets.live import live
from pages.widgets.samples import sample_links

CONSTRUCTION = Choice(
    "construction",
    "Construction",
    ("Conditional", "Frailty"),
    "Conditional",
    "Both give the exact copula. Conditional keeps the color; frailty, which the paper cites, "
    "loses most of it, and exists only for Clayton, Gumbel and Frank with positive dependence.",
)
PRESETS: dict[str, dict[str, str | float]] = {
    "The paper's Gaussian": {"family": "Gaussian"},
    "The paper's Clayton": {},
    "The paper's Gumbel": {"family": "Gumbel"},
    "Clayton by frailty": {"construction": "Frailty"},
    "Uncorrelated, yet dependent": {"family": "Student", "student_theta": 0.0, "df": 3},
}

SETTINGS: tuple[address.Setting, ...] = (
    FAMILY,
    *map(theta_slider, THETA_RANGES),
    COLOR,
    controls.LENGTH,
    CONSTRUCTION,
    controls.DEGREES,
    ROTATION,
    *simulation.COMMON,
)

frame("copulas", "Gaussian marginals don't make a Gaussian pair", SETTINGS)
lead, side, main = simulation.columns()
with lead:
    family = FAMILY.draw()
    strength = theta_slider(family)
    theta = strength.draw()
    st.caption(terms.COPULA)
with side:
    ar = COLOR.draw()
    st.caption(terms.AR)
    n = controls.LENGTH.draw()
    controls.actions(SETTINGS, PRESETS)
    controls.folded("More settings", (CONSTRUCTION, controls.DEGREES, ROTATION, *simulation.COMMON))
    construction, df = address.value(CONSTRUCTION.key).lower(), address.value(controls.DEGREES.key)
    rotation = int(address.value(ROTATION.key))
    if construction == "frailty" and not has_frailty(family, theta):
        construction = "conditional"
        st.caption("This copula has no frailty construction, so the conditional one is used.")
    if rotation:
        st.caption(f"The copula is turned by {rotation}°, under More settings.")

settings = simulation.common_settings(PAPER_TESTS)
process = CopulaProcess(
    family=family, theta=theta, n=n, ar=ar, construction=construction, df=df, rotation=rotation
)
sample = draw(process, settings["seed"])
titles, description = ("x₁", "x₂"), "Scatter plot of one record"
waiting = main.empty()
if "copulae" not in sys.modules:  # it takes a few seconds to load, once for the whole server
    with waiting.container(), st.spinner("Loading the density contours"), st.columns(2)[0]:
        chart(scatter_figure(sample, titles, reach=4, height=400), "points", description)
        density(process)
    waiting.empty()
scatter = scatter_figure(sample, titles, reach=4, density=density(process), height=400)
tau = kendall_tau(process)


def described(curve: Tally) -> pins.Curve:
    name = f"Student with {df} degrees of freedom" if family == "student" else family.capitalize()
    turn = f"a turn of {rotation}°" if rotation else "no turn"
    phrases = name, f"AR {ar:g}", f"N = {n:,}", f"the {construction} construction", turn
    return pins.Curve.of(curve, "θ", theta, phrases, family)


def show(tallies: Sequence[Tally]) -> Place:
    curve, here = tallies
    stage = simulation.stage(sentences.copula(here, 1, tau), described(curve), here, 1)
    with stage.charts[0]:
        chart(scatter, "scatter", f"{description}, with density contours")
    with stage.charts[1]:
        figure = rates_figure(curve.rates, strength.label, current=theta, here=here)
        figure = pins.overlaid(figure, described(curve))
        chart(figure, "curve", "Rejection rate against the copula's parameter")
    with stage.below:
        figure = contrast_figure(here, PAPER_TESTS, "Gaussian pair, same τ")
        chart(figure, "histograms", "Each test under the null and under this copula")
    return stage.status


contrast = Experiment((gaussian_twin(process), process), **settings)
with main:
    live(
        [theta_sweep(process, **settings), contrast],
        show,
        buttons=lambda curve: pins.buttons(described(curve)),
    )
    sample_links(process, settings["seed"])
