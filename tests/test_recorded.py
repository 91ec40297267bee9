"""Noise like a recording's, against processes whose covariances are known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import mardia_core as mc
from mardia_core.experiments.long_records import length_in_theory
from mardia_core.experiments.recorded import RecordedProcess, records_like
from mardia_core.processes.noise import Noise


def delayed_pair(n=4000, innovations="gaussian"):
    """The second channel follows the first by three samples, in another unit."""
    a, b = mc.ar_process(0.8, n + 3, channels=2, innovations=innovations, rng=0).T
    return np.column_stack([5 + 2 * a[3:], 1e-6 * (a[:-3] + 0.5 * b[3:])])


def correlations(x):
    z = stats.zscore(x)
    return np.array([z[lag:].T @ z[: len(z) - lag] / len(z) for lag in range(10)])


@pytest.mark.parametrize("law", ["gaussian", "same"])
@pytest.mark.parametrize("n", [4000, 20_001])
def test_a_record_keeps_the_unit_and_who_leads(law, n):
    x = delayed_pair(innovations="laplace")
    made = records_like(x, n=n, law=law, rng=1)
    assert made.shape == (n, 2)
    # Four standard errors, for about 900 independent samples.
    assert np.abs(correlations(made) - correlations(x)).max() < 0.13
    assert made.std(axis=0) == pytest.approx(x.std(axis=0), rel=0.1)
    assert np.abs((made.mean(axis=0) - x.mean(axis=0)) / x.std(axis=0)).max() < 0.2


@pytest.mark.parametrize("n", [40, 700])
def test_the_variance_is_the_same_all_along_a_record(n):
    process = RecordedProcess(mc.ar_process(-0.7, 100, rng=0), n)
    variances = process.generate(Noise(0, range(2000))).var(axis=0)
    assert np.abs(variances - 1).max() < 5 * np.sqrt(2 / 2000)


def test_gaps_do_not_fill_in_a_steep_spectrum():
    whole = mc.ar_process((1.8, -0.85), 8000, rng=0)
    x = np.where(np.random.default_rng(0).random(8000) < 0.03, np.nan, whole)
    x[3000:3900] = np.nan
    made, true = (signal.welch(y, nperseg=128)[1][1:] for y in (records_like(x, rng=0), whole))
    assert np.sqrt(np.mean((10 * np.log10(made / true)) ** 2)) < 1.5


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(64, 300), st.integers(1, 900), st.sampled_from([1e-150, 1.0, 1e150]))
def test_the_same_tails_stay_within_the_recording(have, n, unit):
    x = unit * np.random.default_rng(have).exponential(size=have).round(1)
    made = records_like(x, n=n, law="same", rng=n)
    assert x.min() <= made.min() <= made.max() <= x.max()
    assert np.array_equal(np.sort(records_like(x, law="same", rng=n)), np.sort(x))


def test_a_longer_record_keeps_the_kurtosis_of_an_outlier():
    x = np.random.default_rng(0).normal(size=1000)
    x[500] = 20
    made = records_like(x, n=5000, law="same", rng=0)
    assert stats.kurtosis(made) == pytest.approx(stats.kurtosis(x), rel=0.1)


def test_a_record_does_not_depend_on_how_many_are_made():
    x = delayed_pair(300)
    assert np.allclose(records_like(x, records=3, rng=4)[0], records_like(x, rng=4), atol=0)


def test_false_alarms_on_a_recording_are_those_of_its_process():
    recorded = RecordedProcess(mc.ar_process(0.9, 20_000, rng=0), 1000)
    *_, found = mc.simulate(recorded, records=500, rng=0)
    *_, true = mc.simulate(mc.ARProcess(0.9, 1000), records=500, rng=1)
    assert np.abs(found.rate - true.rate).max() < 4 * np.sqrt(2 * 0.3 * 0.7 / 500)


def test_a_signal_is_added_at_its_ratio_and_any_field_can_be_swept():
    process = RecordedProcess(delayed_pair(), 500, snr_db=10)
    variances = process.generate(Noise(0, range(200))).var(axis=(0, 2))
    assert variances == pytest.approx([11, 1], rel=0.05)
    assert replace(process, n=100.0).x is process.x
    *_, rates = mc.simulate(process, "n", [60, 2000], tests=["marginal"], records=50, rng=0)
    assert rates.rate[0, 1] > rates.rate[0, 0] + 0.4


@pytest.mark.parametrize("make", [records_like, RecordedProcess])
@pytest.mark.parametrize(
    ("x", "options", "said"),
    [
        (np.ones(500), {}, "constant"),
        (np.arange(30.0), {}, "at least 64"),
        (np.where(np.arange(500) % 2, np.nan, np.arange(500)), {}, "Too many gaps"),
        (np.arange(500.0), {"n": 10**12}, "at most 10,000,000"),
        (np.arange(500.0), {"n": 2.5}, "whole number"),
    ],
)
def test_refusals(make, x, options, said):
    with pytest.raises(mc.InputError, match=said):
        make(x, **options)


def test_the_same_tails_do_not_fill_in_a_steep_spectrum():
    x = signal.sosfilt(
        signal.butter(2, 0.2, output="sos"), np.random.default_rng(0).standard_t(5, 6000)
    )
    made = records_like(x, law="same", rng=0)
    ours, true = (signal.welch(y, nperseg=128)[1][1:-8] for y in (made, x))
    assert np.sqrt(np.mean((10 * np.log10(ours / true)) ** 2)) < 1.5
    assert stats.kurtosis(made) + 3 == pytest.approx(stats.kurtosis(x) + 3, rel=0.1)


@pytest.mark.parametrize("shift", [0, -5])
def test_the_same_tails_keep_a_floor(shift):
    x = mc.ar_process((1.8, -0.85), 3000, channels=2, rng=0)
    x = np.column_stack([(x[:, 0] - 1).clip(0), np.exp(x.sum(axis=1))]) + shift
    made = records_like(x, law="same", rng=0)
    assert np.array_equal(np.sort(made[:, 0]), np.sort(x[:, 0]))
    assert made.min() == shift


@pytest.mark.parametrize("law", ["gaussian", "same"])
def test_each_record_of_a_short_slow_recording_is_like_it(law):
    x = mc.prepare(mc.load_example("earthquake"), stop=180).values
    records = records_like(x, law=law, records=20, rng=0)
    assert max(np.abs(correlations(made) - correlations(x)).max() for made in records) < 0.1
    ours, true = (signal.welch(y, nperseg=256, axis=-2)[1] for y in (records, x))
    assert np.sqrt(np.mean((10 * np.log10(ours / true)) ** 2, axis=1)).max() < 1.5


def test_the_pieces_of_a_long_record_scatter_as_new_recordings_would():
    pieces = records_like(mc.ar_process(0, 400, rng=0), n=400 * 500, rng=0).reshape(500, 400)
    scatter = pieces.var(axis=1).std() / pieces.var()
    # The model's own roughness adds about a tenth.
    assert scatter == pytest.approx(np.sqrt(2 / 400), rel=0.25)


def test_some_of_the_channels_keep_their_correlations():
    model = RecordedProcess(np.column_stack([delayed_pair(), mc.ar_process(0, 4000, rng=1)])).x
    whole, some = (
        one.unmixing @ one.covariances @ one.unmixing.T
        for one in (model, model.of_channels([1, 0]))
    )
    assert np.allclose(some, whole[:, [1, 0]][:, :, [1, 0]])


@pytest.mark.parametrize("recorded", [False, True])
def test_the_length_from_the_formula_finds_the_signal_four_times_in_five(recorded):
    process = mc.DetectionProcess(-3, innovations="uniform")
    if recorded:
        process = RecordedProcess(mc.ar_process(0.9, 5000, rng=0), snr_db=-7.5)
    n = round(length_in_theory(process, (2, 2), 0.05))
    *_, rates = mc.simulate(process, "n", [n], tests=["joint"], records=150, rng=0)
    assert abs(rates.rate[0, 0] - 0.8) < 3.5 * np.sqrt(0.16 / 150)


@pytest.mark.filterwarnings("error")
def test_a_trend_is_warned_of():
    x = np.arange(500) / 20 + mc.ar_process(0.3, 500, rng=0)
    with pytest.warns(UserWarning, match="remove_structure"):
        mc.records_like(x)
    mc.records_like(mc.prepare(x, remove_structure=True))
