"""From the Copulas page to Analyze, and back."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

import mardia_core as mc
from tests.app.driver import field, follow, run, text_of, visit
from tests.app.test_analyze import on_tab, uploaded
from tests.samples import csv_bytes


@pytest.mark.usefixtures("no_background_work")
def test_a_sample_gets_its_copula_back_and_opens_it_again():
    app = visit("copulas", family="Gumbel", gumbel_theta="3", rotation="180", ar="0.3")
    app = follow(app, "Send the sample to Analyze")
    assert "The best copula is Gumbel turned by 180°" in text_of(app)
    assert "Both were in their lowest 5%" in text_of(app)
    (link,) = (link.proto for link in app.page_link if link.value == "Open in Copulas")
    settings = dict(parse_qsl(link.query_string))
    assert (settings["family"], settings["rotation"], settings["n"]) == ("Gumbel", "180", "1000")
    assert float(settings["gumbel_theta"]) == pytest.approx(3, abs=0.4)  # four standard errors

    run(next(box for box in app.selectbox if box.label == "Rarity").set_value(1.0))
    assert "Both were in their lowest 1%" in text_of(app)
    assert any("lowest 1%" in code.value for code in on_tab(app, "Take it away").code)
    assert not visit("copulas", **settings).warning


def test_the_lesson_finds_the_copula_that_it_set():
    said = text_of(visit("start", step="Pairs", reveal="true", back="true", dependence="3"))
    assert "θ = 3" in said
    assert "The best copula is Clayton, with θ" in said


def test_returns_that_were_taken_are_not_offered_a_second_time():
    prices = np.exp(np.cumsum(mc.ar_process(0, 300, channels=2, rng=0), axis=0) / 100)
    app = uploaded(csv_bytes(prices, ["a", "b"]))
    run(field(app.selectbox, "preparation_transform").set_value("Log-returns"))
    switch = field(on_tab(app, "Which channels").button_group, "copula_of")
    assert (switch.options, switch.value) == (["Returns", "Innovations"], "values")
