"""The six steps of the lesson: one idea each, something to move, and a sentence with numbers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import streamlit as st

from mardia_core.analysis.settings import Preparation, Settings
from mardia_core.analysis.study import Study, start_study, with_verdict
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.tally import Tally, complete
from mardia_core.figures import theme
from mardia_core.figures.experiments import rates_figure, simulated_null_figure
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import hidden_signal_figure, sample_figure, shaded, signal_figure
from mardia_core.preparation.prepare import Prepared, prepare
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Noise, draw
from mardia_core.recordings.examples import load_example
from mardia_core.stats.kurtosis import kurtosis_test
from mardia_core.text import count, p_equals, percent
from pages.widgets import sentences
from pages.widgets.charts import chart
from pages.widgets.controls import Choice, SeedInput, Slider
from pages.widgets.display import Place
from pages.widgets.frame import TITLES, script_of
from pages.widgets.simulation import sample_buttons

KURTOSIS_SPAN = (1.9, 4.3)
_RECORDS = 1000
_WINDOW_SECONDS = 50
_SHOWN_SECONDS = 500

# These keys are the lesson's own: Streamlit strips a page's keys from the links that leave it.
SEED = SeedInput("sample")
LAW = Choice(
    "law",
    "Distribution",
    ("Uniform", "Gaussian", "Laplace", "Student"),
    "Gaussian",
    "From the lightest tails to the heaviest.",
)
COLOR = Slider(
    "color",
    "AR coefficient",
    0.0,
    0.98,
    0.8,
    0.01,
    "Zero is white noise. Near 1, each sample is almost a copy of the last.",
)
THETA = Slider("dependence", "Dependence θ", 0.0, 10.0, 2.0, 0.1, "Zero is independence.", "%.1f")
SNR = Slider(
    "ratio",
    "Signal-to-noise ratio (dB)",
    -15,
    10,
    0,
    1,
    "At 0 dB the signal is as strong as the noise.",
)
ONSET = Slider(
    "onset",
    "Start of the window (s)",
    0,
    _SHOWN_SECONDS - _WINDOW_SECONDS,
    0,
    10,
    "The window is 50 s long. The first waves arrive after about 200 s.",
)
CONTROLS = (LAW, COLOR, THETA, SNR, ONSET)


class Places(NamedTuple):
    inputs: Place
    sentence: Place
    picture: Place
    link: Place


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    idea: str
    show: Callable[[Places, int], None]
    random: bool = True


_completed = lru_cache(maxsize=128)(complete)


def gaussian_records(ar: float, seed: int) -> Tally:
    tests = ("marginal_iid", "marginal")
    return _completed(Experiment((ARProcess(ar),), tests, _RECORDS, seed=seed))


def _tails(places: Places, seed: int) -> None:
    with places.inputs:
        law = LAW.draw()
    sample = draw(ARProcess(0.0, 2000, 2, law), seed)
    one, both = (kurtosis_test(x, method="iid") for x in (sample[:, 0], sample))
    places.sentence.markdown(
        f"The first channel has a kurtosis of **{one.statistic:.2f}**, and the pair "
        f"**{both.statistic:.2f}**. Gaussian samples of this size mostly give "
        f"{one.mean:.0f} ± {2 * one.variance**0.5:.1f} and {both.mean:.0f} ± "
        f"{2 * both.variance**0.5:.1f}."
    )
    with places.picture:
        figure = scatter_figure(sample, ("x₁", "x₂"), reach=6, height=470)
        chart(figure, "tails", "Scatter plot with marginal histograms", width=540)
    with places.link:
        sample_buttons(sample, law)


def _fooled(places: Places, seed: int) -> None:
    def draw_up_to(records: int) -> None:
        st.session_state.drawn = records

    drawn = st.session_state.get("drawn", 1)
    with places.inputs:
        ar = COLOR.draw()
        with st.container(horizontal=True):
            st.button(
                "Draw one",
                on_click=draw_up_to,
                args=(drawn % _RECORDS + 1,),
                help="Add one record to the histogram. A full one starts again.",
            )
            st.button(
                "Draw 1000", on_click=draw_up_to, args=(_RECORDS,), help="Fill the histogram."
            )
    tally = gaussian_records(ar, seed)
    pvalues = tally.of("marginal_iid").pvalue[:drawn]
    alarms = int((pvalues <= tally.experiment.alpha).sum())
    places.sentence.markdown(
        f"The record shown gives {p_equals(pvalues[-1])}. So far the iid test has rejected "
        f"**{alarms:,} of {count(drawn, 'Gaussian record')}**"
        + (
            f", or **{percent(alarms / drawn)}**. It promised 5%."
            if drawn >= 20
            else ". Draw more."
        )
    )
    with places.picture:
        record = ARProcess(ar).generate(Noise(seed, range(drawn - 1, drawn)))[0].T
        chart(sample_figure(record, height=170), "record", "The latest record")
        figure = simulated_null_figure(
            tally, ["marginal_iid"], shown=drawn, span=KURTOSIS_SPAN, height=300
        )
        chart(figure, "null", "Kurtosis of the records drawn, under the iid curve")
    _link(places, "false_alarms", ar=ar, seed=seed, records=_RECORDS)


def _corrected(places: Places, seed: int) -> None:
    with places.inputs:
        ar = COLOR.draw()
    tally, tests = gaussian_records(ar, seed), ("marginal_iid", "marginal")
    places.sentence.markdown(sentences.false_alarms(tally, *tests))
    with places.picture:
        figure = simulated_null_figure(tally, tests, span=KURTOSIS_SPAN, height=450)
        chart(figure, "null", "Kurtosis of Gaussian records, under both curves")
    _link(places, "false_alarms", ar=ar, seed=seed, records=_RECORDS)


def _pair(places: Places, seed: int) -> None:
    with places.inputs:
        theta = THETA.draw()
    process = CopulaProcess("clayton", theta)
    tally = _completed(Experiment((process,), records=400, seed=seed))
    places.sentence.markdown(sentences.copula(tally, 0))
    with places.picture:
        figure = scatter_figure(draw(process, seed), ("x₁", "x₂"), reach=4, height=470)
        chart(figure, "scatter", "A Clayton pair, with its marginal histograms", width=540)
    _link(places, "copulas", clayton_theta=theta, seed=seed, records=400)


def _hidden(places: Places, seed: int) -> None:
    with places.inputs:
        snr = SNR.draw()
    ratios = range(int(SNR.low), int(SNR.high) + 1)
    tally = _completed(sweep(DetectionProcess(), "snr_db", ratios, records=300, seed=seed))
    places.sentence.markdown(sentences.detection(tally, ratios.index(snr)))
    left, right = places.picture.columns(2)
    with left:
        figure = hidden_signal_figure(DetectionProcess(snr), seed, height=450)
        chart(figure, "series", "The observed series, and the signal hidden in it")
    with right:
        figure = rates_figure(tally.rates, SNR.label, current=snr, height=450)
        chart(figure, "curve", "Rejection rate against the signal-to-noise ratio")
    _link(places, "detection", snr=snr, seed=seed, records=300)


@lru_cache(maxsize=1)
def _first_minutes() -> Prepared:
    return prepare(load_example("earthquake"), stop=_SHOWN_SECONDS)


@lru_cache(maxsize=16)
def _window_study(start: int) -> Study:
    stretch = Preparation(start=start, stop=start + _WINDOW_SECONDS)
    return with_verdict(start_study(load_example("earthquake"), Settings(preparation=stretch)))


def _seismogram(places: Places, seed: int) -> None:
    with places.inputs:
        start = ONSET.draw()
    stop, study = start + _WINDOW_SECONDS, _window_study(start)
    if study.verdict and study.whole.iid:
        places.sentence.markdown(
            f"From {start} to {stop} s: **{study.verdict.headline}** "
            f"The iid test gives {p_equals(study.whole.iid.pvalue)}."
        )
    figure = signal_figure(_first_minutes(), height=450)
    color = theme.ALERT if study.verdict and study.verdict.rejected else theme.DATA
    figure["layout"]["shapes"] = [shaded(start, stop, color, 0.25)]
    with places.picture:
        chart(figure, "seismogram", "Three components of ground motion, the window shaded")
        st.caption("Station IU.COLA, 27 February 2010. Data: the IU network, through EarthScope.")
    _link(places, "analyze", example="earthquake", start=start, stop=stop)


def _link(places: Places, page: str, **settings: float | str) -> None:
    # Streamlit would tidy a default out of the address, which traps the Back button.
    usual = {
        "ar": COLOR.default,
        "clayton_theta": THETA.default,
        "snr": SNR.default,
        "seed": SEED.default,
    }
    query = {key: str(value) for key, value in settings.items() if usual.get(key) != value}
    places.link.page_link(
        script_of(page), label=f"Open this in {TITLES[page]} →", query_params=query
    )


STEPS = (
    Step(
        "Tails",
        "Kurtosis measures tails",
        "Take each point's distance from the center, in standard deviations, raise it to the "
        "fourth power, and average. Far points dominate, so heavy tails raise this **kurtosis**, "
        "B, and light tails lower it. It works in one dimension (the histograms) and in two (the "
        "cloud).",
        _tails,
    ),
    Step(
        "Color",
        "Color fools the ordinary test",
        "The ordinary, or **iid**, test assumes independent samples. Real signals are **colored**: "
        "each sample resembles the last. Every record here comes from a Gaussian process, so each "
        "rejection is a false alarm. Draw 1000, then raise the coefficient.",
        _fooled,
    ),
    Step(
        "Fix",
        "The colored test widens the null",
        "Correlated samples repeat each other, so B varies as it would in a much shorter record. "
        "The length of that record is the **effective sample size**. The colored test works it "
        "out from the autocorrelation, and the false alarms go. Under strong color it turns too "
        "cautious.",
        _corrected,
    ),
    Step(
        "Pairs",
        "Gaussian marginals don't make a Gaussian pair",
        "A Clayton copula ties two series more tightly when they are low than when they are "
        "high. Both histograms stay normal, so **B̂₁**, which tests one series, sees nothing. "
        "The cloud is no ellipse, and **B̂₂**, which tests the pair, notices.",
        _pair,
    ),
    Step(
        "Detection",
        "Embedding finds a hidden signal",
        "A spiky signal is buried in colored Gaussian noise. There is only one channel, but "
        "pairs of successive samples make two: an **embedding**. It exposes sudden jumps, so B̂₂ "
        "detects the signal at a lower signal-to-noise ratio.",
        _hidden,
    ),
    Step(
        "Earthquake",
        "A real seismogram",
        "Ocean waves keep the ground in Alaska humming with strongly colored noise, until an "
        "earthquake arrives from Chile. The **verdict** adds skewness to kurtosis, and also tests "
        "what the past can't predict. Slide the window to 200 s, where the first waves come in.",
        _seismogram,
        random=False,
    ),
)
