"""A recording as the noise of the teaching pages, and records like it."""

import gc
import weakref

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.scenarios import length_needed, length_sweep
from mardia_core.experiments.tally import complete
from pages.serving.runner import RUNNER
from pages.widgets.recording_time import how_long
from tests.app.driver import field, follow, go_to, press, run, text_of, visit
from tests.samples import csv_bytes

pytestmark = pytest.mark.usefixtures("no_background_work")


def on_tab(app, name):
    app.session_state["analysis_tab"] = name
    return run(app)


def test_an_example_travels_in_the_link():
    app = on_tab(visit("analyze", example="ecg", stop="2"), "The paper's tests")
    assert "the iid test raises" in text_of(app)
    link = dict(follow(app, "False alarms on this noise").query_params)
    shared = visit("false_alarms", **link)
    assert 'spectrum of "MLII" in the example Heartbeats' in text_of(shared)
    assert not any("AR coefficient" in slider.label for slider in shared.slider)
    assert field(press(shared, "Use AR noise").slider, "ar").value == 0.8


def test_an_uploads_spectrum_stays_with_its_visitor():
    app = visit("analyze", example="unemployment")
    space = app.session_state.workspace
    space.open_generated(
        "secret.csv", csv_bytes(mc.ar_process(0.5, 200, channels=2, rng=0), ["a", "b"])
    )
    before = set(RUNNER._jobs)
    app = follow(on_tab(app, "The paper's tests"), "Find a signal in this noise")
    link = dict(app.query_params)
    assert "secret" in text_of(app)
    assert set(link) == {"noise", "n", "sweep"}
    assert set(RUNNER._jobs) == before
    assert "secret" in text_of(press(press(app, "Use AR noise"), "Use my recording's noise"))
    reloaded = visit("detection", **link)
    assert "noise is gone" in reloaded.info[0].value
    assert field(reloaded.slider, "noise_ar").value == 0.8
    noise = weakref.ref(space.known("noise sent", ())["mine"])
    space.drop_results()
    assert "noise is gone" in run(app).info[0].value
    gc.collect()
    assert noise() is None


def test_a_stretch_that_is_too_short_falls_back():
    app = visit("false_alarms", noise="ecg", stop="0.1")
    assert "Too few samples" in app.info[0].value


def test_the_length_that_is_named_finds_the_signal_four_times_in_five():
    settings = {"tests": ("marginal", "joint"), "records": 400}
    curve = complete(length_sweep(mc.DetectionProcess(5), (100, 500, 2000), **settings))
    n = round(length_needed(curve.rates, "joint"))
    rate = complete(Experiment((mc.DetectionProcess(5, n),), seed=1, **settings)).rate("joint")
    assert abs(rate - 0.8) < 4 * np.sqrt(2 * 0.16 / 400)
    assert " days** (" in how_long(curve, 1 / 3600)


def test_a_record_like_this_one_is_offered_with_what_it_lacks():
    app = on_tab(visit("analyze", example="climate"), "Take it away")
    app.session_state.workspace.view.chosen["like"] = True
    app = on_tab(app, "Take it away")
    assert "The new record has 732 samples" in text_of(app)
    assert "passes off as noise" in text_of(app)
    app.session_state.workspace.view.chosen["like_length"] = "1e9 y"
    assert "at most 10,000,000" in on_tab(app, "Take it away").error[0].value


def test_a_length_past_the_curve_is_named_too():
    settings = {"tests": ("marginal", "joint"), "records": 100}
    curve = complete(length_sweep(mc.DetectionProcess(-10), (100, 200), **settings))
    assert "record about **53 minutes** (320,000 samples)" in how_long(curve, 100)


def test_another_channel_can_hide_the_signal():
    app = visit("analyze", example="earthquake", stop="60")
    name = mc.load_example("earthquake").channels[2].name
    app.session_state.workspace.view.chosen["noise_channel"] = name
    app = follow(on_tab(app, "The paper's tests"), "Find a signal in this noise")
    assert f'spectrum of "{name}"' in text_of(app).replace("\\", "")


def test_the_menu_keeps_the_noise_until_it_is_given_up():
    def by_menu(app, page):
        return go_to(app.switch_page(f"pages/{page}.py"))

    app = by_menu(visit("false_alarms", noise="ecg", stop="2"), "detection")
    assert "in the example Heartbeats" in text_of(app)
    assert set(run(app).query_params) == {"noise", "stop"}
    assert not by_menu(press(app, "Use AR noise"), "false_alarms").query_params
