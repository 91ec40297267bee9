"""The controls of the tails: which channel, of what, and how rare a level."""

from dataclasses import replace

import streamlit as st

from mardia_core import typed
from mardia_core.analysis.study import Study
from mardia_core.tails.profile import RARITIES, Tails
from mardia_core.topics.tails import OF_INNOVATIONS, OF_VALUES, usual_rarity
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, one_channel
from pages.widgets import display
from pages.widgets.display import Place

_VIEWS = {"values": OF_VALUES, "innovations": OF_INNOVATIONS}


def tails(study: Study) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        name = one_channel(study, "tails_channel")
        view = st.segmented_control(
            "Of the",
            list(_VIEWS),
            default="values",
            required=True,
            format_func=str.capitalize,
            key="tails_view",
            help="Innovations are the part of each sample that its past can't predict.",
        )
    outcome = computing.outcome(_VIEWS[view], study, name)
    if not outcome.refusal:
        study = replace(study, options=_options(outcome.result, row))
    draw(body_of(outcome, study))


def _options(found: Tails, row: Place) -> dict[str, float | None]:
    rarity = row.selectbox(
        "Passed once in",
        RARITIES,
        RARITIES.index(usual_rarity(found)),
        format_func=lambda rarity: f"{rarity:,} samples",
        filter_mode=None,
        width=190,
    )
    label = f"Or a level ({found.unit})" if found.unit else "Or a level"
    text = row.text_input(display.as_typed(label), key="tails_level", width=150)
    level = read[0] if (read := typed.amount(text, {"": 1.0})) else None
    if level is None and text.strip():
        display.error(typed.refusal("level", text, "Give a number, such as 4.5 or -2e-3."))
    return {"once_in": rarity, "level": level}
