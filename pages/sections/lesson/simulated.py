"""The steps that count rejections over many simulated records."""

import time
from functools import lru_cache

import streamlit as st

from mardia_core.arrays import Floats
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.tally import Tally, complete
from mardia_core.figures.distributions import usual_range_figure
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.rejections import contrast_figure, simulated_null_figure
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import hidden_signal_figure, sample_figure
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Noise, draw
from mardia_core.stats.kurtosis import KurtosisResult, kurtosis_test
from mardia_core.text import count, p_equals, percent
from pages.sections.lesson.inputs import (
    COLOR,
    DRAWN,
    LAW,
    RECORDS,
    SNR,
    THETA,
    WAY_BACK,
    Places,
    illustrating,
)
from pages.sections.lesson.round_trip import copula_found_again
from pages.widgets import address, sentences
from pages.widgets.charts import chart
from pages.widgets.samples import sample_buttons

_KURTOSIS_SPAN = (1.9, 4.3)
_TESTS = ("marginal_iid", "marginal")
_NAMES = ("Ordinary test", "Colored test")
_PILING_SECONDS = 1.6

_completed = lru_cache(maxsize=128)(complete)


def gaussian_records(ar: float, seed: int) -> Tally:
    return _completed(Experiment((ARProcess(ar),), _TESTS, RECORDS, seed=seed))


def both_curves(tally: Tally, name: str) -> None:
    figure = simulated_null_figure(tally, _TESTS, names=_NAMES, span=_KURTOSIS_SPAN, height=440)
    chart(figure, name, "Kurtosis of Gaussian records, colored by the tests that reject them")


def _tested_pair(law: str, seed: int) -> tuple[Floats, KurtosisResult, KurtosisResult]:
    """A sample, and the tests of its first channel and of both."""
    sample = draw(ARProcess(0.0, 2000, 2, law), seed)
    return sample, kurtosis_test(sample[:, 0], method="iid"), kurtosis_test(sample, method="iid")


def _gaussian_pvalue(seed: int) -> float:
    _, one, both = _tested_pair("gaussian", seed)
    return min(one.pvalue, both.pvalue)


def tails(places: Places, seed: int) -> None:
    with places.inputs:
        law = LAW.draw()
    sample, one, both = _tested_pair(law, illustrating(seed, _gaussian_pvalue))
    left, right = places.picture.columns([3, 2])
    with left:
        figure = scatter_figure(sample, ("x₁", "x₂"), reach=6, height=440)
        chart(figure, "tails", "Scatter plot with marginal histograms")
    with right:
        for name, result in (("the first channel", one), ("the pair", both)):
            figure = usual_range_figure(f"Kurtosis of {name}", result)
            chart(figure, f"range_{result.n_channels}", f"Kurtosis of {name}, on its usual range")
    places.sentence.markdown(sentences.tails(one, both, gaussian=law == "gaussian"))
    with places.link:
        sample_buttons(sample, law)


def fooled(places: Places, seed: int) -> None:
    state = st.session_state

    def draw_one() -> None:
        address.change(drawn=address.value("drawn") % RECORDS + 1)

    def draw_all() -> None:
        state.piling = address.value("drawn") % RECORDS + 1, time.monotonic()
        address.change(drawn=RECORDS)

    with places.inputs:
        ar = COLOR.draw()
        with st.container(horizontal=True):
            st.button("Draw one", on_click=draw_one, help="A full histogram starts again.")
            st.button("Draw 1000", on_click=draw_all, help="Fill the histogram.")
    with places.more:
        drawn = shown = DRAWN.draw()
    if piling := state.get("piling"):
        share = (time.monotonic() - piling[1]) / _PILING_SECONDS
        shown = min(drawn, round(piling[0] + RECORDS * share**2))
    tally = gaussian_records(ar, seed).first(shown)
    pvalues = tally.of("marginal_iid").pvalue
    alarms = int((pvalues <= tally.experiment.alpha).sum())
    with places.picture:
        figure = simulated_null_figure(
            tally, _TESTS[:1], names=_NAMES[:1], span=_KURTOSIS_SPAN, height=310, dropping=True
        )
        chart(figure, "null", "Kurtosis of the records drawn, colored if they are rejected")
        record = ARProcess(ar).generate(Noise(seed, range(shown - 1, shown)))[0].T
        chart(sample_figure(record, 170, "The latest record"), "record", "The latest record")
    places.sentence.markdown(
        f"The latest record gives {p_equals(pvalues[-1])}. So far the ordinary test has rejected "
        f"**{alarms:,} of {count(shown, 'Gaussian record')}**"
        + (
            f", or **{percent(alarms / shown)}**. It promised 5%."
            if shown >= 20
            else ". Draw more."
        )
    )
    places.offer("false_alarms", ar=ar, seed=seed, records=RECORDS)
    if shown < drawn:
        time.sleep(0.08)
        st.rerun()
    state.pop("piling", None)


def corrected(places: Places, seed: int) -> None:
    with places.inputs:
        ar = COLOR.draw()
    tally = gaussian_records(ar, seed)
    with places.picture:
        both_curves(tally, "null")
    places.sentence.markdown(sentences.false_alarms(tally, *_TESTS))
    places.offer("false_alarms", ar=ar, seed=seed, records=RECORDS)


def pair(places: Places, seed: int) -> None:
    with places.inputs:
        theta, way_back = THETA.draw(), WAY_BACK.draw()
    process = CopulaProcess("clayton", theta)
    if way_back:
        copula_found_again(places, process, seed)
        return
    tally = _completed(Experiment((process,), records=400, seed=seed))
    left, right = places.picture.columns(2)
    with left:
        figure = scatter_figure(draw(process, seed), ("x₁", "x₂"), reach=4, height=440)
        chart(figure, "scatter", "A Clayton pair, with its marginal histograms")
    with right:
        figure = contrast_figure(tally, ("marginal", "joint"), height=440)
        chart(figure, "histograms", "Each test on many such records, rejections colored")
    places.sentence.markdown(sentences.copula(tally, 0))
    places.offer("copulas", clayton_theta=theta, seed=seed, records=400)


def hidden(places: Places, seed: int) -> None:
    with places.inputs:
        snr = SNR.draw()
    # Student's law with 3 degrees of freedom makes spikes that the eye can see.
    process = DetectionProcess(snr, innovations="student", df=3)
    ratios = range(int(SNR.low), int(SNR.high) + 1)
    spiky = DetectionProcess(innovations=process.innovations, df=process.df)
    tally = _completed(sweep(spiky, "snr_db", ratios, records=300, seed=seed))
    left, right = places.picture.columns(2)
    with left:
        figure = hidden_signal_figure(process, seed, height=440)
        chart(figure, "series", "The observed series, and the signal hidden in it")
    with right:
        figure = rates_figure(tally.rates, SNR.label, current=snr, height=440)
        chart(figure, "curve", "Rejection rate against the signal-to-noise ratio")
    places.sentence.markdown(sentences.detection(tally, ratios.index(snr)))
    places.offer("detection", snr=snr, innovations="Student", df=3, seed=seed, records=300)


def recap(places: Places, seed: int) -> None:
    with places.picture:
        both_curves(gaussian_records(0.9, seed), "null")
