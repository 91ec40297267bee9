"""Which channels: one by one, and then in pairs."""

from functools import partial

import streamlit as st

from mardia_core.analysis import locating_words
from mardia_core.analysis.study import Study
from mardia_core.figures.locating import channel_map_figure, most_telling_cell, ranking_figure
from mardia_core.figures.studies import pair_figure, single_figure
from pages.sections.analyze import computing
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import chart, clicked, selectable_chart

_QUICK_MAP = 2e7  # samples in all pairs together


def which_channels(study: Study) -> None:
    names = study.prepared.names
    if len(names) == 1:
        st.info("This compares channels and pairs of channels. Choose at least two channels.")
        return
    ranked = computing.part("ranking", study)
    chart(ranking_figure(ranked), "ranking", "The channels with the largest effects")
    st.markdown(display.as_typed(locating_words.channels_sentence(ranked)))
    with st.expander("Every channel", expanded=len(names) <= 8):
        display.table(locating_words.channels_table(ranked))
        st.caption(f"{locating_words.EFFECT} {locating_words.CHANNELS_LIMIT}")
    _pairs(study)


def _pairs(study: Study) -> None:
    names = study.prepared.names
    if computing.known("pairs", study) is None:
        slow = len(names) * study.prepared.values.size > _QUICK_MAP or len(names) > 16
        tests = f"{len(names) * (len(names) + 1) // 2:,} tests" + ", which may take minutes" * slow
        offer = st.empty()
        if not offer.button(f"Test every pair too ({tests})"):
            return
        offer.empty()
    pairs = computing.part("pairs", study)
    display.notes([pairs.summary()])
    left, right = st.columns([3, 2]) if len(names) <= 16 else (st.container(), st.container())
    with left:
        description = "Heat map of every channel and pair"
        selectable_chart(channel_map_figure(pairs), "pairs", description, "points")
        st.caption("Each effect: channels on the diagonal, pairs below it. Click a cell to see it.")
    cell = clicked("pairs")
    row, column = most_telling_cell(pairs) if cell is None else divmod(cell, len(names))
    with right:
        figure = single_figure(study, row) if row == column else pair_figure(study, column, row)
        chart(figure, "pair", "The channels of the cell chosen")
        chosen = tuple(dict.fromkeys((names[column], names[row])))
        st.button(
            "Analyze only this channel" if row == column else "Analyze only this pair",
            on_click=partial(workspace().change, "preparation", channels=chosen),
        )
