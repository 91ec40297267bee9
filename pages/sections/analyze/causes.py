"""Under the signal, a picture for each finding, and the remedies of the later ones."""

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.causes.results import about, advice_for, cause_labels, shown
from mardia_core.figures.causes import cause_figure
from pages.sections.analyze import answer, viewer
from pages.sections.analyze.fields import marked, viewed
from pages.widgets import display
from pages.widgets.charts import chart


def signal_and_cause(study: Study) -> None:
    viewer.signal(study)
    diagnosis = study.diagnosis
    if diagnosis is None or not (named := shown(diagnosis)):
        return
    st.subheader("Why" if diagnosis.causes else "What stands out", anchor=False)
    labels, cause = cause_labels(diagnosis), named[0]
    if len(labels) > 1:
        label = st.pills(
            "Causes",
            required=True,
            format_func=display.as_typed,
            label_visibility="collapsed",
            **marked(labels, viewed("shown_cause", labels[0], labels)),
        )
        cause = named[labels.index(label or labels[0])]
    chart(cause_figure(cause, study.prepared), "cause", cause.title)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(display.as_typed(about(cause)), width="stretch")
        if cause.remedy and cause.remedy != named[0].remedy:  # that one is under the headline
            answer.remedy_button(cause.remedy, "cause_remedy")
    # Where no remedy fits, the line under the answer has said so.
    if conclusion := diagnosis.conclusion.replace(advice_for(named[0]).text, "").strip():
        st.caption(display.as_typed(conclusion))
