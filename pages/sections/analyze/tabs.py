"""The tabs under the answer. Each draws the topics that name it."""

from collections.abc import Callable

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.topics import ranking
from mardia_core.topics.listed import TOPICS
from pages.sections.analyze import (
    bands,
    causes,
    channels,
    copula,
    drawing,
    events,
    paper_tests,
    tails,
    takeaway,
)
from pages.serving.workspace import workspace
from pages.widgets import display

_FIRST, _LAST = "Signal and cause", "Take it away"
# By their keys, the topics that have controls.
_SECTIONS: dict[str, Callable[[Study], None]] = {
    "closed_form": paper_tests.closed_forms,
    "false_alarms": paper_tests.false_alarms_on_this_noise,
    "evidence": paper_tests.evidence_for_the_verdict,
    "tails": tails.tails,
    "events": events.where,
    "spectrum": bands.spectrum_of_a_channel,
    "bands": bands.bursts,
    "copula": copula.dependence,
    "ranking": channels.each_alone,
    "pairs": channels.in_pairs,
}


def tabs(study: Study) -> None:
    space = workspace()
    names = [_FIRST, *dict.fromkeys(topic.tab for topic in TOPICS if topic.tab), _LAST]
    # Streamlit forgets a widget on another page.
    st.session_state.setdefault("analysis_tab", space.tab or _FIRST)
    for tab, name in zip(st.tabs(names, key="analysis_tab", on_change="rerun"), names, strict=True):
        if tab.open:
            space.tab = name
            with tab, st.container(gap="xsmall"), display.refusals():
                _show(name, study)


def taking_away() -> bool:
    return bool(st.session_state.get("analysis_tab", workspace().tab) == _LAST)


def _show(name: str, study: Study) -> None:
    if name == _FIRST:
        causes.signal_and_cause(study)
    elif name == _LAST:
        takeaway.downloads(study)
    elif name == ranking.TOPIC.tab:
        channels.way_back(study)
    for topic in (topic for topic in TOPICS if topic.tab == name):
        with display.refusals():
            if topic.key in _SECTIONS:
                _SECTIONS[topic.key](study)
            else:
                drawing.plain(topic, study)
