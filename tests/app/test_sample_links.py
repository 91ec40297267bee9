"""A sample's link names its process and seed, so anyone who opens it gets the same values."""

from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import mardia_core as mc
from mardia_core.processes.noise import draw
from pages.widgets import address
from pages.widgets.sample_kinds import KINDS, described, sample_of
from tests.app.driver import field, follow, go_to, run, text_of, visit
from tests.samples import csv_bytes

pytestmark = pytest.mark.usefixtures("no_background_work")
SEND = "Send the sample to Analyze"
AR = address.query(described(mc.ARProcess(0.5, 100), 3)[1])


def link_of(app):
    link = next(link.proto for link in app.page_link if link.value == SEND)
    return dict(parse_qsl(link.query_string))


def values_in(app):
    space = app.session_state.workspace
    return mc.prepare(space.recording(space.settings.reading)).values


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("false_alarms", {"ar": "0.9", "ar2": "0.5", "channels": "2"}),
        ("copulas", {"family": "Frank", "frank_theta": "12.345678", "rotation": "90"}),
        ("detection", {"snr": "-3.5", "innovations": "Student", "df": "3"}),
        ("false_alarms", {"noise": "earthquake", "stop": "20", "channels": "2"}),
        ("detection", {"noise": "climate"}),
    ],
)
def test_a_link_makes_the_sample_that_the_page_showed(page, query):
    app = visit(page, n="100", seed="7", **query)
    shown = text_of(app).split("B̂₁ iid  ")[1].split()[0]
    sample = sample_of(link_of(app))
    statistic = mc.kurtosis_test(draw(sample.process, sample.seed)[:, 0]).statistic
    assert statistic == pytest.approx(float(shown), abs=6e-4)


def test_a_sample_survives_a_reload_with_its_stretch_and_transform():
    app = visit("analyze", **AR)
    assert np.array_equal(values_in(app), draw(mc.ARProcess(0.5, 100), 3))
    assert (app.query_params, list(app.warning)) == (AR, [])
    app.session_state.workspace.change("preparation", transform="difference")
    assert run(app).query_params == AR | {"transform": "difference"}
    reloaded = visit("analyze", **app.query_params).session_state.workspace
    assert reloaded.settings == app.session_state.workspace.settings
    run(field(app.selectbox, "source").set_value("climate"))
    assert np.array_equal(values_in(go_to(app, **AR)), draw(mc.ARProcess(0.5, 100), 3))
    assert app.session_state.workspace.settings.preparation.transform == "none"


def test_a_link_carries_an_examples_transform():
    app = visit("analyze", example="unemployment", transform="log detrend")
    assert app.session_state.workspace.settings.preparation.transform == "log+detrend"
    assert "transform is none of" in go_to(app, example="climate", transform="x").warning[0].value


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"n": "1e12"}, "n takes a whole number from 50 to 5000"),
        ({"channels": "9" * 10_000}, "channels takes a whole number from 1 to 8"),
        ({"ar": "0.1," * 10_000}, "one or two AR coefficients"),
        ({"ar": "1"}, "unstable"),
        ({"seed": ""}, "The link has no seed"),
        ({"sample": "gaussian-ar"}, "sample takes one of ar, copula"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_link_that_cannot_be_followed_is_refused_in_few_words(change, said):
    with pytest.raises(mc.InputError, match=said) as refusal:
        sample_of(AR | change)
    assert len(str(refusal.value)) < 200


def test_the_page_says_why_and_that_it_shows_something_else():
    warning = visit("analyze", **AR | {"n": "oops"}, example="climate").warning[0].value
    assert "an example instead" in warning
    assert "n=oops" in warning


@settings(max_examples=60, derandomize=True, deadline=None)
@given(some.data())
def test_any_altered_link_gives_a_finite_sample_or_a_refusal(data):
    process = data.draw(some.sampled_from([mc.ARProcess, mc.CopulaProcess, mc.DetectionProcess]))
    query = address.query(described(process(n=50), 0)[1])
    key = data.draw(some.sampled_from([*KINDS[query["sample"]].fields, "seed"]))
    query[key] = data.draw(some.text(max_size=5) | (some.floats() | some.floats(-2, 20)).map(str))
    try:
        sample = sample_of(query)
    except mc.InputError:
        return
    assert np.isfinite(draw(sample.process, sample.seed)).all()


def test_a_sample_of_an_uploads_noise_stays_with_its_visitor():
    app = visit("analyze", example="unemployment")
    content = csv_bytes(mc.ar_process(0.5, 200, channels=1, rng=0), ["a"])
    app.session_state.workspace.open_generated("secret.csv", content)
    app.session_state["analysis_tab"] = "The paper's tests"
    app = follow(follow(run(app), "False alarms on this noise"), SEND)
    assert app.query_params == {"sample": "mine"}
    assert app.session_state.workspace.source.label == "Generated: gaussian-like.csv"
    assert "This sample is gone" in visit("analyze", sample="mine").info[0].value
