"""A page shows what its address says, and only the visitor's changes write one."""

import pytest
import streamlit as st

from pages.widgets import navigation
from tests.app.driver import field, go_to, press, run, text_of, visit

pytestmark = pytest.mark.usefixtures("no_background_work")


@pytest.mark.parametrize(
    ("page", "query", "shown"),
    [
        ("copulas", {"family": "gumbel", "ar": "0.80"}, {"family": "Gumbel", "ar": 0.8}),
        ("detection", {"N": "500.0", "verdict": "False"}, {"n": 500, "verdict": False}),
        ("start", {"step": "tails", "law": "LAPLACE"}, {"step": "Tails", "law": "Laplace"}),
        ("paper", {"section": "formulas"}, {"section": "Formulas"}),
    ],
)
def test_a_link_is_read_in_any_case_and_left_as_it_is(page, query, shown):
    app = visit(page, **query)
    assert {key: app.session_state[key] for key in shown} == shown
    assert app.query_params == query
    assert not app.warning


@pytest.mark.parametrize(
    ("page", "key", "text", "said"),
    [
        ("false_alarms", "n", "999999999", "from 50 to 5000. The page shows its default, 1000"),
        ("false_alarms", "channels", "2.5", "a whole number from 1 to 8"),
        ("false_alarms", "alpha", "nan", "a number from 0.01 to 0.2"),
        ("false_alarms", "seed", "-3", "from 0 to 999999"),
        ("false_alarms", "verdict", "", "true or false"),
        ("copulas", "family", "*Joe*", r"\*Joe\*”, but family takes one of Clayton, Gumbel"),
        ("copulas", "famly", "Gumbel", "settings are family, "),
        ("analyze", "example", "eeg", "none of earthquake"),
        ("analyze", "start", "soon", "isn't a number of seconds"),
    ],
)
def test_a_link_that_cannot_be_followed_says_why(page, key, text, said):
    app = visit(page, **{key: text})
    assert said in app.warning[0].value
    assert app.query_params == {key: text}
    assert app.get("plotly_chart")


def test_a_change_writes_what_differs_from_the_defaults():
    app = run(visit("false_alarms", n="oops", seed="4").slider(key="ar").set_value(0.5))
    assert app.query_params == {"ar": "0.5", "seed": "4"}
    assert not app.warning
    run(app.menu_button(key="preset").click("Four channels"))
    assert app.query_params == {"ar": "0.9", "channels": "4", "seed": "4"}
    assert press(app, "Reset").query_params == {}


def test_a_change_that_crossed_the_last_address_keeps_both():
    app = run(visit("false_alarms").slider(key="ar").set_value(0.5))
    app.query_params = {}
    assert run(app.slider(key="n").set_value(100)).query_params == {"ar": "0.5", "n": "100"}


@pytest.mark.parametrize(
    ("change", "written"),
    [
        (lambda app: run(app.slider(key="ar").set_value(0.5)), {"ar": "0.5"}),
        (lambda app: press(app, "New sample"), {"seed": "1"}),
    ],
    ids=["slider", "button"],
)
def test_a_change_survives_a_run_that_is_cut_short(change, written, monkeypatch):
    app, write = visit("false_alarms"), navigation.write

    def cut_short(query):
        monkeypatch.setattr(navigation, "write", write)
        st.rerun()

    monkeypatch.setattr(navigation, "write", cut_short)
    assert change(app).query_params == written


def test_no_setting_follows_to_another_page():
    app = run(visit("false_alarms").slider(key="ar").set_value(0.99))
    assert field(go_to(app.switch_page("pages/copulas.py")).slider, "ar").value == 0.8


def test_analyze_returns_to_an_earlier_address_without_rewriting_it():
    app = visit("analyze")
    first = text_of(app)
    run(field(app.selectbox, "source").set_value("climate"))
    assert app.query_params == {"example": "climate"}
    second = text_of(app)
    assert (text_of(go_to(app)), app.query_params) == (first, {})
    assert text_of(go_to(app, example="climate")) == second != first
