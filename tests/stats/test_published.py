import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import mardia_core as mc
from mardia_core.stats.epps import epps
from mardia_core.stats.lobato_velasco import lobato_velasco
from mardia_core.stats.psaradakis_vavra import psaradakis_vavra
from mardia_core.stats.published import without_draws
from tests.monte_carlo import margin

pytestmark = pytest.mark.filterwarnings("error")
LAWS = ["gaussian", "laplace", "exponential", "uniform"]


def literal_g(x):
    n, x = len(x), x - x.mean()
    gamma = [x[lag:] @ x[: n - lag] / n for lag in range(n + 1)]
    lags = np.abs(np.arange(1 - n, n))
    f3, f4 = (sum(gamma[t] * (gamma[t] + gamma[n - t]) ** k for t in lags) for k in (2, 3))
    m2, m3, m4 = (np.mean(x**k) for k in (2, 3, 4))
    return n * m3**2 / (6 * f3) + n * (m4 - 3 * m2**2) ** 2 / (24 * f4)


def literal_epps(x):
    """NaN marks a row that is left out."""
    n, points = np.isfinite(x).sum(), np.array([1, 2]) / np.nanstd(x)
    g = np.column_stack([f(point * x) for point in points for f in (np.cos, np.sin)])
    mean, width = np.nanmean(g, axis=0), int(n**0.4)
    g = np.nan_to_num(g - mean)
    spectrum = g.T @ g
    for lag in range(1, width + 1):
        products = g[:-lag].T @ g[lag:]
        spectrum += (1 - lag / width) * (products + products.T)
    weights = np.linalg.inv(spectrum / n)

    def distance(law):
        gap = mean - np.exp(1j * points * law[0] - points**2 * law[1] / 2).view(float)
        return n * gap @ weights @ gap

    return optimize.minimize(distance, [np.nanmean(x), np.nanvar(x)], method="Nelder-Mead").fun


def literal_a2(x):
    n, u = len(x), stats.norm.cdf(np.sort(stats.zscore(x)))
    return -n - sum((2 * i + 1) * np.log(u[i] * (1 - u[-1 - i])) for i in range(n)) / n


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("ar", "n"), [(0.6, 301), (-0.4, 100)])
def test_statistics_match_their_formulas_and_scipy(law, ar, n):
    x = 3 + 2 * mc.ar_process(ar, n, innovations=law, rng=1)
    found = mc.published_tests(x, rng=0)
    for name, formula in (("lobato_velasco", literal_g), ("epps", literal_epps)):
        assert found[name].statistic == pytest.approx(formula(x), rel=1e-4, abs=1e-4)
        assert found[name].pvalue == pytest.approx(stats.chi2.sf(found[name].statistic, 2))
    assert found["psaradakis_vavra"].statistic == pytest.approx(literal_a2(x))
    for name, test in (("jarque_bera", stats.jarque_bera), ("shapiro_wilk", stats.shapiro)):
        assert (found[name].statistic, found[name].pvalue) == pytest.approx(tuple(test(x)))


def test_the_bootstrap_of_white_noise_gives_the_tabulated_anderson_darling_p_value():
    x = np.random.default_rng(2).standard_normal(400)
    found = mc.published_tests(x, rng=0)["psaradakis_vavra"]
    known = stats.goodness_of_fit(stats.norm, x, statistic="ad", n_mc_samples=999).pvalue
    assert found.pvalue == pytest.approx(known, abs=margin(0.5, 999, 999))


def test_color_fools_only_the_tests_that_assume_independence():
    records = 400
    z = stats.zscore(mc.ar_process(0.9, 1000, records=records, rng=3), axis=1)
    names = ("lobato_velasco", "jarque_bera", "shapiro_wilk")
    rate = {name: np.mean(without_draws(name, z)[1] <= 0.05) for name in names}
    rng = np.random.default_rng(4)
    sieve = np.mean([psaradakis_vavra(x, rng, 39, enough=2)[1] <= 0.05 for x in z])
    assert sieve == pytest.approx(0.05, abs=margin(0.05, records))
    assert rate["lobato_velasco"] < 0.05 + margin(0.05, records)
    assert min(rate["jarque_bera"], rate["shapiro_wilk"]) > 0.05 + margin(0.05, records)


@pytest.mark.parametrize(("name", "published"), [("lobato_velasco", 0.610), ("epps", 0.360)])
def test_power_matches_the_r_journal(name, published):
    """Table 1 of RJ-2024-008: χ²(10) innovations, a = 0.4, N = 100, from 1,000 records."""
    x = np.random.default_rng(5).chisquare(10, (2000, 150))
    for t in range(1, 150):
        x[:, t] += 0.4 * x[:, t - 1]
    rate = np.mean(without_draws(name, stats.zscore(x[:, 50:], axis=1))[1] <= 0.05)
    assert rate == pytest.approx(published, abs=margin(published, 1000, 2000))


def test_left_out_rows_shift_no_lag():
    x = mc.ar_process(0.7, 600, rng=6)
    data = mc.prepare(x, exclude=[(100, 103), (250, 400)])
    found, holed = mc.published_tests(data, rng=0), data.tested[:, 0]
    closed_up = holed[np.isfinite(holed)]
    assert found["epps"].statistic == pytest.approx(literal_epps(holed), abs=1e-4)
    assert found["epps"].statistic != pytest.approx(literal_epps(closed_up), abs=1e-4)
    assert found["psaradakis_vavra"].statistic == pytest.approx(literal_a2(closed_up))


@pytest.mark.parametrize("period", [3, 2000])
def test_g_keeps_its_mean_across_scattered_and_long_gaps(period):
    kept, records = np.arange(4000) % period >= period / 3, 500
    z = stats.zscore(mc.ar_process(0.7, 4000, records=records, rng=7)[:, kept], axis=1)
    mean = without_draws("lobato_velasco", z, kept)[0].mean()
    assert mean == pytest.approx(2, abs=4 * 2 / np.sqrt(records))  # χ²(2) has a spread of 2


@settings(max_examples=15, deadline=None)
@given(st.integers(0, 99), st.sampled_from(LAWS), st.floats(-200, 200), st.floats(-1e3, 1e3))
def test_unit_offset_sign_and_direction_of_time_change_no_statistic(seed, law, exponent, offset):
    x = mc.ar_process(0.5, 80, innovations=law, rng=seed)
    plain, other = (mc.published_tests(y, rng=0) for y in (x, (offset - x[::-1]) * 10**exponent))
    for name, result in plain.items():
        assert other[name].statistic == pytest.approx(result.statistic, rel=1e-5, abs=1e-6)


@settings(max_examples=10, deadline=None)
@given(st.integers(0, 99), st.sampled_from([epps, lobato_velasco]))
def test_a_record_gets_the_same_statistic_in_any_batch(seed, statistic):
    z = stats.zscore(mc.ar_process(0.9, 60, records=5, rng=seed), axis=1)
    assert statistic(z) == pytest.approx([float(statistic(record)) for record in z])


@pytest.mark.parametrize(
    "x",
    [
        np.arange(500.0),
        1.05 ** np.arange(500),
        np.sin(2 * np.pi * np.arange(640) / 32),
        np.append(np.random.default_rng(8).standard_normal(500), 1e9),
        np.append(np.zeros(50_000), np.arange(10)),
    ],
    ids=["ramp", "explosive", "tone", "spike", "silent start"],
)
def test_degenerate_records_get_p_values(x):
    for result in mc.published_tests(x, rng=0).values():
        assert np.isfinite(result.statistic)
        assert 0 <= result.pvalue <= 1


def test_notes_tell_of_a_part_a_bound_a_limit_and_rounding():
    x = (10 * mc.ar_process(0.5, 60_000, rng=9)).round()
    found = mc.published_tests(x, rng=0)
    sieve = found["psaradakis_vavra"]
    assert (sieve.at_floor, sieve.pvalue) == (True, 1 / 200)
    assert all(words in sieve.note for words in ("50,000 of the 60,000", "bound", "rounded"))
    assert "above 5,000" in found["shapiro_wilk"].note
    assert found["lobato_velasco"].note == ""
    assert "≤ 0.005" in repr(found)


def test_results_are_seeded_and_read_only():
    x = mc.ar_process(0.5, 200, rng=10)
    found = mc.published_tests(pd.Series(x), rng=1)
    assert found == mc.published_tests(x, rng=1) == pickle.loads(pickle.dumps(found))
    assert all(result.label in repr(found) for result in found.values())
    assert "assumes independent" in repr(found["shapiro_wilk"])
    with pytest.raises(TypeError):
        found["epps"] = None
    with pytest.raises(dataclasses.FrozenInstanceError):
        found["epps"].pvalue = 1.0


@pytest.mark.parametrize(
    ("x", "reason"),
    [
        (np.ones(100), "is constant"),
        (np.arange(100) % 3, "discrete: it takes only 3"),
        (np.arange(20.0), "need at least 30"),
        (np.arange(200.0).reshape(100, 2), "take one channel"),
        (np.append(np.arange(100.0), np.nan), "missing values"),
    ],
)
def test_what_has_no_answer_says_why(x, reason):
    with pytest.raises(mc.InputError, match=reason):
        mc.published_tests(x)
