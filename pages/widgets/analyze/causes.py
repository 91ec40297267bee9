"""Why the recording was rejected: a picture for each cause, and the button that deals with it."""

from functools import partial

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study
from mardia_core.figures.causes import cause_figure
from mardia_core.figures.spectra import spectrum_figure
from pages.widgets import display
from pages.widgets.charts import chart
from pages.widgets.workspace import workspace


def why(study: Study) -> None:
    diagnosis = study.diagnosis
    if diagnosis is None or not diagnosis.causes:
        return
    cause, labels = diagnosis.causes[0], wording.cause_labels(diagnosis)
    if len(labels) > 1:
        label = st.pills(
            "Causes, with each one's share of the excess",
            labels,
            default=labels[0],
            required=True,
            label_visibility="collapsed",
        )
        cause = diagnosis.causes[labels.index(label or labels[0])]
    chart(cause_figure(cause, study.prepared), "cause", cause.title)
    words, button = st.columns([3, 1.25], vertical_alignment="center")
    titled = cause is diagnosis.causes[0] and diagnosis.settled  # by the headline
    said = cause.message.removeprefix(f"{cause.title}. " * titled)
    words.markdown(display.as_typed(f"{said} {wording.advice(cause, study)}"))
    if cause.remedy and wording.can_apply(cause, study):
        apply = partial(workspace().apply, cause.remedy)
        button.button(
            cause.remedy.label, "cause_remedy", on_click=apply, type="primary", width="stretch"
        )
    st.caption(f"{diagnosis.conclusion} {diagnosis.verdict.detail}")


def spectrum(study: Study) -> None:
    names = study.prepared.names
    name = st.selectbox("Channel", names, width=320) if len(names) > 1 else names[0]
    chart(spectrum_figure(study, names.index(name)), "spectrum", "Power against frequency")
    st.caption(
        "Welch's estimate. A narrow peak is a tone, such as hum. To keep a band or notch a tone, "
        "open Filter and clean, beside the upload."
    )
