"""Pin, Pause and the p-values' histogram of the simulation pages."""

import json
import pickle

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.scenarios import thetas_of_equal_tau
from mardia_core.experiments.tally import complete
from mardia_core.figures.rejections import pvalue_histogram
from mardia_core.text import percent
from pages.widgets import sentences
from tests.app.driver import go_to, press, run, text_of, unpacked, visit

pytestmark = pytest.mark.usefixtures("no_background_work")


def traces(app):
    specs = (unpacked(json.loads(chart.proto.spec)) for chart in app.get("plotly_chart"))
    return {trace.get("name"): trace for spec in specs for trace in spec["data"]}


@pytest.mark.parametrize("page", ["false_alarms", "copulas", "detection"])
def test_a_pin_keeps_the_curve_and_says_what_differs(page):
    app = press(press(visit(page, n="100"), "Pin"), "Pin")
    before = traces(app)["B̂₂"]
    assert "Now change a setting" in text_of(app)
    after = traces(go_to(app, n="200"))
    assert after["B̂₂, pinned"]["y"] == before["y"] != after["B̂₂"]["y"]
    assert "Hollow marks show N = 100 (" in text_of(app)
    assert "records), and solid ones N = 200." in text_of(app)
    assert "B̂₂, pinned" not in traces(press(app, "Unpin"))
    assert "Pinned" not in text_of(app)


def test_a_pin_waits_while_the_chart_has_another_axis():
    app = go_to(press(visit("detection", n="100"), "Pin"), sweep="Length")
    assert "B̂₂, pinned" not in traces(app)
    assert "runs against the SNR" in text_of(app)
    assert "B̂₂, pinned" in traces(go_to(app, n="100", noise="climate"))
    assert "noise with AR 0.8" in text_of(app)


def test_a_recordings_noise_can_be_compared_with_ar_noise():
    app = press(visit("false_alarms", noise="climate", n="100"), "Pin")
    curve = traces(app)["B̂₁ iid"]
    assert "Set Sweep to Length" in text_of(press(app, "Use AR noise"))
    assert "B̂₁ iid, pinned" in traces(go_to(app, noise="AR", n="100", sweep="Length"))
    then = percent(curve["y"][curve["x"].index(100)])
    assert f"the pin reads about {then} for B̂₁ iid" in text_of(app)


def test_a_pin_holds_nothing_of_a_recordings_noise_and_stays_with_its_visitor():
    query = {"noise": "climate", "n": "100"}
    app = press(visit("detection", **query), "Pin")
    assert app.query_params == query
    assert b"CrossSpectrum" not in pickle.dumps(app.session_state.pins)
    assert "Pinned" not in text_of(visit("detection", **query))


def test_two_families_are_compared_at_the_same_kendalls_tau():
    # Clayton has τ = θ/(θ + 2), Gumbel 1 − 1/θ, and the Gaussian family 2·asin(θ)/π.
    assert thetas_of_equal_tau((0, 2, 8), "clayton", "gumbel") == pytest.approx([1, 2, 5], abs=1e-3)
    assert np.isnan(thetas_of_equal_tau((-0.5,), "gaussian", "clayton")[0])
    app = go_to(press(visit("copulas", n="100"), "Pin"), n="100", family="Gumbel")
    assert traces(app)["B̂₂, pinned"]["x"][-1] == pytest.approx(6, abs=1e-2)


def test_a_pause_stays_with_its_tab():
    def state(section):
        return go_to(app, section=section).get("progress")[0].proto.text.split(":")[0]

    app = press(visit("paper", section="Misprint"), "Pause")
    assert [state("Table 1"), state("Misprint")] == ["Simulating", "Paused"]
    go_to(app.switch_page("pages/start.py"))
    run(app.switch_page("pages/paper.py"))
    assert state("Misprint") == "Simulating"


def test_p_values_lie_flat_for_a_sound_test_and_pile_up_for_a_fooled_one():
    records, tests = 2000, ("marginal_iid", "marginal")

    def bars(ar):
        tally = complete(Experiment((mc.ARProcess(ar),), tests, records))
        data = pvalue_histogram(tally, tests)["data"]
        assert data[1]["y"].sum() / 2 == pytest.approx(tally.rate("marginal_iid"))
        return data[0]["y"][1::4], data[3]["y"][1::4]

    error = np.sqrt(0.05 * 0.95 / records)
    (white, _), (fooled, sound) = bars(0.0), bars(0.8)
    skew = 0.01  # B is a little skewed, and both tests treat it as normal
    assert np.abs(np.array([white, sound]) - 0.05).max() < 4 * error + skew
    assert fooled[0] > 0.05 + 10 * error
    assert fooled[0] > 1.5 * fooled[1:].max()


def test_one_independent_sample_is_singular():
    tests = ("marginal_iid", "marginal")
    tally = complete(Experiment((mc.ARProcess(0.999, 50),), tests, records=2))
    assert "about **1** independent one." in sentences.false_alarms(tally, *tests)
