"""The ranking of the channels and the map of their pairs, in which a click picks channels."""

from functools import partial

import streamlit as st

from mardia_core.analysis.blocks import Chart
from mardia_core.analysis.study import Study
from mardia_core.figures.evidence import cloud_figure
from mardia_core.figures.locating import most_telling_cell
from mardia_core.stats.pairs import ChannelMap
from mardia_core.tables import Table
from mardia_core.text import quoted
from mardia_core.topics import pairs, ranking
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, heading
from pages.serving.workspace import workspace
from pages.widgets.charts import chart, clicked, selectable_chart
from pages.widgets.display import as_typed

_QUICK_MAP = 2e7  # samples in all pairs together
_NARROW_MAP = 16  # channels, up to which there is room beside it


def each_alone(study: Study) -> None:
    if len(study.prepared.names) > 1:
        heading(ranking.TOPIC)
        draw(body_of(computing.outcome(ranking.TOPIC, study), study), tables={"ranking": _ranked})


def way_back(study: Study) -> None:
    """From some channels to those that they were picked among."""
    space, chosen = workspace(), study.settings.preparation.channels
    if chosen is None or len(chosen) == len(study.recording.channels):
        return
    earlier = (step.settings.preparation.channels for step in reversed(space.choices.steps))
    wider = next((some for some in earlier if some is None or set(some) > set(chosen)), None)
    with st.container(horizontal=True, vertical_alignment="center"):
        verb = "is" if len(chosen) == 1 else "are"
        st.markdown(as_typed(f"Only {quoted(chosen)} {verb} tested now."), width="stretch")
        label = f"Back to the {len(wider)} channels" if wider else "Back to all channels"
        st.button(label, on_click=partial(space.change, "preparation", channels=wider))


def _test_only(names: tuple[str, ...]) -> None:
    workspace().change("preparation", channels=names)
    workspace().view.wants_the_answer = True


def _ranked(table: Table) -> None:
    st.caption("Click a row of the table to test that channel.")
    key = f"ranked {workspace().choices.depth}"
    st.dataframe(
        [dict(zip(table.header, row, strict=True)) for row in table.rows],
        height="content" if len(table.rows) <= 8 else 320,
        hide_index=True,
        key=key,
        on_select=partial(_test_alone, key, [row[0] for row in table.rows]),
        selection_mode="single-cell",
    )


def _test_alone(key: str, names: list[str]) -> None:
    for row, _ in st.session_state[key]["selection"]["cells"]:
        _test_only((names[row],))


def in_pairs(study: Study) -> None:
    p = len(study.prepared.names)
    if p == 1:
        return
    if not computing.known(pairs.TOPIC, study):
        tests = f"{p * (p + 1) // 2:,} tests"
        if p * study.prepared.values.size > _QUICK_MAP or p > _NARROW_MAP:
            tests += ", which may take minutes"
        offer = st.empty()
        if not offer.button(f"Test every pair too ({tests})"):
            return
        offer.empty()
    heading(pairs.TOPIC)
    outcome = computing.outcome(pairs.TOPIC, study)
    draw(body_of(outcome, study), charts={"pairs": partial(_map, outcome.result, study)})


def _map(found: ChannelMap, study: Study, heat_map: Chart) -> None:
    names = study.prepared.names
    narrow = len(names) <= _NARROW_MAP
    left, right = st.columns([3, 2]) if narrow else (st.container(), st.container())
    with left:
        pick = partial(_pick_a_cell, heat_map.name, names)
        selectable_chart(heat_map.draw(), heat_map.name, heat_map.description, "points", pick)
        st.caption("Click a cell to see it.")
    chosen = workspace().view.chosen.get("pairs_cell")
    if not chosen or not set(chosen) <= set(names):
        chosen = _channels_of(names, *most_telling_cell(found))
    with right:
        figure = cloud_figure(study.prepared, chosen, study.settings.testing.embed_stride)
        chart(figure, "pair", "The channels of the cell chosen")
        st.button(
            "Analyze only this channel" if len(chosen) == 1 else "Analyze only this pair",
            on_click=partial(_test_only, chosen),
        )


def _pick_a_cell(chart_name: str, names: tuple[str, ...]) -> None:
    cell = clicked(chart_name)
    chosen = None if cell is None else _channels_of(names, *divmod(cell, len(names)))
    workspace().view.chosen["pairs_cell"] = chosen


def _channels_of(names: tuple[str, ...], row: int, column: int) -> tuple[str, ...]:
    return tuple(dict.fromkeys((names[column], names[row])))
