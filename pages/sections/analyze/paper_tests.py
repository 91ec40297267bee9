"""The paper's tests, and the evidence behind the verdict."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mardia_core.analysis.blocks import Chart, Folded, Notes
from mardia_core.analysis.study import Study
from mardia_core.stats.parts import leading_part
from mardia_core.stats.verdict import NormalityResult
from mardia_core.topics import closed_form, evidence, false_alarms
from mardia_core.topics.telling import body_of
from mardia_core.topics.verdict import LIMITS
from pages.sections.analyze import computing
from pages.sections.analyze.drawing import draw, heading
from pages.sections.analyze.fields import progress_bar, view_box, view_switch, viewed
from pages.serving.workspace import workspace
from pages.widgets import recorded_noise
from pages.widgets.charts import chart

_MOST_DRAWS = 199_999
_SIMULATED_UNASKED = 16  # channels; the work grows with their square, to 20 s for 64


def closed_forms(study: Study) -> None:
    def kept(slow: Chart) -> None:
        key = study.settings.reading, study.settings.preparation
        chart(workspace().remember(slow.name, key, slow.draw), slow.name, slow.description)

    draw(
        body_of(computing.outcome(closed_form.TOPIC, study), study),
        charts={"autocorrelation": kept},
    )


def false_alarms_on_this_noise(study: Study) -> None:
    heading(false_alarms.TOPIC)
    slow = len(study.prepared.names) > _SIMULATED_UNASKED
    label = "Simulate them (slow with so many channels)"
    if slow and not st.toggle(label, **viewed("simulate_noise", False)):
        return
    outcome = computing.outcome(false_alarms.TOPIC, study)
    draw(body_of(outcome, study))
    if not outcome.refusal:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            names = study.prepared.names
            channel = names[0]
            if len(names) > 1:
                help = "The channel that hides the signal, and that comes first in False alarms."
                channel = view_box("Channel", "noise_channel", names, channel, width=200, help=help)
            recorded_noise.links(study, channel)


def evidence_for_the_verdict(study: Study) -> None:
    if study.verdict is None:
        return
    heading(evidence.TOPIC)
    outcome = computing.outcome(evidence.TOPIC, study)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        view = _view(study.verdict)
        _offer_more_draws(study.verdict)
    if not outcome.result.found:
        with progress_bar(evidence.TOPIC.doing) as progress:
            outcome.result.gather(progress)
    draw(body_of(outcome, replace(study, options={"view": view})))
    draw([Folded("Limits of the method", [Notes(LIMITS)])])


def _view(verdict: NormalityResult) -> str:
    views = list(dict.fromkeys(part.view for part in verdict.parts))
    if len(views) == 1:
        return views[0]
    return view_switch(
        "View",
        "evidence_view",
        views,
        leading_part(verdict).view,
        format_func=str.capitalize,
        help="The signal as recorded, or what its past can't predict.",
    )


def _offer_more_draws(verdict: NormalityResult) -> None:
    if verdict.at_floor and verdict.max_draws < _MOST_DRAWS:
        draws = min(10 * verdict.max_draws + 9, _MOST_DRAWS)
        st.button(
            "Draw more",
            on_click=partial(workspace().change, "testing", draws=draws),
            help="No surrogate was as extreme, so the p-value is a bound. This draws up to "
            f"{draws:,} surrogates, and takes ten times as long.",
        )
