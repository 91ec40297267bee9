import json

import pytest

from pages.sections.lesson import steps as lesson
from tests.app.driver import PAGES, press, run, sweep_controls, text_of, visit

pytestmark = pytest.mark.usefixtures("no_background_work")
SIMULATIONS = ["false_alarms", "copulas", "detection"]
VIEWS = [
    *((page, {}) for page in SIMULATIONS),
    *(("start", {"step": step.name}) for step in lesson.STEPS),
    *(("copulas", {"family": family}) for family in ("Gumbel", "Frank", "Student", "Gaussian")),
    ("paper", {"section": "Misprint"}),
]


def curves(app):
    traces = (t for chart in app.get("plotly_chart") for t in json.loads(chart.proto.spec)["data"])
    return {t["name"]: t["line"]["color"] for t in traces if t.get("mode") == "lines+markers"}


@pytest.mark.parametrize("page", PAGES)
def test_each_page_is_useful_on_first_load(page):
    app = visit(page)
    assert app.get("plotly_chart")
    assert not app.error
    assert "is Gaussian" not in text_of(app)
    controls = (*app.slider, *app.selectbox, *app.number_input, *app.toggle, *app.multiselect)
    assert [control.label for control in controls if not control.help] == []


@pytest.mark.parametrize(("page", "query"), VIEWS, ids=str)
def test_every_control_goes_to_both_ends(page, query):
    app = visit(page, **query)
    if "family" in query:
        slider = app.slider[0]
        for value in (slider.min, slider.max):
            for construction in ("Frailty", "Conditional"):
                app.selectbox(key="construction").set_value(construction)
                run(app.slider[0].set_value(value))
    else:
        sweep_controls(app)
    assert app.get("plotly_chart")


@pytest.mark.parametrize("page", SIMULATIONS)
def test_presets_new_sample_and_reset(page):
    app = visit(page)
    first = text_of(app)
    for preset in app.menu_button(key="preset").options:
        assert not run(app.menu_button(key="preset").click(preset)).error
    assert press(app, "New sample").number_input(key="seed").value == 1
    assert text_of(press(app, "Reset")) == first


@pytest.mark.parametrize("page", SIMULATIONS)
def test_the_verdict_is_a_fourth_curve_and_tests_keep_their_colors(page):
    expected = {"B̂₁ iid": "#E69F00", "B̂₁": "#2F8FD5", "B̂₂": "#009E73"}
    assert curves(visit(page)) == expected
    assert curves(visit(page, verdict="true", n="100")) == expected | {"Verdict": "#CC79A7"}


def test_a_link_sets_the_controls_and_bad_values_fall_back():
    app = visit("false_alarms", ar="0.5", n="999999999", channels="many", alpha="nan", seed="-3")
    assert [app.slider(key=key).value for key in ("ar", "n", "channels", "alpha")] == [
        0.5,
        1000,
        1,
        0.05,
    ]
    assert app.number_input(key="seed").value == 0


def test_unstable_coefficients_get_a_message_and_no_old_results():
    app = visit("false_alarms")
    run(app.slider(key="ar2").set_value(0.5))
    assert "unstable" in app.error[0].value
    assert not app.get("plotly_chart")


def test_a_preset_of_the_paper_page_opens_its_section():
    app = run(visit("paper").menu_button(key="preset").click("Equal colors: the formulas agree"))
    assert app.slider(key="second_ar").value == 0.8


def test_changing_a_control_ends_a_pause():
    app = press(visit("detection"), "Pause")
    assert app.button(key="resume").label == "Resume"
    assert run(app.slider(key="noise_ar").set_value(0.5)).button(key="pause").label == "Pause"


def test_a_sample_sent_to_analyze_gives_the_same_statistic():
    app = visit("detection", seed="5")
    shown = text_of(app).split("B̂₁ iid  ")[1].split()[0]
    app = press(app, "Send the sample to Analyze")
    app.session_state["analysis_tab"] = "The paper's tests"
    assert run(app).title[0].value == "Is it Gaussian?"
    assert float(text_of(app).split("B̂₁ iid  ")[1].split()[0]) == pytest.approx(
        float(shown), abs=6e-4
    )


def test_the_lesson_builds_the_histogram():
    app = press(press(visit("start"), "Take the five-minute lesson"), "Next")
    assert "of 2 Gaussian records" in text_of(press(app, "Draw one"))
    assert "of 1,000 Gaussian records" in text_of(press(app, "Draw 1000"))


def test_the_lessons_seismogram_does_what_its_text_says():
    assert "No evidence against" in text_of(visit("start", step="Earthquake"))
    assert "**Evidence against" in text_of(visit("start", step="Earthquake", onset="200"))


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        ("Table 1", "98.9"),
        ("Detection", "300 ratios"),
        ("Formulas", "p(p+2)"),
        ("Misprint", "7.8927"),
    ],
)
def test_the_papers_sections(section, expected):
    assert expected in text_of(visit("paper", section=section))
