"""The paper's results, computed live and set beside the printed ones."""

import streamlit as st

import mardia_core  # noqa: F401 (first, so that visitors who arrive together import in turn)
from mardia_core.analysis.wording import CITATION
from pages.sections.paper import reproduction
from pages.widgets import controls
from pages.widgets.frame import frame

frame("paper", "The paper, reproduced")
with st.container(horizontal=True, vertical_alignment="center"):
    st.markdown(CITATION, width="stretch")
    controls.actions(reproduction.CONTROLS, reproduction.PRESETS)
    with st.popover("Seed"):
        seed = controls.SEED.draw()

sections = {
    "Table 1": reproduction.table_one,
    "Detection": reproduction.detection_figure,
    "Formulas": reproduction.formulas,
    "Misprint": reproduction.misprint,
}
tabs = st.tabs(list(sections), key="section", on_change="rerun", bind="query-params")
for tab, show in zip(tabs, sections.values(), strict=True):
    if tab.open:
        with tab:
            show(seed)
