from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

import mardia_core as mc
from mardia_core.dependence.series import are_prices, scored
from mardia_core.dependence.shape import distances, shape_moments
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import verdict_pvalue
from mardia_core.topics.copula import chosen_corner, corner_sentence
from tests.monte_carlo import margin

STOCKS = Path(__file__).parents[3] / "shared" / "reference" / "EuStockMarkets_difflog.csv"


@pytest.fixture(scope="module")
def pair():
    return mc.copula_process("clayton", 2, 600, ar=0.5, rng=0)


@pytest.fixture(scope="module")
def fit(pair):
    return mc.fit_copula(pair, rng=0)


@pytest.mark.skipif(not STOCKS.exists(), reason="needs R's EuStockMarkets")
def test_the_fits_are_pyvinecopulibs():
    found = mc.fit_copula(np.loadtxt(STOCKS, delimiter=",", skiprows=1)[:, :2], rng=0)
    assert (found.family, found.df) == ("student", pytest.approx(4.4639, abs=0.01))
    assert [(one.theta, one.log_likelihood) for one in found.candidates] == [
        pytest.approx(wanted, rel=2e-5)
        for wanted in (
            (0.67338, 557.418),
            (0.66694, 592.459),
            (1.29884, 486.747),
            (1.84792, 568.994),
            (5.16028, 491.115),
        )
    ]
    assert found.candidates[3].rotation == 180


def test_theta_is_the_peak_of_the_textbook_likelihood(pair, fit):
    u, v = stats.rankdata(pair, axis=0).T / (len(pair) + 1)

    def height(t):
        return np.log((1 + t) * (u * v) ** (-1 - t) * (u**-t + v**-t - 1) ** (-2 - 1 / t)).sum()

    assert (fit.family, fit.rotation, fit.fits, fit.df) == ("clayton", 0, True, None)
    assert fit.log_likelihood == pytest.approx(height(fit.theta))
    assert fit.log_likelihood > max(height(fit.theta - 1e-3), height(fit.theta + 1e-3))


def test_the_five_moments_are_those_of_the_sum_and_the_difference():
    x = np.random.default_rng(0).exponential(size=(2, 300))
    a, b = stats.zscore(x, axis=1) * [[1], [-1]]
    s, d = stats.zscore(a + b), stats.zscore(a - b)
    means = np.mean([s * d * d, s * s * d, (s * d) ** 2, d**4, s * d * (s * s - d * d)], axis=1)
    means[2:4] = np.log(means[2:4])
    assert shape_moments(x[None], np.array([-1]))[0, 0] == pytest.approx(means)


def test_the_margins_change_nothing(pair, fit):
    bent = np.column_stack([np.exp(pair[:, 0]), pair[:, 1] ** 3])
    assert str(mc.fit_copula(bent, rng=0)) == str(fit)


@pytest.mark.parametrize(
    ("signs", "rotation"), [((-1, 1), 90), ((-1, -1), 180), ((1, -1), 270)], ids=str
)
def test_a_mirrored_channel_turns_the_copula(pair, fit, signs, rotation):
    turned = mc.fit_copula(pair * signs, rng=0)
    assert (turned.family, turned.rotation) == ("clayton", rotation)
    assert (turned.theta, turned.tau) == pytest.approx((fit.theta, fit.tau * np.prod(signs)), 1e-4)


def test_false_alarms_stay_rare_under_color_ties_and_gaps():
    records, rng, rejected = 60, np.random.default_rng(0), []
    for x in mc.copula_process("gaussian", 0.7, 200, ar=0.95, records=records, rng=rng):
        x = np.maximum(x, np.quantile(x, 0.3, axis=0))
        x[rng.random(len(x)) < 0.1] = np.nan
        scores, kept, _ = scored(x.T, "ab")
        rejected.append(distances(scores, kept, 0.05, rng).pvalue(0) <= 0.05)
    assert np.mean(rejected) <= 0.05 + margin(0.05, records)


def test_dry_days_are_named_and_dont_bias_theta():
    found = mc.fit_copula(np.maximum(mc.copula_process("gumbel", 2, 3000, ar=0, rng=0), 0), rng=0)
    assert found.family == "gumbel"
    assert abs(found.theta - 2) < found.high - found.low  # four standard errors
    assert '"ch2" is tied at 0 in 50%' in str(found)
    assert "has no lowest 5%" in corner_sentence(found, chosen_corner(found, "low-low"), None)


def test_the_corner_counts_are_the_records_own(pair, fit):
    corner = chosen_corner(fit)
    observed = (pair < np.quantile(pair, 0.05, axis=0)).all(axis=1).sum()
    rho = fit.candidates[0].theta
    chance = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([special.ndtri(0.05)] * 2)
    assert (corner.observed, corner.gaussian) == (observed, pytest.approx(600 * chance, 0.01))
    assert f"Both were in their lowest 5% in {observed} samples" in corner_sentence(
        fit, corner, None
    )
    assert "too short" in corner_sentence(fit, chosen_corner(fit, tail=0.1), None)


def test_it_says_when_no_family_fits_and_when_there_is_no_dependence():
    a, b = np.random.default_rng(0).normal(size=(2, 1000))
    assert "None of the five" in str(mc.fit_copula(np.column_stack([a, a * a + b / 2]), rng=0))
    apart = mc.fit_copula(np.column_stack([a, b]), alpha=0.01, rng=0)
    assert (apart.family, apart.independent) == ("gaussian", True)


def test_the_least_gaussian_pair_is_found_among_many(pair):
    noise = mc.ar_process(0.5, 600, channels=2, rng=1)
    x = np.column_stack([noise[:, 0], pair[:, 0], np.ones(600), noise[:, 1], pair[:, 1]])
    found = mc.fit_copula(x, pair="least-gaussian", rng=0)
    assert (found.names, found.pairs, found.family) == (("ch2", "ch5"), 6, "clayton")
    assert 'left out "ch3"' in str(found)
    assert mc.fit_copula(x, pair=("ch4", "ch1"), rng=0).pairs == 1


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda x: x * [1, 0], '"ch2" is constant'),
        (lambda x: np.sign(x), '"ch1" is discrete'),
        (lambda x: np.column_stack([x[:, 0], np.exp(x[:, 0])]), "identical in their order"),
        (lambda x: x[:, [0, 0]] * [1, -1], "exactly opposite"),
        (lambda x: x[:30], "Too few samples"),
        (lambda x: np.maximum(x, np.quantile(x, 0.97, axis=0)), "tied at one value in 97%"),
        (lambda x: np.where(np.arange(600)[:, None] % 2 == [0, 1], x, np.nan), "0 in common"),
        (lambda x: x[:, 0], "only"),
        (lambda x: x[:, [0, 1, 1]], "there are 3"),
    ],
)
def test_a_refusal_says_why(pair, spoil, words):
    with pytest.raises(mc.InputError, match=words):
        mc.fit_copula(spoil(pair))


def test_prices_are_sent_to_their_returns():
    returns = mc.copula_process("clayton", 2, 600, ar=0, rng=0) / 50
    prices = np.exp(np.vstack([[0, 0], returns]).cumsum(axis=0))
    report = mc.analyze(prices, topics=["copula"], rng=0)
    best = report.tables["copulas"].iloc[0]
    assert best["theta"] == pytest.approx(mc.fit_copula(returns, rng=0).theta)
    assert "wander like a random walk" in str(mc.fit_copula(prices, rng=0))


def test_a_fit_has_a_picture_and_a_table(fit):
    assert [trace.name for trace in mc.plot(fit).data if trace.name] == ["Gaussian", "Clayton"]
    assert mc.table(fit)["theta"][0] == fit.theta


def test_the_transform_gives_normal_scores_and_keeps_gaps(pair):
    x = np.exp(pair).round(1)
    x[5] = np.nan
    data = mc.prepare(x, transform="normal-scores", skip_gaps=True)
    ranks = stats.rankdata(x, axis=0, nan_policy="omit")
    assert data.values == pytest.approx(special.ndtri((ranks - 0.5) / 599), nan_ok=True)
    assert mc.normality_test(data, rng=0, draws=159).rejected


def test_the_verdict_raises_no_more_false_alarms_after_normal_scores():
    """Plain surrogates reject most of these, for the bends that ranking leaves."""
    records, rejected = 25, []
    for seed, x in enumerate(mc.ar_process(0.98, 200, records=records, rng=0)):
        data = mc.prepare(np.exp(x), transform="normal-scores")
        rejected.append(verdict_pvalue(as_samples(data), [seed], 0.2) <= 0.05)
    assert np.mean(rejected) <= 0.05 + margin(0.05, records)


def test_nothing_is_claimed_of_an_end_that_is_one_tie(pair):
    found = mc.fit_copula(np.maximum(pair, -0.5), rng=0)
    assert "strongest" not in str(found)
    layout, both = mc.plot(found).layout, (pair <= -0.5).all(axis=1).sum()
    assert len(layout.shapes) == 1
    assert layout.annotations[0].text.startswith(f"{both} tied samples")
    assert mc.table(found)["lower_tail"].isna().all()
    assert all(one.low <= round(one.gaussian) <= one.high for one in found.corners)


def test_a_negative_student_copula_doesnt_read_as_a_joint_fall():
    found = mc.fit_copula(mc.copula_process("student", -0.7, 1500, ar=0, df=2.5, rng=0), rng=0)
    assert "extremely high when the other is extremely low" in str(found)


def test_a_wandering_temperature_is_no_price():
    steps = mc.ar_process(0.6, 3000, channels=2, rng=0)
    assert not are_prices(500 + steps.cumsum(axis=0).T)


def test_the_returns_of_log_prices_are_not_logged_twice(pair, fit):
    prices = 100 * np.exp(np.vstack([[0, 0], pair / 50]).cumsum(axis=0))
    found = mc.fit_copula(mc.prepare(prices, transform="log"), of="returns", rng=0)
    assert (found.of, found.theta) == ("changes", pytest.approx(fit.theta))
