"""What it costs to assume Gaussian, and what to assume instead."""

import streamlit as st

from mardia_core import typed
from mardia_core.analysis import tails_words
from mardia_core.analysis.study import Study, series_for_tails, tails_for
from mardia_core.figures.tails import exceedance_figure, normal_qq_figure
from mardia_core.tails.profile import RARITIES, passes
from pages.sections.analyze import computing
from pages.widgets import display
from pages.widgets.charts import chart


def tails(study: Study) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        name = one_channel(study, "tails_channel")
        view = st.segmented_control(
            "Of the",
            ["values", "innovations"],
            default="values",
            required=True,
            format_func=str.capitalize,
            key="tails_view",
            help="Innovations are the part of each sample that its past can't predict.",
        )
    known = computing.part("tails", study)
    if (name, view) not in known:
        known[name, view] = tails_for(study, name, view)
    found = known[name, view]
    with row:
        rarity = st.selectbox(
            "Passed once in",
            RARITIES,
            RARITIES.index(tails_words.usual_rarity(found)),
            format_func=lambda rarity: f"{rarity:,} samples",
            filter_mode=None,
            width=190,
        )
        label = "Or a level" + f" ({found.unit})" * bool(found.unit)
        text = st.text_input(display.as_typed(label), key="tails_level", width=150)
    level = read[0] if (read := typed.amount(text, {"": 1.0})) else None
    left, right = st.columns([3, 2])
    with left:
        figure = exceedance_figure(found, rarity if level is None else None, level)
        chart(figure, "exceedance", "How often each level is passed, in both tails")
    with right:
        chart(normal_qq_figure(found), "normal_qq", "Normal Q-Q plot")
    said = tails_words.cost_sentence(found, rarity)
    if level is not None:
        counts = passes(series_for_tails(study, name, view), found, level)
        said = tails_words.level_sentence(found, level, *counts)
    elif text.strip():
        display.error(typed.refusal("level", text, "Give a number, such as 4.5 or -2e-3."))
    st.markdown(f"**{display.as_typed(said)}**")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        display.table(tails_words.figures_table(found))
    with right:
        st.subheader("What to assume instead", anchor=False)
        st.markdown(display.as_typed(tails_words.law_sentence(found, study.diagnosis)))
        st.code(f"law = {found.law.code}", wrap_lines=True)


def one_channel(study: Study, key: str) -> str:
    """At first, the one in which the first cause is strongest."""
    names = study.prepared.names
    if len(names) == 1:
        return names[0]
    causes = study.diagnosis.causes if study.diagnosis else ()
    first = names.index(causes[0].channels[0]) if causes else 0
    return st.selectbox("Channel", names, first, key=key, width=240)
