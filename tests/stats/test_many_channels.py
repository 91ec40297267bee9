"""From 16 channels on, the skewness is measured only until it can no longer reject."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.tables import generators
from mardia_core.stats import lag_sums, ranking
from mardia_core.stats.budget import budget_for
from mardia_core.stats.ranking import Ranking, draws_to_reach
from mardia_core.stats.shape import shape_statistics
from tests.monte_carlo import margin


@given(p=st.integers(9, 40), n=st.integers(2, 60), seed=st.integers(0, 1000))
def test_the_skewness_by_groups_is_mardias_double_sum(p, n, seed):
    records = np.random.default_rng(seed).exponential(size=(2, p, n))
    products = records.swapaxes(1, 2) @ records
    assert shape_statistics(records)[:, 1] == pytest.approx(np.mean(products**3, axis=(1, 2)))


def test_a_wide_closed_form_in_single_precision_keeps_six_digits(monkeypatch):
    x = mc.ar_process(0.9, 600, channels=32, rng=0)
    exact = mc.kurtosis_test(x)
    for at_once in (32 * 32 * 300, 0):
        monkeypatch.setattr(lag_sums, "_AT_ONCE", at_once)
        quick = mc.kurtosis_test(x)
        assert quick.variance != exact.variance
        assert (quick.mean, quick.variance) == pytest.approx((exact.mean, exact.variance), rel=1e-6)


def test_sparing_the_skewness_saves_draws_and_keeps_the_decisions(monkeypatch):
    def verdicts():
        for index, g in enumerate(generators("spared", 16)):
            x = g.standard_normal((300, 16))
            x[:, 0] = g.exponential(size=300) if index % 2 else x[:, 0]
            yield mc.normality_test(x, rng=g, draws=399)

    spared = list(verdicts())
    monkeypatch.setattr(ranking, "MANY_CHANNELS", 65)
    whole = list(verdicts())
    assert [one.rejected for one in spared] == [one.rejected for one in whole]
    assert 0 < sum(one.rejected for one in spared) < len(spared)
    assert any(one.parts[1].null.size < one.parts[0].null.size for one in spared)
    assert all(np.isfinite(part.null).all() for one in spared for part in one.parts)


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_the_p_value_allows_for_a_skewness_that_was_not_measured(correlation):
    def pvalue(g):
        pooled = 9 + g.standard_normal((200, 2)) @ [
            [1, correlation],
            [0, (1 - correlation**2) ** 0.5],
        ]
        measured = 199
        if np.sum(pooled[1:21, 1] >= pooled[0, 1]) >= 4:
            pooled[21:, 1], measured = np.nan, 20
        one = Ranking(pooled[0], g, draws=199, skewness_draws=measured, null=[pooled[1:]])
        one.observe(pooled[0])
        return one.calibrated().min()

    pvalues = np.array([pvalue(g) for g in generators("unmeasured", 1500)])
    assert abs(np.mean(pvalues <= 0.05) - 0.05) < margin(0.05, pvalues.size)
    assert np.mean(pvalues <= 0.2) < 0.2 + margin(0.2, pvalues.size)


@given(
    p=st.integers(1, 64),
    n=st.integers(200, 10**7),
    alpha=st.sampled_from([0.001, 0.01, 0.05, 0.2]),
    brief=st.booleans(),
)
def test_every_budget_has_enough_draws_to_reject(p, n, alpha, brief):
    budget = budget_for(p, n, alpha, None, brief=brief)
    assert budget.whole.most >= draws_to_reach(alpha, 1)
    assert 12 <= budget.glance.most <= budget.whole.most
    assert budget.after_far.most <= budget.whole.most
