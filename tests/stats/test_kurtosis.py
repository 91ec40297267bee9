from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, signal, stats
from sklearn.datasets import load_iris
from statsmodels.datasets import nile

import mardia_core as mc
from mardia_core.stats import lag_sums
from mardia_core.stats.kurtosis import colored_null, kurtosis
from mardia_core.stats.whitening import whiten_batch
from tests.monte_carlo import SIGMAS, standard_error

NILE = nile.load().data["volume"].to_numpy()
SETOSA = load_iris().data[:50]


def figures(result):
    return [result.statistic, result.mean, result.variance]


def cross_lagged(n, p, seed=0):
    """Channels with different spectra, each also driven by its neighbor's past."""
    noise = np.random.default_rng(seed).normal(size=(n, p))
    noise += 0.7 * np.roll(noise, (3, 1), axis=(0, 1))
    colors = np.linspace(0.9, -0.7, p)
    return np.column_stack(
        [signal.lfilter([1], [1, -a], noise[:, i]) for i, a in enumerate(colors)]
    )


def direct_sum(x, max_lag=None, center=True):
    n, p = x.shape
    x = x - center * x.mean(axis=0)
    z = x @ np.linalg.inv(linalg.sqrtm(x.T @ x / n))
    k = p * (p + 2)
    mean, variance = k - 2 * k / n, 8 * k / n
    for lag in range(1, n if max_lag is None else max_lag + 1):
        r = z[lag:].T @ z[:-lag] / n
        g = r @ r.T
        mean -= 4 / n**2 * (n - lag) * (np.trace(g) + np.trace(r @ r) + np.trace(r) ** 2)
        variance += 16 / n**2 * (n - lag) * (np.trace(g) ** 2 + 2 * np.trace(g @ g))
    return [np.mean(np.sum(z**2, axis=1) ** 2), mean, variance]


@pytest.mark.parametrize(
    ("data", "expected", "pvalue"),
    [
        (NILE, [2.69509315, 2.77613652, 0.301597262], 0.882681),
        (mc.embed(NILE), [7.01018934, 7.28391969, 1.60022532], 0.828686),
        # R's MVN 6.1 gives the same kurtosis, 26.537656.
        (SETOSA, [26.5376562, 22.4092048, 4.87897523], 0.0616147),
    ],
    ids=["Nile", "Nile embedded", "iris setosa"],
)
def test_reference_values(data, expected, pvalue):
    result = mc.kurtosis_test(data)
    assert figures(result) == pytest.approx(expected, rel=5e-9)
    assert result.pvalue == pytest.approx(pvalue, rel=1e-6)


def test_iid_test_is_mardias():
    result = mc.kurtosis_test(NILE, method="iid")
    assert figures(result) == pytest.approx(
        [stats.kurtosis(NILE, fisher=False), 3 * 99 / 101, 0.24]
    )
    assert result.pvalue == pytest.approx(2 * stats.norm.sf(abs(result.z)))
    assert result.effective_n == 100


def test_the_papers_scalar_formulas():
    y = cross_lagged(150, 1)[:, 0]
    y, n = y - y.mean(), len(y)
    s = [y[lag:] @ y[: n - lag] / n for lag in range(n)]
    mean = 3 - 6 / n - 12 / n**2 * sum((n - t) * s[t] ** 2 / s[0] ** 2 for t in range(1, n))
    variance = 24 / n * (1 + 2 / n * sum((n - t) * s[t] ** 4 / s[0] ** 4 for t in range(1, n)))
    result = mc.kurtosis_test(y)
    assert [result.mean, result.variance] == pytest.approx([mean, variance], rel=1e-12)
    assert result.effective_n == pytest.approx(24 / variance)


def test_the_papers_embedding_formulas():
    # They take both coordinates to have one autocovariance. A record followed, after a silence,
    # by itself one sample later has that exactly.
    burst = cross_lagged(60, 1)[:, 0]
    x = mc.embed(np.concatenate([[0, 0], burst, np.zeros(201), burst, np.zeros(401)]))
    n, lags = len(x), 31
    covariance = np.concatenate([np.correlate(burst, burst, "full")[59:] / n, np.zeros(10)])
    covariance = [Fraction(value) for value in covariance]  # the formulas cancel heavily
    c0, c1 = covariance[:2]
    mean, variance = 8 - 16 / n, 64 / n
    for t in range(1, lags + 1):
        gm, g0, g1 = covariance[2 * t - 1 : 2 * t + 2]
        both, product = g1 + gm, g1 * gm
        q1 = (
            (both**2 + 8 * g0**2) * c0**2
            - 12 * c0 * c1 * g0 * both
            + (2 * both**2 + 4 * g0**2) * c1**2
        )
        q2 = (
            (8 * (g0**2 - product) ** 2 + 3 * (g1**2 - gm**2) ** 2 + 12 * g0**2 * both**2) * c0**4
            + 4
            * (8 * g0**4 + 3 * (5 * g0**2 + product) * both**2 - 4 * product * (g0**2 + product))
            * c0**2
            * c1**2
            + 8 * (g0**4 + 4 * g0**2 * product + product**2) * c1**4
            - 24
            * c0
            * c1
            * g0
            * both
            * ((2 * g0**2 + g1**2 + gm**2) * c0**2 + 2 * (g0**2 + product) * c1**2)
        )
        mean -= 4 / n**2 * (n - t) * q1 / (c0**2 - c1**2) ** 2
        variance += 16 / n**2 * (n - t) * q2 / (c0**2 - c1**2) ** 4
    result = mc.kurtosis_test(x, center=False, max_lag=lags)
    assert [result.mean, result.variance] == pytest.approx([mean, variance], rel=1e-11)


@pytest.mark.parametrize("p", [1, 2, 3, 5, 9])
@pytest.mark.parametrize("max_lag", [None, 0, 1, 17])
@pytest.mark.parametrize("center", [True, False])
def test_direct_sum_over_lags(p, max_lag, center):
    x = cross_lagged(131, p) + 0.3
    result = mc.kurtosis_test(x, max_lag=max_lag, center=center)
    assert figures(result) == pytest.approx(direct_sum(x, max_lag, center), rel=1e-10)
    assert result.max_lag == (130 if max_lag is None else max_lag)


@pytest.mark.parametrize("p", [1, 2, 7])
@pytest.mark.parametrize("max_lag", [None, 1, 59, 60, 61, 200])
def test_summing_in_blocks_changes_nothing(monkeypatch, p, max_lag):
    monkeypatch.setattr(lag_sums, "_AT_ONCE", 0)
    monkeypatch.setattr(lag_sums, "_PER_BLOCK", 64 * p * p)
    x = cross_lagged(333, p)
    assert figures(mc.kurtosis_test(x, max_lag=max_lag)) == pytest.approx(direct_sum(x, max_lag))


def test_lags_are_cut_where_they_have_died_and_the_cut_is_reported(monkeypatch):
    x = mc.ar_process(0.97, 40_000, channels=2, rng=0)
    whole = mc.kurtosis_test(x)
    for name, value in (("_AT_ONCE", 0), ("_PER_BLOCK", 256), ("_ALWAYS_SUMMED", 20_000)):
        monkeypatch.setattr(lag_sums, name, value)
    cut = mc.kurtosis_test(x)
    assert 60 < cut.max_lag < 1000
    assert cut.variance == pytest.approx(whole.variance, rel=0.02)
    assert figures(cut) == pytest.approx(direct_sum(x, cut.max_lag))
    assert f"up to {cut.max_lag}" in str(cut)


@pytest.mark.parametrize("p", [1, 2, 4, 7])
def test_a_batch_gives_what_its_records_give(p):
    records = np.array([cross_lagged(90, p, seed) for seed in range(3)])
    z = whiten_batch(records.swapaxes(1, 2))
    together = np.transpose([kurtosis(z), *colored_null(z)[:2]])
    assert together == pytest.approx(np.array([direct_sum(x) for x in records]))


@pytest.mark.parametrize("p", [1, 2, 4])
def test_simulated_null_moments(p):
    n, records = 2000, 1500
    x = signal.lfilter([1], [1, -0.6], np.random.default_rng(p).normal(size=(records, p, n + 50)))
    z = whiten_batch(x[..., 50:])
    # Lags where the correlation is dead add only estimation noise, which lowers the mean.
    b, null = kurtosis(z), colored_null(z, max_lag=30)
    assert abs(b.mean() - null.mean.mean()) < SIGMAS * standard_error(b)
    squares = (b - b.mean()) ** 2
    assert abs(squares.mean() - null.variance.mean()) < SIGMAS * standard_error(squares)


@given(
    seed=st.integers(0, 10**6),
    exponents=st.lists(st.integers(-20, 20), min_size=1, max_size=5),
    offset=st.floats(-1e4, 1e4),
)
def test_mixing_offsets_and_units_change_nothing(seed, exponents, offset):
    p = len(exponents)
    x = cross_lagged(80, p, seed)
    rotations = (
        stats.ortho_group.rvs(max(p, 2), 2, random_state=seed) if p > 1 else np.ones((2, 1, 1))
    )
    mixing = rotations[0] @ np.diag(np.geomspace(1, 1e-3, p)) @ rotations[1]
    changed = (x @ mixing + offset) * 10.0 ** np.array(exponents)
    assert figures(mc.kurtosis_test(changed)) == pytest.approx(direct_sum(x), rel=1e-7)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_units_whose_squares_leave_the_range_of_floats(scale):
    assert figures(mc.kurtosis_test(SETOSA * scale)) == pytest.approx(direct_sum(SETOSA))


@pytest.mark.parametrize(
    ("dtype", "offset"),
    [
        (np.int8, 0),
        (np.uint8, 128),
        (np.int32, 2 * 10**9),
        (np.int64, -(2**62)),
        (np.uint64, 2**63),
    ],
)
def test_integers(dtype, offset):
    x = np.round(cross_lagged(100, 2) * 8).astype(int)
    integers = (x.astype(object) + offset).astype(dtype)
    assert figures(mc.kurtosis_test(integers)) == pytest.approx(direct_sum(x))


def test_the_callers_data_is_left_alone():
    x = np.asfortranarray(cross_lagged(50, 2))
    before = x.copy()
    mc.kurtosis_test(x)
    assert np.array_equal(x, before)


def test_embed():
    assert mc.embed(range(7), 3, 2).tolist() == [[0, 1, 2], [2, 3, 4], [4, 5, 6]]
    assert mc.embed(range(7), dim=2, stride=4).tolist() == [[0, 1], [4, 5]]
