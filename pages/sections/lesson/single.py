"""The steps that look at one recording, as Analyze does."""

from functools import lru_cache

import streamlit as st

from mardia_core.analysis.events import Located, locate_events
from mardia_core.analysis.settings import Settings, Testing
from mardia_core.analysis.study import Study, start_study, with_verdict
from mardia_core.causes.kinds import KINDS
from mardia_core.causes.results import evidence_of, shown
from mardia_core.figures.causes import cause_figure
from mardia_core.figures.events import onset_figure
from mardia_core.figures.signals import signal_figure
from mardia_core.figures.sources import projection_figure, turning_figure
from mardia_core.locating.events import whitened_of
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.processes.spoiling import RATE, direction, hidden_source, spoiled_noise
from mardia_core.recordings.examples import load_example
from mardia_core.recordings.model import Channel, Recording
from mardia_core.stats.kurtosis import kurtosis_test
from mardia_core.stats.sentences import in_brief
from mardia_core.stats.verdict import normality_test
from mardia_core.text import p_equals
from pages.sections.lesson.inputs import (
    AMOUNT,
    ANGLE,
    FAULT,
    ONSET,
    SCALE,
    SHOWN_SECONDS,
    WINDOW_SECONDS,
    Places,
    illustrating,
)
from pages.widgets.charts import chart
from pages.widgets.samples import sample_buttons

_DRAWS = 399  # surrogates, few enough for the picture to keep up with the slider


@lru_cache(maxsize=64)
def _diagnosed(fault: str, amount: int, seed: int) -> Study:
    noise = Channel("The noise", spoiled_noise(fault, amount / 100, seed), RATE)
    return with_verdict(start_study(Recording((noise,)), Settings(testing=Testing(draws=_DRAWS))))


def _clean_pvalue(seed: int) -> float:
    noise = spoiled_noise("spikes", 0, seed)
    return normality_test(noise, rng=Testing().seed, draws=_DRAWS).pvalue


def causes(places: Places, seed: int) -> None:
    with places.inputs:
        study = _diagnosed(FAULT.draw(), AMOUNT.draw(), illustrating(seed, _clean_pvalue))
    _show(study, places)
    with places.link:
        sample_buttons(study.prepared.values, "spoiled-noise", RATE)


def projections(places: Places, seed: int) -> None:
    with places.inputs:
        along = direction(ANGLE.draw())
    cloud = hidden_source(illustrating(seed, _across_pvalue))
    found = kurtosis_test(projected := cloud @ along)
    left, right = places.picture.columns(2)
    with left:
        chart(turning_figure(cloud, along), "cloud", "A cloud with a line through it")
    with right:
        chart(projection_figure(projected), "projection", "The histogram along that line")
    outcome = (
        "this direction **reveals the source**"
        if found.pvalue <= 0.05
        else "**no evidence against** a Gaussian law"
    )
    places.sentence.markdown(
        f"Along this line the kurtosis is **{found.statistic:.2f}** "
        f"({p_equals(found.pvalue)}): {outcome}."
    )
    with places.link:
        sample_buttons(cloud, "hidden-source")


def _across_pvalue(seed: int) -> float:
    return kurtosis_test(hidden_source(seed) @ direction(ANGLE.default)).pvalue


@lru_cache(maxsize=3)
def _unemployment(transform: str) -> Study:
    settings = Settings(preparation=Recipe(transform=transform))
    return with_verdict(start_study(load_example("unemployment"), settings))


def transforms(places: Places, seed: int) -> None:
    with places.inputs:
        chosen = SCALE.draw()
    _show(
        _unemployment({"its square root": "sqrt", "its logarithm": "log"}.get(chosen, "none")),
        places,
    )
    places.offer("analyze", example="unemployment")


def _show(study: Study, places: Places) -> None:
    if (diagnosis := study.diagnosis) is None:
        return
    cause = next(iter(shown(diagnosis)), None)
    with places.picture:
        shows_the_signal = cause and (KINDS[cause.kind].over_time or cause.kind == "tone")
        if not shows_the_signal:
            chart(signal_figure(study.prepared, 170 if cause else 330), "noise", "The signal")
        if cause:
            chart(cause_figure(cause, study.prepared), "cause", cause.title)
    clipped = [caution.message for caution in study.prepared.cautions if caution.kind == "clipping"]
    said = evidence_of(cause) if cause else " ".join([in_brief(diagnosis.verdict), *clipped])
    places.sentence.markdown(f"**{diagnosis.headline}** {said}")


@lru_cache(maxsize=1)
def _first_minutes() -> Located:
    # In seconds, as the slider is.
    undated = Recording(load_example("earthquake").channels)
    return locate_events(undated, Settings(preparation=Recipe(stop=SHOWN_SECONDS)))


def seismogram(places: Places, seed: int) -> None:
    with places.inputs:
        start = ONSET.draw()
    window = start, start + WINDOW_SECONDS
    with places.picture:
        figure = onset_figure(_first_minutes(), window)
        chart(figure, "seismogram", "Ground motion over its innovations, the event shaded")
    with places.sentence:
        st.markdown(_window_sentence(_first_minutes(), window))
        st.caption("Station IU.COLA, 27 February 2010. Data: the IU network, through EarthScope.")
    places.offer("analyze", example="earthquake", start=window[0], stop=window[1])


def _window_sentence(located: Located, window: tuple[float, float]) -> str:
    """The size of the last channel's innovations in a window, and where it lies from the onset."""
    prepared, event = located.prepared, located.strongest
    rows = slice(*(round((end - prepared.start) / prepared.step) for end in window))
    size, clock = whitened_of(located.result).size_in(rows, channel=-1), clock_of(prepared)
    said = (
        f"From {clock.between(*window)} the innovations are **{size:.1f} times** the background's."
    )
    if event is None:
        return said
    onset = f"**{clock.moments([event.start])}**"
    if window[1] <= event.start:
        return f"{said} The earthquake arrives later, at {onset}."
    if window[0] <= event.start:
        return f"{said} The earthquake arrives in this window, at {onset}."
    return f"{said} The earthquake has been under way since {onset}."
