"""The spectrum's choice of channel, and the kurtogram, which filters to the band clicked."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mardia_core.analysis.blocks import Chart
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.preparation.recipe import Remedy
from mardia_core.topics import bands, spectrum
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, heading
from pages.sections.analyze.fields import attempt, view_box
from pages.serving.workspace import workspace
from pages.widgets.charts import clicked, selectable_chart


def spectrum_of_a_channel(study: Study) -> None:
    names = study.prepared.names
    name = names[0]
    if len(names) > 1:
        name = view_box(
            "Channel", "spectrum_channel", names, name, width=300, label_visibility="collapsed"
        )
    outcome = computing.outcome(spectrum.TOPIC, study)
    draw(body_of(outcome, replace(study, options={"channel": name})))
    st.caption("To keep a band or notch a tone, open Filter and clean, beside the upload.")


def bursts(study: Study) -> None:
    def kurtogram(chart: Chart) -> None:
        on_click = partial(attempt, partial(_filter, bands.band_remedies(outcome.result)))
        selectable_chart(chart.draw(), chart.name, chart.description, "points", on_click)
        st.caption("Click a tile to filter to its band.")

    heading(bands.TOPIC)
    outcome = computing.outcome(bands.TOPIC, study)
    draw(body_of(outcome, study), charts={"kurtogram": kurtogram})


def _filter(remedies: list[Remedy]) -> None:
    if index := clicked("kurtogram"):
        workspace().apply(remedies[index])
        workspace().view.wants_the_answer = True
    elif index == 0:
        raise InputError("That tile is the whole spectrum, so there is nothing to filter.")
