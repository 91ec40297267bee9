"""A non-Gaussian signal hidden in colored Gaussian noise."""

from collections.abc import Sequence

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.scenarios import (
    DETECTION_LENGTHS,
    SNR_RANGE,
    length_sweep,
    snr_sweep,
    widest_stride,
)
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.lengths import length_figure
from mardia_core.figures.scatter import embedding_figure
from mardia_core.figures.signals import detection_reach, hidden_signal_figure
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import draw
from pages.widgets import address, controls, pins, recorded_noise, sentences, simulation, terms
from pages.widgets.charts import chart
from pages.widgets.controls import Choice, Slider
from pages.widgets.display import Place
from pages.widgets.frame import frame
from pages.widgets.live import live
from pages.widgets.recording_time import how_long
from pages.widgets.samples import sample_links

SNR = Slider(
    "snr",
    "Signal-to-noise ratio (dB)",
    *SNR_RANGE,
    0.0,
    0.5,
    "At 0 dB the signal is as strong as the noise.",
    "%.1f",
)
NOISE = Slider(
    "noise_ar",
    "Noise: AR coefficient",
    low=-0.99,
    high=0.99,
    default=0.8,
    step=0.01,
    help="The color of the Gaussian noise.",
)
FIRST = Slider(
    "signal_ar",
    "Signal: AR coefficient a₁",
    low=-1.5,
    high=1.5,
    default=0.8,
    step=0.01,
    help="The weight of the signal's last sample.",
)
SECOND = Slider(
    "signal_ar2",
    "Signal: AR coefficient a₂",
    low=-0.99,
    high=0.99,
    default=-0.5,
    step=0.01,
    help="The weight of the signal's sample before last.",
)
LAW = Choice(
    "innovations",
    "Signal: shocks",
    ("Laplace", "Student", "Exponential", "Uniform", "Gaussian"),
    "Laplace",
    "The random shocks that drive the signal. If they are Gaussian, there is nothing to detect.",
)
DIMENSION = Slider(
    "dim",
    "Embedding dimension",
    low=2,
    high=6,
    default=2,
    step=1,
    help="How many successive samples are tested jointly.",
)
STRIDE = Slider(
    "stride",
    "Embedding stride",
    low=1,
    high=6,
    default=2,
    step=1,
    help="Samples from one group to the next.",
)
SWEEP = Choice(
    "sweep",
    "Sweep",
    ("SNR", "Length"),
    "SNR",
    "Sweep the length to learn how long to record.",
)
USUAL = (FIRST, SECOND, controls.LENGTH, LAW, SWEEP)
RARE = (DIMENSION, STRIDE, controls.DEGREES)
SETTINGS = (SNR, NOISE, *USUAL, *RARE, *simulation.EXTRA_CURVES, *simulation.COMMON)
PRESETS: dict[str, dict[str, str | float]] = {
    "The paper's case": {},
    "A faint signal in a long record": {"snr": -5.0, "n": 5000},
    "How long to record": {"sweep": "Length"},
    "Light tails": {"innovations": "Uniform", "snr": 10.0},
    "Nothing to find": {"innovations": "Gaussian"},
    "With the verdict": {"verdict": True, "records": 200},
    "With the published tests": {"shapiro": True, "published": True, "records": 200},
}

frame("detection", "Which test finds a hidden signal?", (*SETTINGS, *recorded_noise.SETTINGS))
noise = recorded_noise.chosen()
lead, side, main = simulation.columns()
with lead:
    snr = SNR.draw()
with side:
    recorded_noise.switch(noise)
    if not noise:
        noise_ar = NOISE.draw()
        st.caption(terms.AR)
    first = FIRST.draw()
    if noise:
        st.caption(terms.AR)
    second, n = SECOND.draw(), controls.LENGTH.draw()
    with st.container(horizontal=True, gap="xsmall"):
        law, swept = LAW.draw(), SWEEP.draw()
    controls.actions(SETTINGS, PRESETS)
    controls.folded("Embedding and more", (*RARE, *simulation.EXTRA_CURVES, *simulation.COMMON))
dim, asked_stride, df = (address.value(control.key) for control in RARE)
settings = simulation.common_settings((*PAPER_TESTS, *simulation.extra_tests()))


def described(curve: Tally) -> pins.Curve:
    shocks = (
        f"Student shocks with {df} degrees of freedom"
        if law == "student"
        else f"{law.capitalize()} shocks"
    )
    phrases = (
        f"SNR = {snr:g} dB" if swept == "length" else f"N = {n:,}",
        f"the noise of {noise.title}" if noise else f"noise with AR {noise_ar:g}",
        f"signal a₁ = {first:g}",
        f"signal a₂ = {second:g}",
        shocks,
        f"dimension {dim}",
        f"stride {stride}",
    )
    if swept == "length":
        return pins.Curve.of(curve, "N", n, phrases)
    return pins.Curve.of(curve, "the SNR", snr, phrases)


def show(tallies: Sequence[Tally]) -> Place:
    curve, here = tallies
    said = sentences.detection(here, 0)
    if swept == "length" and law != "gaussian":
        said += how_long(curve, noise.sample_rate if noise else None)
    said += sentences.published(here, gaussian=law == "gaussian")
    stage = simulation.stage(recorded_noise.whose(noise, channels=1) + said, described(curve), here)
    with stage.charts[0]:
        chart(series, "series", "The observed series, and the signal hidden in it")
    with stage.charts[1]:
        if swept == "length":
            figure = pins.overlaid(length_figure(curve, here), described(curve))
            chart(figure, "lengths", "Rejection rate against the length")
        else:
            figure = rates_figure(curve.rates, SNR.label, current=snr, here=here)
            figure = pins.overlaid(figure, described(curve))
            chart(figure, "curve", "Rejection rate against the signal-to-noise ratio")
    with stage.below:
        chart(scatter, "scatter", "Each sample against the next")
    return stage.status


with lead:
    first = simulation.held_stable(first, second)
    stride = min(asked_stride, widest_stride(n, dim))
    too_few = f"With N = {n}, more would leave too few groups of {dim} samples to test."
    simulation.say_if_held("The stride", asked_stride, stride, too_few)
settings["embedding"] = dim, stride
process: DetectionProcess | RecordedProcess
if noise:
    process = RecordedProcess(noise.spectra[0], n, snr, (first, second), law, df)
else:
    process = DetectionProcess(snr, n, noise_ar, (first, second), law, df)
if swept == "length":
    sweep = length_sweep(process, DETECTION_LENGTHS, **settings)
else:
    sweep = snr_sweep(process, **settings)
sample = draw(process, settings["seed"])
series = hidden_signal_figure(process, settings["seed"], height=400)
scatter = embedding_figure(sample, stride, "y(n)", detection_reach(process))
own_jobs = noise.jobs if noise else None
with main:
    live(
        [sweep, Experiment((process,), **settings)],
        show,
        own=own_jobs,
        buttons=lambda curve: pins.buttons(described(curve)),
    )
    sample_links(process, settings["seed"], private=own_jobs is not None)
