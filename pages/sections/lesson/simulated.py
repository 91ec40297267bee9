"""The steps on kurtosis and its tests, most of which count rejections over many records."""

import math
import time

import streamlit as st

from mardia_core.arrays import Floats
from mardia_core.experiments.tally import Tally
from mardia_core.figures.distributions import usual_range_figure
from mardia_core.figures.experiments import rates_figure
from mardia_core.figures.rejections import contrast_figure, pvalue_histogram, simulated_null_figure
from mardia_core.figures.scatter import scatter_figure
from mardia_core.figures.signals import hidden_signal_figure, sample_figure
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.noise import Noise, draw
from mardia_core.text import count, p_equals, percent
from pages.sections.lesson import numbers
from pages.sections.lesson.inputs import COLOR, DRAWN, LAW, RECORDS, SNR, THETA, WAY_BACK
from pages.sections.lesson.places import Places
from pages.sections.lesson.round_trip import copula_found_again
from pages.widgets import address, sentences
from pages.widgets.charts import chart
from pages.widgets.samples import sample_links

_HEIGHT, _LOW_HEIGHT = 400, 310
_KURTOSIS_SPAN = (1.9, 4.3)
_NAMES = ("Ordinary test", "Colored test")
_TAILS_REACH = 6  # standard deviations
_PILING_FACTOR, _PILING_PAUSE = 1.8, 0.1  # records, and seconds, from one picture to the next
_ENOUGH_FOR_A_RATE = 20  # records


def both_curves(tally: Tally, name: str) -> None:
    figure = simulated_null_figure(
        tally, numbers.ORDINARY_AND_COLORED, names=_NAMES, span=_KURTOSIS_SPAN, height=_HEIGHT
    )
    chart(figure, name, "Kurtosis of Gaussian records, colored by the tests that reject them")


def tails(places: Places, seed: int) -> None:
    with places.inputs:
        law = LAW.draw()
    seed = numbers.illustrating(seed, numbers.gaussian_pair_pvalue)
    sample, one, both = numbers.tested_pair(law, seed)
    left, right = places.picture.columns([3, 2])
    with left:
        figure = scatter_figure(sample, ("x₁", "x₂"), reach=_TAILS_REACH, height=_HEIGHT)
        chart(figure, "tails", "Scatter plot with marginal histograms")
        if beyond := int((abs(sample) > _TAILS_REACH).any(axis=1).sum()):
            farthest = abs(sample).max()
            st.caption(f"Beyond the frame: {count(beyond, 'point')}, out to {farthest:.1f}.")
    if not places.revealed:
        return
    with right:
        for name, result in (("the first channel", one), ("the pair", both)):
            figure = usual_range_figure(f"Kurtosis of {name}", result)
            chart(figure, f"range_{result.n_channels}", f"Kurtosis of {name}, on its usual range")
    places.sentence.markdown(sentences.tails(one, both, gaussian=law == "gaussian"))
    with places.link:
        sample_links(numbers.white_pair(law), seed)


def draw_all() -> None:
    """For a button: fill the histogram, a few records at a time."""
    st.session_state.piling = address.value("drawn") % RECORDS + 1
    address.change(drawn=RECORDS, reveal=True)


def _draw_one() -> None:
    address.change(drawn=address.value("drawn") % RECORDS + 1)


def fooled(places: Places, seed: int) -> None:
    with places.inputs:
        ar = COLOR.draw()
        with st.container(horizontal=True):
            st.button("Draw one", on_click=_draw_one, help="After 1000, the count starts again.")
            label = "Draw 1000" if places.revealed else "Draw 1000 and reveal"
            st.button(label, on_click=draw_all, help="Test them all.")
    with places.more:
        drawn = DRAWN.draw()
    if not places.revealed:
        with places.picture:
            figure = sample_figure(_record(ar, seed, drawn), _LOW_HEIGHT, f"Record {drawn:,}")
            chart(figure, "record", "The latest record")
        return
    shown = min(drawn, st.session_state.get("piling", drawn))
    tally = numbers.gaussian_records(ar, seed, numbers.ASSUMING_INDEPENDENCE).first(shown)
    left, right = places.picture.columns([3, 2])
    with left:
        figure = simulated_null_figure(
            tally,
            ["marginal_iid"],
            names=_NAMES[:1],
            span=_KURTOSIS_SPAN,
            height=_LOW_HEIGHT,
            dropping=True,
        )
        chart(figure, "null", "Kurtosis of the records drawn, colored if they are rejected")
    with right:
        names = _NAMES[0], "Shapiro-Wilk"
        figure = pvalue_histogram(tally, numbers.ASSUMING_INDEPENDENCE, names, _LOW_HEIGHT)
        chart(figure, "pvalues", "The p-values of both tests")
    with places.picture:
        figure = sample_figure(_record(ar, seed, shown), 160, f"Record {shown:,}")
        figure["layout"]["yaxis"]["dtick"] = 4
        chart(figure, "record", "The latest record")
    places.sentence.markdown(_alarms_sentence(tally))
    places.offer("false_alarms", ar=ar, shapiro=True, seed=seed, records=RECORDS)
    if shown < drawn:
        st.session_state.piling = math.ceil(shown * _PILING_FACTOR)
        time.sleep(_PILING_PAUSE)
        st.rerun()
    st.session_state.pop("piling", None)


def _record(ar: float, seed: int, number: int) -> Floats:
    return ARProcess(ar).generate(Noise(seed, range(number - 1, number)))[0].T


def _alarms_sentence(tally: Tally) -> str:
    tests, records = numbers.ASSUMING_INDEPENDENCE, count(tally.done, "Gaussian record")
    alarms, shapiro_alarms = tally.rejections[:, 0]
    if tally.done < _ENOUGH_FOR_A_RATE:
        ordinary, shapiro = (p_equals(tally.of(test).pvalue[-1]) for test in tests)
        return (
            f"For the latest record, the ordinary test gives {ordinary}, and Shapiro-Wilk "
            f"{shapiro}. False alarms in {records}: **{alarms}** from the ordinary test, and "
            f"**{shapiro_alarms}** from Shapiro-Wilk. Draw more."
        )
    ordinary, shapiro = (percent(tally.rate(test)) for test in tests)
    return (
        f"The ordinary test has rejected {alarms:,} of {records}, or **{ordinary}**. "
        f"Shapiro-Wilk has rejected {shapiro_alarms:,}, or **{shapiro}**. Both promised 5%."
    )


def corrected(places: Places, seed: int) -> None:
    with places.inputs:
        ar = COLOR.draw()
    if not places.revealed:
        with places.picture:
            figure = sample_figure(_record(ar, seed, 1), _LOW_HEIGHT, "One record")
            chart(figure, "record", "One record")
        return
    tally = numbers.gaussian_records(ar, seed)
    with places.picture:
        both_curves(tally, "null")
    places.sentence.markdown(sentences.false_alarms(tally, *numbers.ORDINARY_AND_COLORED))
    places.offer("false_alarms", ar=ar, seed=seed, records=RECORDS)


def pair(places: Places, seed: int) -> None:
    with places.inputs:
        theta = THETA.draw()
    with places.link if places.revealed else places.more:
        way_back = WAY_BACK.draw()
    process = numbers.clayton_pair(theta)
    if way_back and places.revealed:
        copula_found_again(places, process, seed)
        return
    left, right = places.picture.columns(2)
    with left:
        figure = scatter_figure(draw(process, seed), ("x₁", "x₂"), reach=4, height=_HEIGHT)
        chart(figure, "scatter", "A Clayton pair, with its marginal histograms")
    if not places.revealed:
        return
    tally = numbers.clayton_records(theta, seed)
    with right:
        figure = contrast_figure(tally, ("marginal", "joint"), height=_HEIGHT)
        chart(figure, "histograms", "Each test on many such records, rejections colored")
    places.sentence.markdown(sentences.copula(tally, 0))
    places.offer("copulas", clayton_theta=theta, seed=seed, records=tally.done)


def hidden(places: Places, seed: int) -> None:
    with places.inputs:
        snr = SNR.draw()
    columns = places.picture.columns(2 if places.revealed else 1)
    with columns[0]:
        figure = hidden_signal_figure(numbers.spiky_signal(snr), seed, height=_HEIGHT)
        chart(figure, "series", "The observed series, and the signal hidden in it")
    if not places.revealed:
        return
    tally = numbers.spiky_records(seed)
    with columns[1]:
        figure = rates_figure(tally.rates, SNR.label, current=snr, height=_HEIGHT)
        chart(figure, "curve", "Rejection rate against the signal-to-noise ratio")
    places.sentence.markdown(sentences.detection(tally, numbers.RATIOS.index(snr)))
    places.offer(
        "detection",
        snr=snr,
        innovations="Student",
        df=numbers.STUDENT_DF,
        seed=seed,
        records=tally.done,
    )


def recap(places: Places, seed: int) -> None:
    with places.picture:
        both_curves(numbers.gaussian_records(0.9, seed), "null")
