"""What the outputs say of the tails, and that the picture says the same."""

import json
import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
import scipy.stats

import mardia_core as mc
from mardia_core.analysis.tails import in_own_time, level_from, rarity_from
from mardia_core.cli import main
from mardia_core.figures.tails import exceedance_figure, normal_qq_figure
from mardia_core.render.snippet import python_snippet
from mardia_core.tails import past_tense
from mardia_core.tails.profile import tails_of
from mardia_core.tails.rarity import at_rarity
from mardia_core.tails.sentences import about_the_gaussian, about_the_law
from tests.test_exports import analyzed, outputs_of, run_snippet

RNG = np.random.default_rng


def quantiles_of(law, n):
    """A record with no sampling error in its tails."""
    return RNG(0).permutation(law.ppf((np.arange(n) + 0.5) / n))


def with_a_burst():
    x = quantiles_of(scipy.stats.norm, 3000)
    x[1000:1014] = np.linspace(3.5, 4, 14)
    return x


def dated(dates, values, name="return (%)"):
    return pd.DataFrame({"date": dates, name: values}).to_csv(index=False).encode()


@pytest.mark.parametrize(
    ("x", "words"),
    [
        (quantiles_of(scipy.stats.t(60), 200_000), r"good enough here.*within \d%.*a difference"),
        (quantiles_of(scipy.stats.expon, 50_000), r"^The upper .*, 4.09 m, was .* Use 6.9\d m"),
        (quantiles_of(scipy.stats.t(4), 2780), r"passed 1\d times, against 2.8. Use -?7"),
        (quantiles_of(scipy.stats.uniform(9), 9000), r"never passed, against 9. Use 9"),
        (quantiles_of(scipy.stats.norm, 3000), "3 and 3 times.*no evidence against"),
        (quantiles_of(scipy.stats.norm, 400), "too short to tell"),
        (quantiles_of(scipy.stats.t(3), 900), "too short to measure.* law gives -?1[01]"),
        (with_a_burst(), "too few clusters"),
    ],
)
def test_the_sentence_and_the_picture_agree(x, words):
    found = at_rarity(tails_of(x, "sea", "m", "values"), 1000)
    assert re.search(words, about_the_gaussian(found, "once in {}".format)[0])
    figure = go.Figure(exceedance_figure(found, 2.0))
    assert go.Figure(normal_qq_figure(found)).data
    bands = [trace for trace in figure.data if trace.fill]
    for tail, band, share in zip(found.sides, bands, figure.data[-1].y, strict=True):
        half = len(band.x) // 2
        at = np.abs(np.array(band.x[:half]) - tail.gaussian).argmin()
        assert (band.y[at] <= share <= band.y[-1 - at]) == tail.passes.is_usual


def test_a_rarity_that_holds_does_not_hide_one_that_fails():
    x = quantiles_of(scipy.stats.norm, 3000)
    x[np.argsort(x)[-4:]] = 6
    found = at_rarity(tails_of(x, "x", "", "values"), 100)
    said = " ".join(about_the_gaussian(found, str))
    assert re.search("fails.*its upper level .* passed 4 times", said)
    assert "failed at a probability of 1 in" in past_tense.quantiles(found, "once")


def test_a_wild_reading_does_not_squeeze_the_picture():
    x = RNG(0).normal(size=9000)
    x[500] = 200
    report = mc.analyze(x, topics=["tails"])
    assert report.figures["exceedance"].layout.xaxis.range[1] < 20
    assert "The spikes set the Gaussian levels" in report.to_html()
    assert "Spikes lie outside the pictures, as far out as 200." in report.to_html()


def test_rounding_is_not_taken_for_a_tail():
    x = (2 * quantiles_of(scipy.stats.norm, 60_000)).round()
    for rarity in (20, 100, 1000):
        found = at_rarity(tails_of(x, "x", "", "values"), rarity)
        assert found.law.fits
        assert all(tail.passes.is_usual for tail in found.sides)


def test_a_law_that_far_outruns_the_record_does_not_fit():
    ramp = np.arange(3000.0)
    assert (at_rarity(tails_of(ramp, "x", "", "values"), 1000).sides[1].of_law or 0) < 3400


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ("B", "1,000 trading days (about 3.8 years)"),
        ("h", "1,000 hours (about 42 days)"),
        ("MS", "1,000 months (about 83 years)"),
        ("10min", "1,000 samples (about 6.9 days)"),
        ("10ms", "1,000 samples (about 10 s)"),
    ],
)
def test_a_rarity_is_told_in_the_records_own_time(step, words):
    content = dated(pd.date_range("2001-01-01", periods=400, freq=step), RNG(0).normal(size=400))
    assert in_own_time(mc.prepare(mc.read_recording(content, "a.csv")), 1000) == words


def test_a_level_may_be_typed_with_its_unit():
    def data(unit, **cleaning):
        channel = mc.Channel("x", RNG(0).uniform(1, 2, 99), unit=unit)
        return mc.prepare(mc.Recording((channel,)), **cleaning)

    assert [level_from(text, data("%"), "x") for text in ("-3%", "−3 %", "-3")] == [-3] * 3
    assert level_from("20 m/s", data("m/s"), "x") == 20
    assert level_from("-3%", data("$", transform="log-returns"), "x") == -0.03
    for unit, why in (("", "could be -3 or -0.03"), ("m", "Give a number in m")):
        with pytest.raises(mc.InputError, match=why):
            level_from("-3%", data(unit), "x")


def test_every_output_has_the_rarity_and_the_level_with_and_without_a_crash(tmp_path, monkeypatch):
    x = RNG(0).normal(size=1500).round(3)
    x[[400, 900]] = -22, -19
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(dated(pd.bdate_range("2001-01-01", periods=x.size), x))
    found = mc.analyze("a.csv", once_in=750, level="-3%")
    (record,) = json.loads(found.to_json())["results"][0]["tails"]
    lower = record["chosen_levels"][0]
    assert lower["with_spikes"] == pytest.approx(np.quantile(x, 1 / 750, method="weibull"))
    calm = np.quantile(x[x > -10], 1 / 750, method="weibull")
    assert lower["without_spikes"] == pytest.approx(calm)
    assert found.tables["tail_levels"]["without_spikes"][0] == pytest.approx(calm)
    assert record["given_level"]["observed"] == (x < -3).sum()

    assert found.figures["exceedance"].layout.xaxis.range[0] < -22

    analysis = analyzed(mc.read_recording("a.csv"), ["tails"])
    analysis.study.options.update(once_in=750, level=-3)
    outputs = outputs_of(analysis)
    for name, output in outputs.items():
        assert "once in 750 trading days" in output, name
        assert re.search(r"1[89][.\d]*% .* with them, and .[23][.\d]*% .* without them", output), (
            name
        )
    assert f"{calm:.4g}" in run_snippet(python_snippet(analysis))[0]

    cleaned = mc.analyze(mc.prepare(mc.read_recording("a.csv"), drop_outliers=True), once_in=750)
    assert cleaned.tables["tail_levels"]["with_spikes"][0] == lower["with_spikes"]


def test_a_rarity_may_be_a_time(capsys):
    content = dated(pd.date_range("2001-01-01", periods=400, freq="h"), RNG(0).normal(size=400))
    hourly = mc.prepare(mc.read_recording(content, "a.csv"))
    assert [rarity_from(text, hourly) for text in ("50y", "1 Year", "1,000")] == [
        438_300,
        8766,
        1000,
    ]
    assert in_own_time(hourly, 8760) == "8,760 hours (about 1 year)"
    for text, data in (("7", hourly), ("1e13", hourly), ("1y", mc.prepare(hourly.values))):
        with pytest.raises(mc.InputError, match="The rarity"):
            rarity_from(text, data)
    with pytest.raises(SystemExit):
        main(["test", "a.csv", "--once-in", "often"])
    assert "Give a number of samples" in capsys.readouterr().err


def test_a_law_that_the_record_outran_is_given_with_that_fact():
    x = quantiles_of(scipy.stats.norm, 5000)
    x[100:104] = 4.5, 4.6, 4.7, 4.8
    said = about_the_law(at_rarity(tails_of(x, "x", "", "values"), 10_000))
    assert re.search("upper level was passed 4 times, against 0.5, .* as far as 4.8", said)


def test_a_price_is_told_to_take_returns_and_an_unreadable_level_costs_nothing_else():
    report = mc.analyze(np.exp(0.04 * RNG(1).normal(size=1500).cumsum()), level="30 mph")
    said = json.loads(report.to_json())["results"][0]["tails"][0]["message"]
    assert re.search(r'^"ch1" wanders.* take log-returns first.*level was not used', said)
