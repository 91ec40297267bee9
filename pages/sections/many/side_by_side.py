"""Two recordings, or two stretches of one, laid over each other."""

from functools import partial

import streamlit as st

from mardia_core.errors import InputError
from mardia_core.preparation.prepared import Prepared
from mardia_core.render.survey import comparison_blocks
from mardia_core.surveys.comparing import compare, stretch_of
from pages.sections.analyze.drawing import draw
from pages.sections.analyze.fields import one_of
from pages.sections.many.choosing import kept
from pages.serving.folder import Folder, Side


def side_by_side(folder: Folder) -> None:
    usual = folder.names[0], folder.names[-1]
    controls = zip("AB", folder.sides, usual, st.columns(2), strict=True)
    names = []
    for label, side, name, column in controls:
        with column.container(horizontal=True):
            names.append(_side_controls(folder, label, side, name))
    first, second = map(partial(_stretch, folder), "AB", folder.sides, names)
    channel = folder.channel if folder.channel in first.names else first.names[0]
    if len(first.names) > 1:
        field = kept(folder, "channel", channel, "compared_channel")
        st.selectbox("Channel", width=300, **one_of(first.names, field))
    draw(comparison_blocks(compare(first, second, channel)))


def _side_controls(folder: Folder, label: str, side: Side, usual: str) -> str:
    name = side.name if side.name in folder.names else usual
    st.selectbox(label, **one_of(folder.names, kept(side, "name", name, f"file_{label}")))
    field = kept(side, "start", side.start, f"from_{label}")
    st.text_input("From", placeholder="start", width=100, **field)
    st.text_input(
        "To", placeholder="end", width=100, **kept(side, "stop", side.stop, f"to_{label}")
    )
    return name


def _stretch(folder: Folder, label: str, side: Side, name: str) -> Prepared:
    entry, settings = folder.entries[folder.names.index(name)], folder.settings
    try:
        return stretch_of(entry, settings, side.start.strip(), side.stop.strip())
    except InputError as problem:
        raise InputError(f"{label}: {problem}") from None
