"""Under the signal, why it was rejected: a picture for each cause, and its remedy."""

import streamlit as st

from mardia_core.analysis import wording
from mardia_core.analysis.study import Study
from mardia_core.causes.results import worth_saying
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
    named, labels = worth_saying(diagnosis), wording.cause_labels(diagnosis)
    cause = named[0]
    if len(labels) > 1:
        label = st.pills(
            "Causes", labels, default=labels[0], required=True, format_func=display.as_typed,
            label_visibility="collapsed",
        )  # fmt: skip
        cause = named[labels.index(label or labels[0])]
    chart(cause_figure(cause, study.prepared), "cause", cause.title)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(display.as_typed(wording.about(cause)), width="stretch")
        if cause.remedy:
            answer.remedy_button(cause.remedy, "cause_remedy")
    st.caption(display.as_typed(diagnosis.conclusion))
