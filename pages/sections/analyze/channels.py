"""Which channels: the bad ones, the sources hidden among them, each alone, and in pairs."""

from functools import partial

import streamlit as st

from mardia_core.analysis import channels_words as words
from mardia_core.analysis.study import Study, removal
from mardia_core.figures.locating import channel_map_figure, most_telling_cell, ranking_figure
from mardia_core.figures.sources import plane_figure, traces_figure
from mardia_core.figures.studies import pair_figure, single_figure
from pages.sections.analyze import answer, computing
from pages.serving.workspace import workspace
from pages.widgets import display
from pages.widgets.charts import chart, clicked, selectable_chart

_QUICK_MAP = 2e7  # samples in all pairs together


def which_channels(study: Study) -> None:
    if study.bad_channels:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(display.as_typed(words.bad_sentence(study.bad_channels)), width="stretch")
            if remedy := study.without_bad_channels:
                answer.remedy_button(remedy, "bad_channels")
    if len(study.prepared.names) == 1:
        st.info("This compares channels and pairs of channels. Choose at least two channels.")
        return
    for section in (_sources, _ranking, _pairs):
        with display.refusals():
            section(study)


def _sources(study: Study) -> None:
    st.subheader("Hidden sources", anchor=False)
    hidden = study.sources or computing.part("sources", study)
    left, right = st.columns([2, 3])
    with left:
        chart(plane_figure(hidden), "plane", "The least Gaussian plane")
    with right:
        if hidden.causes:
            chart(traces_figure(hidden, study.prepared), "sources", "Each source against time")
    st.markdown(display.as_typed(hidden.result.headline))
    for index in range(len(hidden.causes)):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(display.as_typed(words.source_sentence(hidden, index)), width="stretch")
            answer.remedy_button(removal(study.prepared, hidden.result, index), f"source_{index}")
    st.caption(
        "A source is a sum of the channels. The search picked this plane, so B̂₂ is far out even "
        "by chance; the p-value comes from samples that it didn't see."
    )


def _ranking(study: Study) -> None:
    st.subheader("Each channel alone", anchor=False)
    ranked = study.ranking or computing.part("ranking", study)
    chart(ranking_figure(ranked), "ranking", "The channels with the largest effects")
    st.markdown(display.as_typed(words.channels_sentence(ranked)))
    table, key = words.channels_table(ranked), f"ranked {workspace().choices.depth}"
    st.dataframe(
        [dict(zip(table.header, row, strict=True)) for row in table.rows],
        height="content" if len(ranked) <= 8 else 320,
        hide_index=True,
        key=key,
        on_select=partial(_test_alone, key, [channel.name for channel in ranked]),
        selection_mode="single-cell",
    )
    st.caption(f"Click a row to test that channel. {words.EFFECT}")


def _test_alone(key: str, names: list[str]) -> None:
    for row, _ in st.session_state[key]["selection"]["cells"]:
        workspace().change("preparation", channels=(names[row],))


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
