import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import complete
from mardia_core.text import percent
from pages.sections.lesson.steps import STEPS
from pages.widgets import sentences
from tests.app.driver import (
    PAGES,
    field,
    follow,
    go_to,
    press,
    run,
    sweep_controls,
    text_of,
    unpacked,
    visit,
)

pytestmark = pytest.mark.usefixtures("no_background_work")
SIMULATIONS = ["false_alarms", "copulas", "detection"]
VIEWS = [
    *((page, {}) for page in SIMULATIONS),
    *(("start", {"step": step.name, "reveal": "true"}) for step in STEPS),
    *(("copulas", {"family": family}) for family in ("Gumbel", "Frank", "Student", "Gaussian")),
    ("paper", {"section": "Misprint"}),
]


def curves(app):
    traces = (t for chart in app.get("plotly_chart") for t in json.loads(chart.proto.spec)["data"])
    return {
        t["name"]: t["line"]["color"]
        for t in traces
        if t.get("mode") == "lines+markers" and t["name"]
    }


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
    charts = 1 if page == "start" else len(app.get("plotly_chart"))

    def has_its_charts(app):
        assert len(app.get("plotly_chart")) >= charts > 0
        assert not app.error

    if "family" in query:
        slider = app.slider[0]
        for value in (slider.min, slider.max):
            for construction in ("Frailty", "Conditional"):
                app.selectbox(key="construction").set_value(construction)
                has_its_charts(run(app.slider[0].set_value(value)))
    else:
        sweep_controls(app, has_its_charts)


@pytest.mark.parametrize("page", SIMULATIONS)
def test_presets_new_sample_and_reset(page):
    app = visit(page)
    first = text_of(app)
    for preset in app.menu_button(key="preset").options:
        assert not run(app.menu_button(key="preset").click(preset)).error
    assert field(press(app, "New sample").number_input, "seed").value == 1
    assert text_of(press(app, "Reset")) == first


@pytest.mark.parametrize("page", SIMULATIONS)
def test_the_verdict_is_a_fourth_curve_and_tests_keep_their_colors(page):
    expected = {"B̂₁ iid": "#E69F00", "B̂₁": "#2F8FD5", "B̂₂": "#009E73"}
    assert curves(visit(page)) == expected
    assert curves(visit(page, verdict="true", n="100")) == expected | {"Verdict": "#CC79A7"}


@pytest.mark.parametrize("page", ["false_alarms", "detection"])
def test_the_published_tests_are_extra_curves_with_colors_of_their_own(page):
    usual, query = curves(visit(page)), {"n": "100", "records": "100"}
    assert list(curves(visit(page, shapiro="true", **query))) == [
        *usual,
        "Jarque-Bera",
        "Shapiro-Wilk",
    ]
    app = visit(page, shapiro="true", published="true", verdict="true", **query)
    assert len(set(curves(app).values())) == len(usual) + 6
    assert all(name in text_of(app) for name in ("Shapiro-Wilk rejects", "Psaradakis-Vávra"))
    assert not re.search(r"\bnan\b", text_of(app))


@pytest.mark.parametrize(("ar", "fooled"), [(0.95, True), (0.0, False)])
def test_the_page_says_that_shapiro_wilk_is_fooled_only_when_it_is(ar, fooled):
    tally = complete(Experiment((mc.ARProcess(ar),), ("jarque_bera", "shapiro_wilk"), 100))
    assert ("color fools Shapiro-Wilk" in sentences.published(tally, gaussian=True)) == fooled


def figure_of(app, index=0):
    return go.Figure(unpacked(json.loads(app.get("plotly_chart")[index].proto.spec)))


@pytest.mark.parametrize(
    ("page", "query", "held"),
    [
        ("false_alarms", {"ar2": "0.5"}, "a₁ is held at 0.495"),
        ("detection", {"signal_ar": "1.5"}, "a₁ is held at 1.485"),
        ("detection", {"n": "50", "dim": "6", "stride": "6"}, "The stride is held at 3"),
    ],
)
def test_an_impossible_setting_is_held_back_in_plain_view(page, query, held):
    assert held in text_of(visit(page, **query))


def test_the_sentence_the_curve_and_the_counter_show_one_state():
    app = visit("false_alarms")
    done = re.search(r": (\d+) of", app.get("progress")[0].proto.text)[1]
    assert f"these {done} records" in text_of(app)
    (curve,) = figure_of(app, 2).select_traces({"name": "B̂₁ iid"})
    assert f"test rejects **{percent(curve.y[curve.x.index(0.8)])}**" in text_of(app)


@pytest.mark.parametrize("color", ["0.5", "0.98"])
def test_the_colored_area_is_the_share_quoted_and_no_bar_is_clipped(color):
    app = visit("start", step="Fix", reveal="true", color=color)
    figure = figure_of(app)
    everything, *rejected = (np.sum(trace.y) for trace in figure.data[:3])
    for area, trace in zip(rejected, figure.data[1:3], strict=True):
        assert trace.name.endswith(percent(area / everything + 1e-9))
        assert f"**{trace.name.split()[-1]}**" in text_of(app)
    assert max(figure.data[0].y) < figure.layout.yaxis.range[1]
    assert "B̂" not in text_of(app) + str([trace.name for trace in figure.data])


def test_the_default_illustrations_are_typical_and_other_seeds_are_not_chosen():
    assert text_of(visit("start", step="Tails", reveal="true")).count(", within ") == 2
    clean = text_of(visit("start", step="Causes", reveal="true", amount="0"))
    assert 0.2 < float(re.search(r"p = (\d\.\d+)", clean)[1]) < 0.8
    third = mc.kurtosis_test(mc.ar_process(0, 2000, rng=3), method="iid").statistic
    assert f"**{third:.2f}**" in text_of(visit("start", step="Tails", reveal="true", sample="3"))


@pytest.mark.parametrize("seed", range(4))
def test_the_tails_sentence_agrees_with_its_own_numbers(seed):
    said = text_of(visit("start", step="Tails", reveal="true", sample=str(seed)))
    claims = re.findall(r"\*\*([\d.]+)\*\*, (\w+) ([\d.]+) to (\d+\.\d+)", said)
    assert len(claims) == 2
    for value, place, low, high in claims:
        assert (place == "within") == (float(low) <= float(value) <= float(high))


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("Spikes", "three spikes"),
        ("Hum", "hum at 50 Hz"),
        ("Changing level", "the swings are larger"),
        ("Clipping", "Not Gaussian: clipping"),
    ],
)
def test_the_fault_that_is_put_in_is_named(fault, named):
    assert named in text_of(visit("start", step="Causes", reveal="true", fault=fault))


def test_a_preset_of_the_paper_page_opens_its_section():
    app = run(visit("paper").menu_button(key="preset").click("Equal colors: the formulas agree"))
    assert field(app.slider, "second_ar").value == 0.8


def test_a_pause_outlasts_a_slider_but_not_the_page():
    app = run(press(visit("detection"), "Pause").slider(key="snr").set_value(5.0))
    assert app.get("progress")[0].proto.text.startswith("Paused")
    assert "At 5 dB" in text_of(app)
    assert go_to(app.switch_page("pages/copulas.py")).button(key="pause")


def test_a_sample_sent_to_analyze_gives_the_same_statistic():
    app = visit("detection", seed="5")
    shown = text_of(app).split("B̂₁ iid  ")[1].split()[0]
    app = follow(app, "Send the sample to Analyze")
    app.session_state["analysis_tab"] = "The paper's tests"
    assert run(app).title[0].value == "Is it Gaussian?"
    assert float(text_of(app).split("B̂₁ iid  ")[1].split()[0]) == pytest.approx(
        float(shown), abs=6e-4
    )


def test_a_sample_sent_to_analyze_keeps_its_rate():
    app = follow(
        visit("start", step="Causes", reveal="true", fault="Hum"), "Send the sample to Analyze"
    )
    assert "hum at 50 Hz" in text_of(app)


def test_the_lesson_builds_the_histogram():
    app = press(press(visit("start"), "Take the lesson"), "Next")
    assert "of 1,000 Gaussian records" in text_of(press(app, "Show the answer"))
    assert "Shapiro-Wilk has rejected" in text_of(visit("start", **app.query_params))
    assert "in 1 Gaussian record" in text_of(press(app, "Draw one"))


def test_the_lessons_seismogram_does_what_its_text_says():
    def size(start):
        said = text_of(visit("start", step="Earthquake", reveal="true", onset=str(start)))
        assert ("under way since" in said) == (start >= 200)
        return float(re.search(r"whitened trace \*\*([\d.]+) times", said)[1])

    assert size(0) < 1.2 < 2 < size(200) < size(260)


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
