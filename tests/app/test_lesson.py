"""The lesson asks before it reveals."""

import json
import re

import pytest

from pages.sections.lesson.steps import STEPS
from tests.app.driver import field, follow, go_to, press, run, text_of, visit

ASKING = [step for step in STEPS if step.question]


def charts(app):
    return " ".join(
        json.dumps(json.loads(chart.proto.spec), ensure_ascii=False)
        for chart in app.get("plotly_chart")
    )


@pytest.mark.parametrize("step", ASKING, ids=lambda step: step.name)
def test_nothing_gives_the_answer_away_until_it_is_asked_for(step):
    app = visit("start", step=step.name, drawn="1000")
    assert app.header[0].value.endswith(step.asking)
    assert step.question in text_of(app)
    assert step.answer not in text_of(app)
    assert not re.search(r"\*\*\d", text_of(app))
    assert charts(app)
    assert not re.search("rejects|Kurtosis|Onset|Whitened|Swing|Rejection|circle-open", charts(app))

    app = go_to(app, step=step.name, reveal="true")
    assert app.header[0].value.endswith(step.title)
    assert step.answer in text_of(app)
    assert step.question not in text_of(app)


def test_the_answer_is_in_the_address_until_another_step_opens():
    def address(app):
        return app.session_state["address_shown"]

    app = press(visit("start", step="Tails"), "Show the answer")
    assert address(app) == {"step": "Tails", "reveal": "true"}
    assert "reveal" in address(run(field(app.selectbox, "law").set_value("Student")))
    assert "reveal" not in address(press(app, "Hide the answer"))
    assert "reveal" not in address(press(press(app, "Show the answer"), "Next"))
    app = go_to(app, step="Tails", reveal="true")
    app = run(field(app.get("button_group"), "step").set_value("Fix"))
    assert address(app) == {"step": "Fix"}


@pytest.mark.parametrize("term", ["AR", "B̂₁", "B̂₂", "copula"])
def test_a_term_is_explained_where_it_first_appears(term):
    first = next(step for step in STEPS if term in step.setting + step.question + step.answer)
    assert f"**{term}**" in first.setting


def test_only_the_verdict_has_innovations():
    told = {step.name: step.title + step.setting + step.question + step.answer for step in STEPS}
    assert [name for name, text in told.items() if "innovations" in text] == ["Causes"]


def test_the_swings_stay_in_view_and_the_logarithm_goes_to_analyze():
    app = visit("start", step="Transforms", scale="Its logarithm", reveal="true")
    assert "Low to high" in charts(app)
    space = follow(app, "Open this in Analyze").session_state.workspace
    assert space.settings.preparation.transform == "log"
