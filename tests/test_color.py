"""The whiteness test, and what a verdict that passes leaves open."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR, acf

import mardia_core as mc
from mardia_core.stats.samples import checked
from mardia_core.stats.unseen import unseen, what_could_hide
from mardia_core.stats.whiteness import whiteness


def test_ljung_box_is_that_of_statsmodels():
    x = mc.ar_process(-0.15, 300, rng=0)
    found, wanted = whiteness(checked(x)), acorr_ljungbox(x, [10]).iloc[0]
    assert (found.statistic, found.pvalue) == pytest.approx(tuple(wanted))
    assert found.correlation == pytest.approx(acf(x)[found.lag])


def test_hosking_is_that_of_statsmodels():
    x = mc.ar_process(0.1, 300, channels=3, rng=0) @ [[1, 2, 0], [0, 1, 5e3], [1, 0, 1]]
    found, wanted = whiteness(checked(x)), VAR(x).fit(0).test_whiteness(10, adjusted=True)
    assert (found.statistic, found.pvalue) == pytest.approx((wanted.test_statistic, wanted.pvalue))
    assert found.correlation == pytest.approx(acf(x[:, int(found.channel[2:]) - 1])[found.lag])


def test_gaps_add_no_false_alarms_to_the_whiteness_test():
    rng = np.random.default_rng(0)
    x = np.where(rng.random((300, 400)) < 0.3, np.nan, rng.normal(size=(300, 400)))
    assert stats.kstest([whiteness(checked(one)).pvalue for one in x], "uniform").pvalue > 0.001


def test_what_white_noise_could_hide_follows_from_the_standard_errors():
    verdict = mc.normality_test(np.random.default_rng(0).normal(size=5000), rng=0)
    found, errors = unseen(verdict), stats.norm.isf(0.0125) + stats.norm.ppf(0.8)
    # The spread of some 200 surrogates is known to 5%.
    assert found.skewness == pytest.approx(errors * np.sqrt(6 / 5000), rel=0.2)
    student = stats.t(6 / (errors * np.sqrt(24 / 5000)))
    assert found.kurtosis_high - 3 == pytest.approx(student.stats("k"), rel=0.2)
    assert "weak" not in what_could_hide(verdict)


def test_a_short_slow_record_passes_only_with_a_warning():
    verdicts = [
        mc.normality_test(np.exp(0.3 * x), rng=0)
        for x in mc.ar_process(0.9, 150, records=12, rng=0)
    ]
    said = {one.rejected: set() for one in verdicts}
    for one in verdicts:
        said[one.rejected].add(what_could_hide(one).partition(":")[0])
    assert said == {True: {""}, False: {"The test is weak here"}}


def test_the_ends_of_the_range_are_found_four_times_in_five():
    gaussian = mc.ar_process(0.5, 400, records=100, rng=0)
    stated = [one for x in gaussian[:9] if (one := unseen(mc.normality_test(x, rng=0)))]
    kurtosis = np.median([one.kurtosis_high for one in stated])
    heavy = stats.t(4 + 6 / (kurtosis - 3)).ppf(stats.norm.cdf(gaussian))
    found = [mc.normality_test(x, rng=seed, draws=199).rejected for seed, x in enumerate(heavy)]
    assert abs(np.mean(found) - 0.8) < 3 * np.sqrt(0.16 / 100)


def test_a_range_without_an_upper_end_is_said_and_saved():
    report = mc.analyze(mc.ar_process(0.7, 80, rng=1), rng=0)
    assert "The test is weak here: it could miss any kurtosis" in str(report)
    assert '"kurtosis_high": null' in report.to_json()


def test_a_pass_says_when_the_record_is_not_white():
    x = mc.ar_process(0.79, 1000, rng=1)
    assert f"autocorrelation is {acf(x)[1]:.2f} at lag 1" in str(mc.analyze(x, rng=0))
    assert "not white" not in str(mc.analyze(mc.ar_process(0, 1000, rng=1), rng=0))


def test_a_few_independent_samples_make_a_weak_test_however_alike_their_surrogates():
    verdicts = [
        mc.normality_test(x, rng=0, draws=99)
        for x in mc.ar_process((0.9, -0.99), 400, records=20, rng=0)
    ]
    few = [unseen(one) for one in verdicts if one.effective_n < 30 and not one.rejected]
    assert "recording" in {one.view for one in few}
    assert all(one.weak and one.kurtosis_high is None for one in few if one.view == "recording")
