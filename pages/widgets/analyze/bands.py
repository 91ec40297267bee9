"""In which band: the kurtogram, which filters to the band that is clicked."""

from functools import partial

import streamlit as st

from mardia_core.analysis import locating_words
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.figures import bands as figures
from mardia_core.preparation.cautions import Remedy
from pages.widgets import display
from pages.widgets.analyze import computing
from pages.widgets.charts import chart, clicked, selectable_chart
from pages.widgets.workspace import workspace

_UNASKED = 400_000  # values up to which the bands are scanned whenever the verdict passes


def bands(study: Study) -> None:
    try:
        scan = computing.bands(study)
    except InputError as problem:
        display.error(problem)
        return
    remedies = locating_words.band_remedies(scan)
    figure = figures.kurtogram_figure(scan, study.prepared)
    description = "Kurtosis by frequency and by the band's width"
    selectable_chart(figure, "kurtogram", description, "points", partial(_filter, remedies))
    words, button = st.columns([3, 1.25], vertical_alignment="center")
    words.markdown(locating_words.bands_sentence(scan, study.verdict))
    if scan.best is not None and scan.best > 0:
        apply = partial(workspace().apply, remedies[scan.best])
        button.button("Keep the clearest band", on_click=apply, type="primary", width="stretch")
    st.caption("Each tile is the middle of a band. Click one to filter to it.")
    left, right = st.columns(2)
    with left:
        figure = figures.spectral_kurtosis_figure(scan, study.prepared)
        chart(figure, "spectral_kurtosis", "Spectral kurtosis and power against frequency")
        st.caption(
            "Above the band, power comes in bursts; below it, a tone is steady.",
            help=locating_words.RAYLEIGH,
        )
    with right:
        if study.views:
            figure = figures.spectrogram_figure(scan, study.prepared, study.views)
            chart(figure, "spectrogram", "Whitened power against time and frequency")
            st.caption("The whitened spectrogram: power over each frequency's usual one.")


def despite_the_verdict(study: Study) -> None:
    if study.verdict is None or study.verdict.rejected or study.prepared.values.size > _UNASKED:
        return
    try:
        scan = computing.bands(study)
    except InputError:  # too short for bands, which their own tab says
        return
    if scan.best is not None:
        st.info(f"{locating_words.bands_sentence(scan, study.verdict)} See Bands.")


def _filter(remedies: list[Remedy]) -> None:
    if index := clicked("kurtogram"):  # band 0 is the whole spectrum
        workspace().apply(remedies[index])
