"""The paper's results, computed live and set beside the printed ones."""

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.topics.verdict import CITATION
from pages.sections.paper import reproduction
from pages.widgets import address, controls
from pages.widgets.frame import frame

SECTIONS = {
    "Table 1": reproduction.table_one,
    "Detection": reproduction.detection_figure,
    "Formulas": reproduction.formulas,
    "Misprint": reproduction.misprint,
}
SECTION = controls.Choice("section", "Section", list(SECTIONS), "Table 1", "")
CONTROLS = (reproduction.FIRST, reproduction.SECOND, controls.SEED)

frame("paper", "The paper, reproduced", (SECTION, *CONTROLS))
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(CITATION, width="stretch")
    controls.actions(CONTROLS, reproduction.PRESETS)
    with st.popover("Seed"):
        seed = controls.SEED.draw()

key = address.field(SECTION.key)
st.session_state.setdefault(key, address.value(SECTION.key))  # a new default would rebuild the tabs
tabs = st.tabs(SECTION.options, key=key, on_change="rerun")
for tab, show in zip(tabs, SECTIONS.values(), strict=True):
    if tab.open:
        with tab:
            show(seed)
