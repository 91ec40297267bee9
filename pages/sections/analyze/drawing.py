"""Draw a topic's blocks on the page."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from mardia_core.analysis.blocks import (
    Answer,
    Block,
    Chart,
    Code,
    Folded,
    Heading,
    Notes,
    Offer,
    Refusal,
    Row,
    Sentence,
)
from mardia_core.analysis.study import Study
from mardia_core.tables import Table
from mardia_core.topics.telling import body_of
from mardia_core.topics.topic import EachChannel, Topic
from pages.sections.analyze import computing
from pages.sections.analyze.answer import remedy_button
from pages.sections.analyze.fields import view_box
from pages.widgets import display
from pages.widgets.charts import chart


def plain(topic: Topic[Any], study: Study) -> None:
    """For a topic that has no controls of its own."""
    if isinstance(topic.run, EachChannel):
        heading(topic)
        channel = one_channel(study, f"{topic.key}_channel")
        draw(body_of(computing.outcome(topic, study, channel), study))
    elif body := body_of(computing.outcome(topic, study), study):
        heading(topic)
        draw(body)


def heading(topic: Topic[Any]) -> None:
    if topic.title != topic.tab:
        draw([Heading(topic.title)])


def one_channel(study: Study, key: str) -> str:
    """At first, the one in which the first cause is strongest."""
    names = study.prepared.names
    if len(names) == 1:
        return names[0]
    causes = study.diagnosis.causes if study.diagnosis else ()
    usual = causes[0].channels[0] if causes else names[0]
    return view_box("Channel", key, names, usual, width=240)


def draw(
    blocks: Iterable[Block],
    *,
    charts: Mapping[str, Callable[[Chart], None]] | None = None,
    tables: Mapping[str, Callable[[Table], None]] | None = None,
) -> None:
    """`charts` and `tables` draw, by name, those that are controls too."""
    for block in blocks:
        if isinstance(block, Chart) and charts and block.name in charts:
            charts[block.name](block)
        elif isinstance(block, Table) and tables and block.name in tables:
            tables[block.name](block)
        else:
            _draw(block, partial(draw, charts=charts, tables=tables))
        if isinstance(block, Chart) and block.caption:
            st.caption(display.as_typed(block.caption))


def _draw(block: Block, draw_inner: Callable[[Iterable[Block]], None]) -> None:
    match block:
        case Answer() | Table():
            display.block(block)
        case Notes(sentences):
            display.notes(sentences)
        case Heading(text):
            st.subheader(display.as_typed(text), anchor=False)
        case Sentence(text, "aside"):
            st.caption(display.as_typed(text))
        case Sentence(text, "lead"):
            st.markdown(f"**{display.as_typed(text)}**")
        case Sentence(text):
            st.markdown(display.as_typed(text))
        case Refusal(text):
            st.info(display.as_typed(text))
        case Code(text):
            st.code(text, wrap_lines=True)
        case Chart():
            chart(block.draw(), block.name, block.description)
        case Row(charts):
            for column, one in zip(st.columns([c.width for c in charts]), charts, strict=True):
                with column:
                    draw_inner([one])
        case Offer(text, remedy):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(display.as_typed(text), width="stretch")
                if remedy:
                    remedy_button(remedy, f"offer {text}")
        case Folded(title, inner):
            with st.expander(display.as_typed(title)):
                draw_inner(inner)
