"""The settings of the Copulas page, and the link that sets them to a fit."""

import streamlit as st

from mardia_core.dependence.result import CopulaFit, lag_one_color
from mardia_core.experiments.scenarios import THETA_RANGES
from pages.widgets.controls import DEGREES, LENGTH, Choice, Slider
from pages.widgets.frame import link

FAMILY = Choice(
    "family",
    "Copula",
    ("Clayton", "Gumbel", "Frank", "Student", "Gaussian"),
    "Clayton",
    "How the two series depend on each other. Only the Gaussian copula makes a Gaussian pair.",
)
COLOR = Slider(
    "ar",
    "AR coefficient",
    low=-0.99,
    high=0.99,
    default=0.8,
    step=0.01,
    help="The color of the two series.",
)
ROTATION = Choice(
    "rotation",
    "Rotation in degrees",
    ("0", "90", "180", "270"),
    "0",
    "90° mirrors the first series, 270° the second, and 180° both, which swaps the two tails.",
)


def theta_slider(family: str) -> Slider:
    label = "Correlation θ" if family in ("gaussian", "student") else "Dependence θ"
    help = "The copula's parameter. The sentence under the charts gives it as Kendall's τ."
    return Slider(f"{family}_theta", label, *THETA_RANGES[family], help)


def settings_of(fit: CopulaFit) -> dict[str, str | float]:
    """Each as near as its slider comes."""
    wanted = {theta_slider(fit.family): fit.theta, COLOR: lag_one_color(fit), LENGTH: fit.n}
    if fit.df is not None:
        wanted[DEGREES] = fit.df
    settings: dict[str, str | float] = {FAMILY.key: fit.family.capitalize()}
    if fit.rotation:
        settings[ROTATION.key] = str(fit.rotation)
    return settings | {slider.key: _nearest(slider, value) for slider, value in wanted.items()}


def open_in_copulas(fit: CopulaFit) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        link("copulas", "Open in Copulas", **settings_of(fit))
        slider = theta_slider(fit.family)
        if not slider.low <= fit.theta <= slider.high:
            st.caption(f"Its slider for θ stops at {_nearest(slider, fit.theta):g}.")


def _nearest(slider: Slider, value: float) -> float:
    """A link may set a slider between its steps."""
    within = min(max(value, slider.low), slider.high)
    return round(within) if isinstance(slider.step, int) else round(within, 2)
