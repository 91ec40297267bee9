"""Under the signal, why it was rejected: a picture for each cause, and its remedy."""

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study
from mardia_core.figures.causes import cause_figure
from pages.sections.analyze import answer, bands, viewer
from pages.widgets import display
from pages.widgets.charts import chart


def signal_and_cause(study: Study) -> None:
    caveat = st.container()
    viewer.signal(study)
    with caveat:
        bands.despite_the_verdict(study)
    diagnosis = study.diagnosis
    if diagnosis is None or not diagnosis.causes:
        return
    st.subheader("Why", anchor=False)
    cause, labels = diagnosis.causes[0], wording.cause_labels(diagnosis)
    if len(labels) > 1:
        help = "Each with its share of the excess."
        label = st.pills("Causes", labels, default=labels[0], required=True, help=help)
        cause = diagnosis.causes[labels.index(label or labels[0])]
    chart(cause_figure(cause, study.prepared), "cause", cause.title)
    with st.container(horizontal=True, vertical_alignment="center"):
        said = f"{cause.message} {wording.advice(cause, study)}"
        st.markdown(display.as_typed(said), width="stretch")
        if cause.remedy and wording.can_apply(cause, study):
            answer.remedy_button(cause.remedy, "cause_remedy")
    st.caption(f"{diagnosis.conclusion} {diagnosis.verdict.detail}")
