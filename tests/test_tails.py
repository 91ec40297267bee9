import json

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

import mardia_core as mc
from benchmarks.tails import PROCESSES, coverage, law_errors
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import standardized_innovations, study_of, with_verdict
from mardia_core.cli import main
from mardia_core.tails.counts import color_of, crossings, gaussian_passes, usual_counts
from mardia_core.tails.profile import tails_of
from mardia_core.tails.rarity import at_rarity
from mardia_core.tails.sentences import about_the_law
from mardia_core.topics.running import run_topic
from mardia_core.topics.tails import OF_INNOVATIONS
from tests.monte_carlo import SIGMAS, margin
from tests.samples import csv_bytes

RNG = np.random.default_rng


def profile(x):
    return tails_of(x, "sea", "m", "values")


def test_the_intervals_hold_the_true_levels():
    covered = np.mean([coverage(name, 60) for name in list(PROCESSES)[:5]])
    assert covered > 0.95 - margin(0.95, 60 * 5)


@pytest.mark.parametrize("name", list(PROCESSES)[:4])
def test_the_fitted_law_gives_the_rare_level(name):
    assert law_errors(name, 9)[0] < 0.1


@given(st.integers(0, 999), st.integers(50, 3000), st.integers(-150, 150), st.floats(1e-5, 0.45))
def test_levels_are_ordered_and_follow_the_unit(seed, n, exponent, share):
    x = RNG(seed).standard_t(3, n)
    plain, scaled = (mc.tail_levels(v, probabilities=[share]) for v in (x, -x * 10.0**exponent))
    assert np.all((plain.low <= plain.level) & (plain.level <= plain.high))
    assert scaled.level[:, ::-1] / -(10.0**exponent) == pytest.approx(plain.level)
    assert plain.level[0, :, 0] == pytest.approx(
        np.quantile(x, [share, 1 - share], method="weibull")
    )
    assert plain.gaussian[0, 1, 0] == pytest.approx(scipy.stats.norm(x.mean(), x.std()).isf(share))


def test_an_end_beyond_the_record_is_not_invented():
    found = mc.tail_levels(RNG(0).normal(size=(800, 2)))
    assert found.level.shape == (2, 2, 2)
    assert (found.low[0, 0, 1], found.high[0, 1, 1]) == (-np.inf, np.inf)


@pytest.mark.parametrize(
    "law",
    [
        scipy.stats.norm(1e6, 3),
        scipy.stats.t(df=3, scale=1e-20),
        scipy.stats.gennorm(1),
        scipy.stats.lognorm(0.8, 5),
        scipy.stats.johnsonsu(1, 1.2),
    ],
    ids=lambda law: law.dist.name,
)
def test_each_law_is_found_and_its_code_gives_it(law):
    found = mc.fit_law(law.rvs(30_000, random_state=RNG(0)))
    assert (found.name, found.fits) == (law.dist.name, True)
    again, shares = eval(found.code), [0.001, 0.5, 0.999]
    assert np.abs(again.ppf(shares) - law.ppf(shares)).max() < 0.05 * np.ptp(law.ppf(shares))


def test_no_law_fits_two_humps():
    assert not mc.fit_law(RNG(0).normal(size=5000) + 8 * (RNG(1).uniform(size=5000) < 0.4)).fits


def test_the_moments_are_scipys():
    x = RNG(0).gamma(3, size=2000)
    found = profile(x)
    assert (found.skewness, found.excess_kurtosis) == pytest.approx(
        (scipy.stats.skew(x), scipy.stats.kurtosis(x))
    )


@pytest.mark.parametrize("color", [0, -0.6, 0.9, (1.9, -0.95)])
def test_gaussian_records_cross_as_often_as_is_expected(color):
    records = mc.ar_process(color, 20_000, records=30, rng=0)
    records[:, ::50] = np.nan
    surplus = [np.subtract(*crossings(x / np.nanstd(x), (1, 2, 3))).mean(axis=0) for x in records]
    assert np.all(np.abs(np.mean(surplus, axis=0)) < SIGMAS * scipy.stats.sem(surplus))


@given(st.floats(1e-4, 1e5))
def test_without_clusters_the_usual_counts_are_poissons(mean):
    found = usual_counts(np.array(mean), np.array(1.0), 0.025)
    assert found == tuple(scipy.stats.poisson.ppf([0.025, 0.975], mean))


@pytest.mark.parametrize("color", [0, 0.95, (1.6, -0.96)])
def test_the_band_holds_most_gaussian_records_and_is_no_wider_than_it_must_be(color):
    z = scipy.stats.zscore(mc.ar_process(color, 4000, records=200, rng=0), axis=1)
    sigmas = np.array([1.645, 2.326, 3.09])
    fewest, most = np.stack([gaussian_passes(sigmas, x.size, color_of(x)) for x in z], axis=1)
    counts = (np.array([-z, z])[..., None] > sigmas).sum(axis=2)
    outside = ((counts < fewest) | (counts > most)).any(axis=0).mean(axis=0)
    assert outside.max() < 0.05 + margin(0.05, 200)
    # Two ranges that hold 95% together are each 4.5 standard deviations wide.
    assert np.mean(most - fewest, axis=0)[:2] / counts.std(axis=(0, 1))[:2] == pytest.approx(
        4.5, rel=SIGMAS / np.sqrt(2 * 200)
    )


@given(
    st.integers(0, 999), st.sampled_from([20, 100, 1000, 10**6]), st.sampled_from([0.3, 1, 2, 9])
)
@settings(max_examples=8, deadline=None)
def test_a_positive_quantity_gets_no_negative_level(seed, rarity, shape):
    found = at_rarity(profile(RNG(seed).gamma(shape, 9, size=1500).round()), rarity)
    assert found.law.law.ppf(1e-4) >= 0
    for tail in found.sides:
        assert (tail.of_law or 0) >= 0
        assert (tail.finding == "impossible") == (tail.gaussian < 0)


def test_rounded_wind_with_calms_gets_its_upper_level():
    law = scipy.stats.weibull_min(2, scale=10)
    knots = law.rvs(8760, random_state=0).round()
    fitted = mc.fit_law(np.where(knots < 3, 0, knots))
    assert (fitted.name, fitted.fits_tails[1]) == ("weibull_min", True)
    assert fitted.law.isf(0.001) == pytest.approx(law.isf(0.001), rel=0.04)  # 4 standard errors


def test_a_law_that_misses_the_tail_is_not_advised():
    x = RNG(0).normal(size=20_000)
    x[::400] = RNG(1).normal(9, 0.1, 50)
    found = at_rarity(profile(x), 1000)
    assert found.sides[1].of_law is None
    assert about_the_law(found).startswith("None of the laws fits the upper tail")
    assert mc.fit_law(x, probability=0.05).fits_tails == (True, True)


@pytest.mark.parametrize(
    ("x", "why"),
    [(np.ones(99), "constant"), (np.arange(99) % 3, "discrete"), (np.arange(20), "too short")],
)
def test_why_there_is_no_answer(x, why):
    for function in (mc.tail_levels, mc.fit_law):
        with pytest.raises(mc.InputError, match=why):
            function(x)


def test_the_command_carries_tails_and_published_tests_everywhere(tmp_path, capsys):
    x = mc.ar_process(0.5, 4000, channels=2, rng=0)
    x[[500, 900], 0], x[:, 1] = 30, x[:, 1] > 0
    (path := tmp_path / "a.csv").write_bytes(csv_bytes(x, ["x", "on"]))
    command = ["test", str(path), "--tails", "--published", "--channel", "x", "--channel", "on"]
    outputs = []
    for form in (["--json"], ["--csv"], ["--report", str(tmp_path / "a.html")]):
        assert main(command + form) == 0
        outputs.append(capsys.readouterr().out)
    (result,) = json.loads(outputs[0])["results"]
    assert result["tails"][0]["skewness"] == pytest.approx(scipy.stats.skew(x[:, 0]), rel=1e-3)
    assert (len(result["tails"]), len(result["published"])) == (1, 5)
    assert all(f",{kind}," in outputs[1] for kind in ("tail", "moment", "law", "published"))
    for text in (outputs[2], (tmp_path / "a.html").read_text("utf-8")):
        assert all(part in text for part in ("without them", "Epps", "is discrete"))


def test_the_rarity_can_be_chosen(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_bytes(csv_bytes(RNG(0).laplace(size=5000), ["x"]))
    assert main(["test", str(path), "--once-in", "100"]) == 0
    said = capsys.readouterr().out
    assert "Tails of the values" in said
    assert "once in 100 samples" in said
    assert main(["test", str(path), "--innovation-tails", "--once-in", "20"]) == 0
    assert "Tails of the values" not in capsys.readouterr().out


@pytest.mark.parametrize(
    "cleaning", [{}, {"band": (0.05, 0.2)}, {"exclude": [(500, 520)]}, {"rounded": True}]
)
def test_there_is_one_series_of_innovations(cleaning):
    x = (
        mc.ar_process(0.9, 3000, channels=3, innovations="laplace", rng=0)
        @ np.tri(3).T
        * [1, 50, 3]
    )
    recipe = {key: value for key, value in cleaning.items() if key != "rounded"}
    data = mc.prepare(x.round() if "rounded" in cleaning else x, **recipe)
    study = with_verdict(study_of(data, Settings(preparation=data.recipe)))
    errors = mc.innovations(data, rng=0)
    known, judged = errors[np.isfinite(errors[:, 0])], study.views.series["innovations"].T
    kurtoses = [mc.kurtosis_test(one, method="iid").statistic for one in (known, judged)]
    assert kurtoses[0] == pytest.approx(kurtoses[1])
    assert np.allclose(standardized_innovations(study) * known.std(axis=0), errors, equal_nan=True)
    tails = run_topic(OF_INNOVATIONS, study, channel="ch2").result
    assert np.array_equal(tails.values, errors[:, 1], equal_nan=True)


def test_innovations_are_what_drove_each_channel_in_its_unit():
    drive = RNG(0).laplace(size=(20_000, 2)) * [1e-6, 40]
    x = scipy.signal.lfilter([1], [1, -0.9], drive, axis=0) + np.array([0, 1000])
    missed = np.nanstd(mc.innovations(x, rng=0) - drive, axis=0) / drive.std(axis=0)
    assert (missed < 0.03).all()  # a few coefficients, each off by 1 / sqrt(20,000)


@pytest.mark.parametrize("law", [scipy.stats.weibull_min(2, scale=7), scipy.stats.gamma(3)])
def test_a_positive_quantity_gets_a_law_that_begins_at_zero(law):
    fitted = mc.fit_law(law.rvs(20_000, random_state=0))
    assert (fitted.name, fitted.law.support()[0]) == (law.dist.name, 0)
    # The level's standard error is under 1% with so many samples.
    assert fitted.law.isf(0.001) == pytest.approx(law.isf(0.001), rel=0.04)
