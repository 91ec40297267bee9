import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mardia_core as mc
from mardia_core.experiments import paper
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.rates import wilson_interval
from mardia_core.experiments.tally import complete
from mardia_core.experiments.testing import TESTS
from mardia_core.experiments.typical import CANDIDATES, median_seed
from tests.monte_carlo import margin


def final(*arguments, **options):
    return list(mc.simulate(*arguments, **options))[-1]


@settings(max_examples=8)
@given(batch=st.integers(1, 30), seed=st.integers(0, 99))
def test_the_batch_size_changes_nothing(batch, seed):
    process = mc.CopulaProcess("gumbel", n=100, construction="frailty")
    options = {"tests": list(TESTS), "records": 20, "alpha": 0.3, "rng": seed}
    counts = [final(process, "theta", [1, 2], batch=b, **options).rejections for b in (batch, 20)]
    assert np.array_equal(*counts)


def test_the_typical_seed_has_as_many_candidates_above_it_as_below():
    pvalues = np.random.default_rng(0).random(100)
    chosen = median_seed(pvalues.__getitem__, first=40)
    assert pvalues[chosen] == np.median(pvalues[40 : 40 + CANDIDATES])


def test_counts_run_up_batch_by_batch():
    steps = list(mc.simulate(mc.ARProcess(n=100), "ar", [0, 0.9], records=25, batch=10, rng=0))
    assert [step.done for step in steps] == [10, 20, 25]
    assert np.all(np.diff([step.rejections for step in steps], axis=0) >= 0)
    assert "25 of 25 records" in str(steps[-1])


def test_the_engine_applies_the_published_tests_to_the_first_channel():
    x = mc.ar_process(0.6, 200, channels=2, innovations="laplace", records=3, rng=3)
    expected = [mc.published_tests(record[:, 0], rng=0) for record in x]
    process = mc.ARProcess(0.6, 200, channels=2, innovations="laplace")
    tally = complete(Experiment((process,), tuple(expected[0]), records=3, seed=3))
    for name in expected[0]:
        statistics = [results[name].statistic for results in expected]
        assert tally.of(name).statistic == pytest.approx(statistics, rel=1e-3)


def test_the_engine_applies_the_public_tests_to_the_public_records():
    tally = complete(Experiment((mc.DetectionProcess(n=301),), records=4, seed=3, embedding=(3, 2)))
    for record, y in enumerate(mc.detection_process(0, 301, records=4, rng=3)):
        results = (
            mc.kurtosis_test(y, method="iid"),
            mc.kurtosis_test(y),
            mc.kurtosis_test(mc.embed(y, 3)),
        )
        assert tally.outcome.pvalue[:, 0, record] == pytest.approx(
            [r.pvalue for r in results], rel=1e-3
        )


@given(st.integers(1, 500), st.floats(0, 1))
def test_wilson_intervals_are_scipys(trials, share):
    successes = round(share * trials)
    expected = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    assert wilson_interval(successes, trials) == pytest.approx(tuple(expected), abs=1e-12)


# Rates at 5% from an independent implementation with at least 1000 records.
@pytest.mark.parametrize(
    ("process", "expected"),
    [
        (mc.CopulaProcess("gaussian", 0.8), [0.153, 0.039, 0.036]),
        (mc.CopulaProcess("clayton", 2), [0.153, 0.039, 0.70]),
        (mc.CopulaProcess("clayton", 2, construction="frailty"), [0.074, 0.071, 0.80]),
        (mc.CopulaProcess("gumbel", 5), [0.153, 0.039, 0.93]),
        (mc.CopulaProcess("gumbel", 5, construction="frailty"), [0.049, 0.050, 0.994]),
        (mc.DetectionProcess(-5), [0.14, 0.08, 0.18]),
        (mc.DetectionProcess(0), [0.44, 0.38, 0.64]),
        (mc.DetectionProcess(5), [0.87, 0.85, 0.95]),
    ],
)
def test_rejection_rates(process, expected):
    rates, expected = final(process, records=1000, rng=0).rate[:, 0], np.array(expected)
    assert np.all(np.abs(rates - expected) < margin(expected, 1000, 1000))


def test_table_one_marks_the_cells_that_differ():
    rows = paper.compare_with_table(complete(paper.table_experiment(seed=0)))
    assert all(row.ours["conditional"].agrees for row in rows if row.family == "gaussian")
    joint_clayton = [row for row in rows if (row.family, row.test) == ("clayton", "joint")]
    assert [ours.agrees for row in joint_clayton for ours in row.ours.values()] == [False] * 4


def test_simulation_sides_with_the_corrected_mean():
    pair = paper.UnequalPair()
    corrected, printed = pair.predicted_means()
    tally = complete(Experiment((pair,), ("joint_iid",), records=5000))
    _, means, margins = paper.running_mean(tally.of("joint_iid").statistic)
    assert (corrected, printed) == pytest.approx((7.9446, 7.8927), abs=5e-5)
    assert abs(means[-1] - corrected) < 2 * margins[-1] < abs(means[-1] - printed)
    assert np.ptp(paper.UnequalPair(0.6, 0.6).predicted_means()) == pytest.approx(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameter": "theta", "values": [1]}, "parameter must be one of 'ar'"),
        ({"parameter": "ar"}, "no values"),
        ({"parameter": "ar", "values": [2]}, "unstable"),
        ({"tests": ["shapiro"]}, "'verdict'"),
        ({"embedding": (2, 500)}, "Too few samples"),
    ],
)
def test_bad_experiments_are_refused_at_the_door(options, message):
    with pytest.raises(mc.InputError, match=message):
        mc.simulate(mc.ARProcess(), **options)


def test_the_record_length_can_be_swept():
    rates = final(mc.CopulaProcess(), "n", [100, 2000], tests=["joint"], records=100, rng=0).rate[0]
    assert rates[0] < 0.5 < rates[1]
