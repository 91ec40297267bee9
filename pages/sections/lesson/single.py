"""The steps that look at one recording, as Analyze does."""

import streamlit as st

from mardia_core.causes.kinds import KINDS
from mardia_core.causes.results import evidence_of, shown
from mardia_core.figures.causes import cause_figure
from mardia_core.figures.events import onset_figure
from mardia_core.figures.signals import signal_figure
from mardia_core.figures.swings import swings_figure
from mardia_core.preparation.prepared import clock_of
from mardia_core.processes.spoiling import SpoiledNoise
from mardia_core.stats.sentences import in_brief
from pages.sections.lesson import numbers
from pages.sections.lesson.inputs import AMOUNT, FAULT, ONSET, SCALE, WINDOW_SECONDS
from pages.sections.lesson.places import Places
from pages.widgets.charts import chart
from pages.widgets.samples import sample_links

_ALONE, _BESIDE_ANOTHER = 360, 160  # heights of a trace


def causes(places: Places, seed: int) -> None:
    with places.inputs:
        fault, amount = FAULT.draw(), AMOUNT.draw()
    seed = numbers.illustrating(seed, numbers.clean_noise_pvalue)
    study = numbers.diagnosed(fault, amount, seed)
    prepared, diagnosis = study.prepared, study.diagnosis
    if not places.revealed or diagnosis is None:
        with places.picture:
            chart(signal_figure(prepared, _ALONE), "noise", "The signal")
        return
    cause = next(iter(shown(diagnosis)), None)
    with places.picture:
        if not cause:
            chart(signal_figure(prepared, _ALONE), "noise", "The signal")
        elif not (KINDS[cause.kind].over_time or cause.kind == "tone"):
            chart(signal_figure(prepared, _BESIDE_ANOTHER), "noise", "The signal")
        if cause:
            chart(cause_figure(cause, prepared), "cause", cause.title)
    said = [f"**{diagnosis.headline}**"]
    if cause:
        said.append(evidence_of(cause))
    else:
        said.append(in_brief(diagnosis.verdict))
        if any(caution.kind == "clipping" for caution in prepared.cautions):
            said.append("Analyze does warn that some samples pile up at an extreme value.")
    if amount == 0 and (cause or diagnosis.verdict.rejected):
        said.append("Nothing was put in, so **this is a false alarm**.")
    places.sentence.markdown(" ".join(said))
    with places.link:
        sample_links(SpoiledNoise(fault, amount / 100), seed)


def transforms(places: Places, seed: int) -> None:
    with places.inputs:
        transform = numbers.TRANSFORMS[SCALE.draw()]
    study = numbers.unemployment(transform)
    if not places.revealed or study.diagnosis is None:
        with places.picture:
            chart(signal_figure(study.prepared, _ALONE), "noise", "The series")
        return
    swings = numbers.unemployment_swings(transform)
    left, right = places.picture.columns(2)
    with left:
        figure = swings_figure(swings, "Unemployment (%)", _ALONE)
        chart(figure, "swings", "The usual swing against the rate")
    with right:
        chart(signal_figure(study.prepared, _ALONE), "noise", "The series")
    places.sentence.markdown(
        f"On this scale, the highest three tenths of the quarters swing "
        f"**{swings.high_over_low:.1f} times** as much as the lowest three. Analyze says: "
        f"**{study.diagnosis.headline}**"
    )
    if transform == "none":
        places.offer("analyze", example="unemployment")
    else:
        places.offer("analyze", example="unemployment", transform=transform)


def seismogram(places: Places, seed: int) -> None:
    with places.inputs:
        start = ONSET.draw()
    stop = start + WINDOW_SECONDS
    with places.picture:
        figure = onset_figure(numbers.first_minutes(), (start, stop), told=places.revealed)
        chart(figure, "seismogram", "A seismogram, with the window marked")
        st.caption("Station IU.COLA, 27 February 2010. Data: the IU network, through EarthScope.")
    if places.revealed:
        places.sentence.markdown(_window_sentence(start, stop))
        places.offer("analyze", example="earthquake", start=start, stop=stop)


def _window_sentence(start: float, stop: float) -> str:
    located = numbers.first_minutes()
    clock, event = clock_of(located.prepared), located.strongest
    motion, whitened = numbers.window_sizes(start)
    said = (
        f"From {clock.between(start, stop)}, the ground motion is **{motion:.1f} times** the size "
        f"of the background's, and the whitened trace **{whitened:.1f} times**."
    )
    if event is None:
        return said
    onset = f"**{clock.moments([event.start])}**"
    if stop <= event.start:
        return f"{said} The earthquake arrives later, at {onset}."
    if start <= event.start:
        return f"{said} The earthquake arrives in this window, at {onset}."
    return f"{said} The earthquake has been under way since {onset}."
