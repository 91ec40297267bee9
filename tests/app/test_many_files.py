import json

from mardia_core.surveys.example import simulated_run
from tests.app.driver import field, run, text_of, visit


def test_the_example_says_that_it_is_simulated_and_when_the_wear_began():
    app = visit("many_files")
    assert "This example is simulated" in text_of(app)
    assert "A lasting change began" in text_of(app)
    points = json.loads(app.get("plotly_chart")[0].proto.spec)["data"][-1]
    assert points["text"] == [name for name, _ in simulated_run()]


def test_a_baseline_that_cannot_work_is_refused_and_can_be_put_right():
    app = visit("many_files")
    app = run(field(app.number_input, "many_first").set_value(61))
    assert "at most the 60" in app.error[0].value
    app = run(field(app.selectbox, "many_kind").set_value("The bulk"))
    assert not app.error
    assert "stand out from the bulk" in text_of(app)


def test_two_stretches_side_by_side():
    app = visit("many_files")
    app.session_state["many_files_tab"] = "Side by side"
    assert "B differs from A: its level is" in text_of(run(app))
    app.session_state["many_files_tab"] = "Side by side"
    assert run(app.text_input("from B").set_value("soon")).error
