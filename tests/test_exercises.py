"""The bold numbers of each worked answer, against theory and against what its links show."""

import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from scipy.stats import norm, uniform

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import complete
from pages.sections.lesson import numbers
from tests.app.driver import press, text_of, visit
from tests.monte_carlo import SIGMAS, margin

MANUAL = (Path(__file__).parents[1] / "docs" / "exercises.md").read_text("utf-8")
EXERCISES = dict(enumerate(MANUAL.split("\n## ")[1:], start=1))


def links(number):
    found = re.findall(r"\((http://localhost.*?)\)", EXERCISES[number])
    return [dict(parse_qsl(urlsplit(link).query)) for link in found]


def bold_numbers(text):
    return re.findall(r"\*\*([\d.,]+%?)(?: of 200| times)?\*\*", text)


def answered(query):
    """What a step says once its answer is shown."""
    return text_of(visit("start", **query, reveal="true"))


def shown(query):
    return [float(bold.strip("%")) for bold in bold_numbers(answered(query))]


def rates(process, query, *tests):
    """As a simulation page gives them, with its default seed."""
    tally = complete(Experiment((process,), tests, int(query["records"])))
    return [tally.rate(test) for test in tests]


def assert_answer(number, *values):
    """Each is printed right, to the digits that it has."""
    printed = bold_numbers(EXERCISES[number].split("<details>")[1])
    assert len(printed) == len(values)
    for text, value in zip(printed, values, strict=True):
        digits = len(text.strip("%").partition(".")[2])
        scale = 100 if text.endswith("%") else 1
        assert f"{scale * value:,.{digits}f}" == text.strip("%")


def variance_factor(ar, power):
    return 1 + 2 * sum(ar ** (power * lag) for lag in range(1, 1000))


def test_kurtosis_by_hand():
    kurtosis = uniform.stats(moments="k") + 3
    one, both = shown(*links(1))
    assert_answer(1, kurtosis, 2 * kurtosis + 2, 2 * 3 + 2, one, both)
    x = mc.ar_process(0, 2000, innovations="uniform", records=100, rng=1)
    error = np.std(np.mean(x**4, axis=1) / np.mean(x**2, axis=1) ** 2)
    assert one == pytest.approx(kurtosis, abs=SIGMAS * error)
    assert both == pytest.approx(2 * kurtosis + 2, abs=2 * SIGMAS * error)


def test_how_far_chance_can_move_it():
    spread = np.sqrt(24 / 2000)
    low, high = norm.interval(0.95, 3 * 1999 / 2001, spread)
    assert_answer(2, spread, low, high, 24 / (spread / 2) ** 2)
    assert f"{low:.2f} to {high:.2f}" in answered(*links(2))


def test_what_a_colored_record_is_worth():
    factor = variance_factor(0.9, 4)
    assert_answer(3, factor, 1000 / factor, shown(*links(3))[-1])


def test_a_longer_record_does_not_help():
    (query,), factor = links(4), variance_factor(0.8, 4)
    predicted = 2 * norm.cdf(-1.96 / np.sqrt(factor))
    iid, colored = rates(mc.ARProcess(0.8, int(query["n"])), query, "marginal_iid", "marginal")
    assert_answer(4, factor, np.sqrt(factor), predicted, iid, colored)
    assert iid == pytest.approx(predicted, abs=margin(predicted, 1000))
    assert colored == pytest.approx(0.05, abs=margin(0.05, 1000))


def test_negative_color():
    iid, shapiro = np.transpose(
        [rates(mc.ARProcess(float(q["ar"])), q, "marginal_iid", "shapiro_wilk") for q in links(5)]
    )
    assert_answer(5, *iid, variance_factor(-0.9, 3), variance_factor(0.9, 3), *shapiro)
    assert iid[0] == pytest.approx(iid[1], abs=margin(iid[1], 1000, 1000))
    assert shapiro[1] - shapiro[0] > margin(0.5, 1000, 1000)


def test_both_low_at_once():
    expected = 1000 * (2 * 0.05**-2 - 1) ** -0.5
    seen = int(re.search(r"lowest 5% in (\d+) samples", answered(*links(6)))[1])
    assert_answer(6, expected, 1000 * 0.05**2, seen)
    # Color only widens the error of independent samples.
    assert seen == pytest.approx(expected, abs=1000 * margin(expected / 1000, 1000))


def test_a_source_at_an_angle():
    source, noise = 0.25 * np.cos(np.radians(15)) ** 2, np.sin(np.radians(15)) ** 2
    share = source / (source + noise)
    seen = shown(*links(7))[0]
    assert_answer(7, share, 3 - 1.2 * share**2, seen)
    assert seen == pytest.approx(3 - 1.2 * share**2, abs=SIGMAS * np.sqrt(24 / 3000))


def test_random_lines():
    share_at_the_limit = np.sqrt((3 - numbers.turned_source(2, 0).gaussian_range[0]) / 1.2)
    assert round(np.degrees(np.arctan(0.5 * np.sqrt(1 / share_at_the_limit - 1)))) == 27
    shares = np.array([27 / 90, 1 - np.cos(np.radians(27))])
    seen = np.array([shown(query)[1] for query in links(8)])
    assert_answer(8, *shares, *200 * shares, *seen)
    assert (np.abs(seen / 200 - shares) < margin(shares, 200)).all()


def test_the_chance_of_finding_a_signal():
    (query,) = links(9)
    snr, noise_ar, *signal_ar = (
        float(query[key]) for key in ("snr", "noise_ar", "signal_ar", "signal_ar2")
    )
    share = 1 / (1 + 10 ** (-snr / 10))
    process = mc.DetectionProcess(snr, 1000, noise_ar, signal_ar)
    rate, embedded = rates(process, query, "marginal", "joint")
    assert embedded < rate
    assert_answer(9, share, 3 + 3 * share**2, 3 + 1.96 * np.sqrt(24 / 1000), rate)
    assert rate == pytest.approx(0.5, abs=margin(0.5, 1000))


def test_why_a_logarithm():
    (query,), swings = links(10), numbers.unemployment_swings("none")
    (low, high), ratio = swings.ends.values, swings.high_over_low
    given = re.findall(r"\d\.\d", EXERCISES[10].split("<details>")[0])
    assert given == [f"{value:.1f}" for value in (low, high, ratio)]
    seen = [shown(query | {"scale": scale})[0] for scale in ("Its square root", "Its logarithm")]
    assert_answer(10, high / low, ratio / np.sqrt(high / low), ratio * low / high, *seen)


def test_the_recap_leads_to_the_exercises_whose_links_stay_on_this_server():
    text = text_of(press(visit("start", step="Recap"), "Try the exercises"))
    assert text.count("<summary>Answer</summary>") == len(EXERCISES) == 10
    assert "localhost" not in text
    assert "(./false_alarms?n=5000&records=1000)" in text
