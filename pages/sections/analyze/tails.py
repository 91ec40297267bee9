"""The controls of the tails: which channel, of what, and how rare a level."""

from dataclasses import replace

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.analysis.tails import in_own_time, level_from, rarity_from
from mardia_core.errors import InputError
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import RARITIES, usual_rarity
from mardia_core.topics.listed import TOPICS
from mardia_core.topics.running import Analysis
from mardia_core.topics.tails import OF_INNOVATIONS, OF_VALUES
from mardia_core.topics.telling import body_of
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, one_channel
from pages.sections.analyze.fields import view_box, view_switch, viewed
from pages.serving.workspace import workspace
from pages.widgets import display

_VIEWS = {"values": OF_VALUES, "innovations": OF_INNOVATIONS}


def tails(study: Study) -> None:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        name = one_channel(study, "tails_channel")
        view = view_switch(
            "Of the",
            "tails_view",
            list(_VIEWS),
            "values",
            format_func=str.capitalize,
            help="Innovations are the part of each sample that its past can't predict.",
        )
    workspace().view.chosen["tails_shown"] = name
    outcome = computing.outcome(_VIEWS[view], study, name)
    if not outcome.refusal:
        with row:
            _rarity_and_level(outcome.result, study)
        options, problems = _options(study, name)
        for problem in problems:
            display.error(problem)
        study = replace(study, options=options)
    draw(body_of(outcome, study))


def as_chosen(analysis: Analysis) -> Analysis:
    """With the tails as their tab showed them last, and not with all that it has ever shown."""
    study, chosen = analysis.study, workspace().view.chosen
    outcomes = [one for one in analysis.outcomes if one.topic not in _VIEWS.values()]
    if (name := chosen.get("tails_shown")) in study.prepared.names:
        outcomes.append(computing.outcome(_VIEWS[chosen.get("tails_view", "values")], study, name))
        outcomes.sort(key=lambda one: TOPICS.index(one.topic))
        study = replace(study, options={**study.options, **_options(study, name)[0]})
    return replace(analysis, study=study, outcomes=tuple(outcomes))


def _rarity_and_level(found: Tails, study: Study) -> None:
    usual, chosen = usual_rarity(found), workspace().view.chosen
    labels: dict[int | str, str] = {one: in_own_time(study.prepared, one) for one in RARITIES}
    if given := chosen.get("tails_rarity"):
        try:
            chosen["tails_rarity"] = rarity = rarity_from(given, study.prepared)
            labels[rarity] = in_own_time(study.prepared, rarity)
        except InputError:  # it stays as it was typed, above the reason
            labels[given] = str(given)
    view_box(
        "Passed once in",
        "tails_rarity",
        list(labels),
        usual,
        format_func=lambda rarity: labels.get(rarity, str(rarity)),
        accept_new_options=True,
        help="Choose one, or type a number of samples, such as 250, or a time, such as 50 years.",
        width=320 if study.prepared.sample_rate else 200,
    )
    title = f"A level of your own ({found.unit})" if found.unit else "A level of your own"
    st.text_input(display.as_typed(title), width=200, **viewed("tails_level", ""))


def _options(study: Study, channel: str) -> tuple[dict[str, float], list[InputError]]:
    """The choices that can be read, and what is wrong with the others."""
    chosen = workspace().view.chosen
    options: dict[str, float] = {}
    problems = []
    try:
        if chosen.get("tails_rarity"):
            options["once_in"] = rarity_from(chosen["tails_rarity"], study.prepared)
    except InputError as problem:
        problems.append(problem)
    try:
        if chosen.get("tails_level", "").strip():
            options["level"] = level_from(chosen["tails_level"], study.prepared, channel)
    except InputError as problem:
        problems.append(problem)
    return options, problems
