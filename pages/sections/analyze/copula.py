"""The controls of the copula: which pair, of what, and which joint extremes."""

from dataclasses import replace
from typing import Any

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.dependence.corners import CORNERS
from mardia_core.dependence.result import CopulaFit
from mardia_core.dependence.series import VIEWS
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.transforms import is_differenced
from mardia_core.topics.copula import TAILS, TOPIC, chosen_corner, usual_view
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, heading
from pages.sections.analyze.fields import marked, view_box, view_switch, viewed
from pages.serving.workspace import workspace
from pages.widgets.copula_settings import open_in_copulas

_CORNERS = {
    "low-low": "Both low",
    "high-high": "Both high",
    "low-high": "Low and high",
    "high-low": "High and low",
}


def dependence(study: Study) -> None:
    if len(study.prepared.names) == len(study.recording.channels) == 1:
        return
    heading(TOPIC)
    row = st.container(horizontal=True, vertical_alignment="bottom")
    options: dict[str, Any] = {}
    if len(study.prepared.names) > 1:
        with row:
            pair = _pair(study.prepared.names)
            options = {"copula_pair": pair, "copula_of": _view(study.prepared, pair)}
    outcome = computing.outcome(TOPIC, replace(study, options=options))
    if not outcome.refusal:
        with row:
            options |= _extremes(outcome.result)
    draw(body_of(outcome, computing.with_options(study, options)))
    if not outcome.refusal:
        open_in_copulas(outcome.result)


def _pair(names: tuple[str, ...]) -> tuple[str, ...] | None:
    if len(names) == 2:
        return None
    kept = workspace().view.chosen
    kept["copula_pair"] = [name for name in kept.get("copula_pair", []) if name in names]
    chosen = st.multiselect(
        "Pair",
        max_selections=2,
        placeholder="The least Gaussian",
        help="Choose two channels. Until then, every pair is searched, allowing for their number.",
        width=280,
        **marked(names, viewed("copula_pair", [])),
    )
    return tuple(chosen) if len(chosen) == 2 else None


def _view(data: Prepared, pair: tuple[str, ...] | None) -> str | None:
    usual, labels = usual_view(data, pair), {view: view.capitalize() for view in VIEWS}
    if usual == "values" and is_differenced(data.recipe.transform):
        labels["values"] = labels.pop("returns")  # they were taken already
    view = view_switch(
        "Of the",
        "copula_of",
        list(labels),
        usual,
        format_func=labels.__getitem__,
        help="Returns are the changes from sample to sample, of the logarithm if the channels are "
        "positive. Innovations are the part of each sample that the past can't predict.",
    )
    return None if view == usual else view


def _extremes(fit: CopulaFit) -> dict[str, Any]:
    usual = chosen_corner(fit)
    corner = view_box(
        "Corner",
        "copula_corner",
        list(CORNERS),
        usual.corner,
        format_func=_CORNERS.__getitem__,
        filter_mode=None,
        width=160,
    )
    tail = view_box(
        "Rarity",
        "copula_tail",
        TAILS,
        100 * usual.rarity,
        format_func=lambda tail: f"{tail:g}%",
        help="The share of each channel's samples that count as extreme.",
        filter_mode=None,
        width=110,
    )
    return {"copula_corner": corner, "copula_tail": tail}
