"""Gaussian noise, AR or like a recording's: every rejection is a false alarm."""

from collections.abc import Sequence

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.scenarios import ALARM_LENGTHS, coefficient_sweep, length_sweep
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.lengths import length_figure
from mardia_core.figures.rejections import pvalue_histogram, simulated_null_figure
from mardia_core.figures.signals import sample_figure
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.noise import Process, draw
from mardia_core.text import count
from pages.widgets import controls, pins, recorded_noise, sentences, simulation, terms
from pages.widgets.charts import chart
from pages.widgets.controls import Choice, Slider
from pages.widgets.display import Place
from pages.widgets.frame import frame
from pages.widgets.live import live
from pages.widgets.samples import sample_links

FIRST = Slider(
    "ar",
    "AR coefficient a₁",
    low=-0.99,
    high=0.99,
    default=0.8,
    step=0.01,
    help="How much of each sample carries over to the next. Zero is white noise.",
)
SECOND = Slider(
    "ar2",
    "AR coefficient a₂",
    low=-0.99,
    high=0.99,
    default=0.0,
    step=0.01,
    help="The weight of the sample before last. Negative values make the signal ring.",
)
CHANNELS = Slider(
    "channels",
    "Channels",
    low=1,
    high=8,
    default=1,
    step=1,
    help="Tested jointly. With AR noise they are independent.",
)
SWEEP = Choice(
    "sweep",
    "Sweep",
    ("Color", "Length"),
    "Color",
    "What the curve runs against. With a recording's noise it is always the length.",
)
SETTINGS = (
    FIRST,
    SECOND,
    controls.LENGTH,
    CHANNELS,
    SWEEP,
    *simulation.EXTRA_CURVES,
    *simulation.COMMON,
)
PRESETS: dict[str, dict[str, float]] = {
    "White noise": {"ar": 0.0},
    "Strong color": {"ar": 0.95},
    "A ringing signal": {"ar": 0.9, "ar2": -0.95},
    "Four channels": {"ar": 0.9, "channels": 4},
    "Shapiro-Wilk is fooled too": {"ar": 0.9, "shapiro": True},
}

frame("false_alarms", "Color fools the ordinary test", (*SETTINGS, *recorded_noise.SETTINGS))
noise = recorded_noise.chosen()
lead, side, main = simulation.columns()
with lead:
    if noise:
        n = controls.LENGTH.draw()
    else:
        first = FIRST.draw()
        st.caption(terms.AR)
with side:
    if noise:
        asked = CHANNELS.draw()
        channels = min(asked, len(noise.names))
        simulation.say_if_held("Channels", asked, channels, "The recording has no more.")
    else:
        second, n, channels = (control.draw() for control in (SECOND, controls.LENGTH, CHANNELS))
    by_length = noise is not None or SWEEP.draw() == "length"
    recorded_noise.switch(noise)
    if noise:
        st.caption(terms.AR)
    controls.actions(SETTINGS, {} if noise else PRESETS)
    controls.folded("More settings", (*simulation.EXTRA_CURVES, *simulation.COMMON))
compared = ("marginal_iid", "marginal") if channels == 1 else ("joint_iid", "joint")
usual = PAPER_TESTS if channels == 1 else ("marginal_iid", *compared)
settings = simulation.common_settings((*usual, *simulation.extra_tests()))


def described(curve: Tally) -> pins.Curve:
    width = count(channels, "channel")
    if noise:
        return pins.Curve.of(curve, "N", n, (f"the noise of {noise.title}", width))
    if by_length:
        color = f"AR {first:g}, {second:g}" if second else f"AR {first:g}"
        return pins.Curve.of(curve, "N", n, (color, width))
    return pins.Curve.of(curve, "a₁", first, (f"a₂ = {second:g}", f"N = {n:,}", width))


def show(tallies: Sequence[Tally]) -> Place:
    curve, here = tallies
    said = sentences.false_alarms(here, *compared) + sentences.published(here, gaussian=True)
    said = recorded_noise.whose(noise, channels) + said
    # Further tests have long names, and their legend needs a wider chart.
    widths = (1.3, 1, 1.6) if here.experiment.tests == usual else (1.15, 1, 2)
    stage = simulation.stage(
        said, described(curve), here, widths=widths, more_terms=[terms.P_VALUES]
    )
    left, middle, right = stage.charts
    with left:
        figure = simulated_null_figure(here, compared)
        chart(figure, "null", "Simulated kurtosis under the iid and colored normal curves")
    with middle:
        shapiro = [test for test in here.experiment.tests if test == "shapiro_wilk"]
        figure = pvalue_histogram(here, (*compared, *shapiro))
        chart(figure, "pvalues", "P-values: flat for a sound test, piled at zero for a fooled one")
    with right:
        rate = "False-alarm rate"
        if by_length:
            figure = pins.overlaid(length_figure(curve, here, rate), described(curve))
            chart(figure, "lengths", f"{rate} against the length")
        else:
            figure = rates_figure(curve.rates, FIRST.label, y_title=rate, current=first, here=here)
            figure = pins.overlaid(figure, described(curve))
            chart(figure, "curve", f"{rate} against the AR coefficient")
    with stage.below:
        chart(series, "series", "One of the simulated records", minor=True)
    return stage.status


process: Process
if noise:
    process = RecordedProcess(noise.spectra[channels - 1], n)
else:
    with lead:
        first = simulation.held_stable(first, second)
    process = ARProcess((first, second) if second else first, n, channels)
if by_length:
    swept = length_sweep(process, ALARM_LENGTHS, **settings)
else:
    swept = coefficient_sweep(second, n, channels, **settings)
sample = draw(process, settings["seed"])
series = sample_figure(sample[:, :3])
own_jobs = noise.jobs if noise else None
with main:
    live(
        [swept, Experiment((process,), **settings)],
        show,
        own=own_jobs,
        buttons=lambda curve: pins.buttons(described(curve)),
    )
    sample_links(process, settings["seed"], private=own_jobs is not None)
