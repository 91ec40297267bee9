"""In which band: the spectrum, and the kurtogram, which filters to the band that is clicked."""

from functools import partial

import streamlit as st

from mardia_core.analysis import locating_words
from mardia_core.analysis.study import Study
from mardia_core.errors import InputError
from mardia_core.figures import bands as figures
from mardia_core.figures.spectra import spectrum_figure
from mardia_core.preparation.recipe import Remedy
from pages.sections.analyze import computing, reading
from pages.serving.workspace import workspace
from pages.widgets.charts import chart, clicked, selectable_chart

_UNASKED = 400_000  # values up to which the bands are scanned whenever the verdict passes


def spectrum_and_bands(study: Study) -> None:
    names = study.prepared.names
    with st.container(horizontal=True, vertical_alignment="center"):
        name = names[0]
        if len(names) > 1:
            name = st.selectbox("Channel", names, width=300, label_visibility="collapsed")
        reading.ask_for_the_rate(study, "spectrum")
    chart(spectrum_figure(study, names.index(name), 330), "spectrum", "Power against frequency")
    st.caption(
        "Welch's spectrum. A narrow peak is a tone, such as hum. To keep a band or notch a tone, "
        "open Filter and clean, beside the upload."
    )
    st.subheader("In which band it bursts", anchor=False)
    scan = computing.part("bands", study)
    remedies = locating_words.band_remedies(scan)
    figure = figures.kurtogram_figure(scan, study.prepared)
    description = "Kurtosis by frequency and by the band's width"
    selectable_chart(figure, "kurtogram", description, "points", partial(_filter, remedies))
    words, button = st.columns([3, 1.25], vertical_alignment="center")
    words.markdown(locating_words.bands_sentence(scan, study.verdict))
    if scan.best and workspace().choices.shown.settings.preparation.band not in _bands_taken():
        apply = partial(_keep, remedies[scan.best])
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
        scan = computing.part("bands", study)
    except InputError:  # too short for bands, which their own tab says
        return
    if scan.best is not None:
        st.info(f"{locating_words.bands_sentence(scan, study.verdict)} See Spectrum and bands.")


def _filter(remedies: list[Remedy]) -> None:
    if index := clicked("kurtogram"):
        _keep(remedies[index])
    elif index == 0:
        workspace().choices.tell("That tile is the whole spectrum, so there is nothing to filter.")


def _keep(remedy: Remedy) -> None:
    _bands_taken().add(remedy.value)
    workspace().apply(remedy)


def _bands_taken() -> set[object]:
    """Within one of these, the clearest band would only be offered again and again."""
    return st.session_state.setdefault("bands_taken", set())
