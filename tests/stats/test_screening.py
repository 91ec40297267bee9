import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mardia_core as mc
from mardia_core import parallel
from mardia_core.stats.screening import benjamini_hochberg
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.white_null import WhiteNull, white_shape
from mardia_core.stats.whitening import whiten_batch
from tests.monte_carlo import margin


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_benjamini_hochberg_is_scipys_and_skips_the_untested(pvalues):
    adjusted = benjamini_hochberg(np.array([np.nan, *pvalues]))
    assert np.isnan(adjusted[0])
    assert adjusted[1:] == pytest.approx(stats.false_discovery_control(pvalues))


def test_gaussian_noise_is_seldom_flagged():
    records = mc.ar_process(0.9, 1600, records=150, rng=0)
    results = [mc.scan(x, 200, rng=index) for index, x in enumerate(records)]
    assert np.mean([r.flagged.any() for r in results]) < 0.05 + margin(0.05, len(records))
    pvalues = np.concatenate([result.pvalue for result in results])
    assert np.mean(pvalues <= 0.05) < 0.05 + margin(0.05, pvalues.size)


def test_one_event_among_hundreds_of_windows():
    x = mc.ar_process(0.8, 60_000, rng=0)
    x[31_050] += 10
    result = mc.scan(x, 200, rng=0)
    assert result.start[result.flagged].tolist() == [31_000]
    assert result.at_floor[result.flagged].all()


def test_the_earthquakes_onset_is_flagged_and_the_noise_before_it_is_not():
    result = mc.scan(mc.prepare(mc.load_example("earthquake")).values, 50 * 20, rng=0)
    flagged = result.start[result.flagged] / 20
    assert 150 <= flagged.min() < 300


def test_windows_that_cannot_be_tested_keep_their_place():
    x = mc.ar_process(0.5, 1050, channels=2, rng=0)
    x[250, 0], x[400:600, 1], x[600:800, 1] = np.nan, 3, x[600:800, 0]
    result = mc.scan(x, 200, rng=0)
    assert result.reason == ("", "gap", "flat", "dependent channels", "")
    assert result.tested.tolist() == [True, False, False, False, True]
    assert not result.flagged[~result.tested].any()
    assert "3 windows couldn't be tested" in str(result)
    assert result.leftover == 50
    assert not mc.scan(np.full(100, np.nan), 20).tested.any()


def test_threads_do_not_change_the_result(monkeypatch):
    x = mc.ar_process(0.8, 12_000, channels=3, rng=0)
    threaded = mc.scan(x, 1000, rng=5).pvalue
    monkeypatch.setattr(parallel, "WORKERS", 1)
    assert np.array_equal(mc.scan(x, 1000, rng=5).pvalue, threaded)


def test_a_non_gaussian_dependence_between_gaussian_channels_stands_out():
    x = np.column_stack(
        [mc.copula_process("clayton", 2, 1500, ar=0, rng=0), mc.ar_process(0.8, 1500, rng=1)]
    )
    pairs = mc.channel_map(x, rng=0, names=["a", "b", "c"])
    assert np.argwhere(pairs.dependence_only).tolist() == [[0, 1], [1, 0]]
    assert 'dependence: "a" with "b"' in str(pairs)


def test_a_duplicate_pair_is_untested_and_the_rest_stand():
    x = mc.ar_process(0.5, 300, channels=2, rng=0)
    pairs = mc.channel_map(x[:, [0, 1, 0]], rng=0)
    assert np.argwhere(np.isnan(pairs.pvalue)).tolist() == [[0, 2], [2, 0]]


@pytest.mark.parametrize("p", [1, 2])
def test_the_shared_null_is_that_of_independent_normal_samples(p):
    shared = WhiteNull((p, 1000), seed=0).draws(0, 3000)
    simulated = shape_statistics(
        whiten_batch(np.random.default_rng(0).normal(size=(3000, p, 1000)))
    )
    for share in (0.02, 0.5, 0.98):
        below = np.mean(shared < np.quantile(simulated, share, axis=0), axis=0)
        assert below == pytest.approx(share, abs=margin(share, 3000, 3000))


def test_shared_draws_are_the_same_however_they_are_asked_for():
    piecemeal = WhiteNull((2, 1000), seed=1)
    pieces = [piecemeal.draws(start, start + 7) for start in range(0, 350, 7)]
    assert np.array_equal(np.concatenate(pieces), WhiteNull((2, 1000), seed=1).draws(0, 350))


def test_only_long_white_records_share_a_null():
    def shape(ar, n, hum=0):
        x = mc.ar_process(ar, n, channels=2, rng=0).T + hum * np.sin(np.arange(n))
        return white_shape(whiten_batch(x))

    assert shape(0, 2030) == (2, 2025)
    assert shape(0.5, 2030) is shape(0, 2030, hum=1) is shape(0, 400) is None
