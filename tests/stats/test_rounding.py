import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.cleaning import ROUNDINGS, digits, smooth
from benchmarks.tables import generators, quick_rejection
from mardia_core.stats.rounding import rounding_floor
from tests.monte_carlo import margin


@given(
    gain=st.floats(-9, 9).map(lambda e: 10**e),
    offset=st.floats(-1e5, 1e5),
    spread=st.floats(5, 3000),
)
def test_a_lattice_is_found_at_any_gain_and_offset(gain, offset, spread):
    counts = np.random.default_rng(0).normal(0, spread, 5000).round()
    assert rounding_floor((counts + offset) * gain) == pytest.approx(gain, rel=1e-6)


@given(count=st.integers(2, 6), decade=st.integers(-12, 12))
def test_significant_digits_give_the_step_of_the_large_values(count, decade):
    x = np.random.default_rng(0).normal(size=5000) * 10.0**decade
    written = np.array([float(f"{value:.{count}g}") for value in x])
    assert rounding_floor(written) == pytest.approx(10.0 ** (decade + 1 - count))


def test_a_stray_value_does_not_hide_the_lattice():
    counts = np.random.default_rng(0).normal(0, 30, 5000).round()
    counts[7] = 0.001
    assert rounding_floor(counts) == 1


def test_rounded_smooth_noise_is_not_rejected():
    rejected = [
        quick_rejection(rounded(g, smooth(g, 20_000)), g)
        for name, rounded in ROUNDINGS.items()
        for g in generators(f"test {name}", 12)
    ]
    assert np.mean(rejected) < 0.05 + margin(0.05, len(rejected))
    assert np.reshape(rejected, (-1, 12)).mean(axis=1).max() < 0.05 + margin(0.05, 12)


def test_windows_and_pairs_allow_for_rounding_too():
    x = digits(smooth(np.random.default_rng(0), 40_000, 2), 4)
    assert mc.scan(x, 10_000, rng=0).pvalue.min() > 0.01
    assert mc.channel_map(x, rng=0).pvalue.min() > 0.01


@pytest.mark.parametrize(
    "make",
    [
        lambda g: g.poisson(3, 2000),
        lambda g: g.integers(0, 2, 2000),
        lambda g: smooth(g, 5000).round(),
        lambda g: (mc.ar_process(0.95, 2000, innovations="laplace", rng=g) * 200).round(),
    ],
    ids=["counts", "bits", "a few levels", "rounded Laplace innovations"],
)
def test_discrete_data_and_real_departures_still_reject(make):
    assert all(quick_rejection(make(g), g) for g in generators("discrete", 10))


def test_noise_is_added_only_where_it_matters_and_then_is_said():
    rng = np.random.default_rng(0)
    rough, fine = mc.ar_process(0.5, 3000, rng=0), smooth(rng, 3000)
    added = [mc.normality_test((x * 1000).round(), rng=0).noise_added for x in (rough, fine)]
    assert added == [False, True]


def a_pulse_in_coarse_steps(rng):
    """As an oscilloscope saves it: the innovations are mostly the noise that hides the steps."""
    pulse = 60 * np.exp(-(np.linspace(-6, 6, 2500) ** 2))
    return (pulse + rng.normal(0, 0.7, pulse.size)).round()


def test_the_seed_of_the_added_noise_does_not_decide():
    """With a single draw of it, these p-values would be nearly uniform, and 6 of 60 under 0.1."""
    x = a_pulse_in_coarse_steps(np.random.default_rng(0))
    results = [mc.normality_test(x, rng=seed, draws=199) for seed in range(60)]
    assert all(result.noise_added for result in results)
    assert min(result.pvalue for result in results) > 0.1
    kurtoses = [result.parts[-2] for result in results]
    assert np.std([part.statistic for part in kurtoses]) < 0.6 * kurtoses[0].null.std()


def test_a_departure_near_the_limit_gets_the_same_answer_from_every_seed():
    for height in (3, 4, 6):
        x = a_pulse_in_coarse_steps(np.random.default_rng(0))
        x[100::300] += height
        pvalues = [mc.normality_test(x, rng=seed).pvalue for seed in range(8)]
        assert min(pvalues) > 0.05 or max(pvalues) <= 0.25
    assert max(pvalues) <= 0.05
