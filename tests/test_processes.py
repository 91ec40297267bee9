import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tsa.arima_process import arma_acf

import mardia_core as mc
from mardia_core.experiments.scenarios import THETA_RANGES
from mardia_core.processes import dependence
from mardia_core.processes.copulas import has_frailty
from mardia_core.processes.noise import INNOVATIONS, Noise
from tests.monte_carlo import SIGMAS, margin, standard_error

UNLIKELY = 1e-4
COPULAS = [
    ("gaussian", -0.8, "conditional"),
    ("student", 0.5, "conditional"),
    ("clayton", -0.4, "conditional"),
    ("frank", -6, "conditional"),
    *(
        (family, theta, construction)
        for family, theta in (
            ("clayton", 2),
            ("clayton", 10),
            ("gumbel", 1.1),
            ("gumbel", 5),
            ("frank", 8),
        )
        for construction in ("conditional", "frailty")
    ),
]


@pytest.mark.parametrize("law", ["gaussian", "laplace"])
@pytest.mark.parametrize("ar", [(0.99,), (0.8, -0.5), (0.5, 0.2, -0.4)])
def test_ar_is_stationary_from_the_first_sample(ar, law):
    x = mc.ar_process(ar, 6, innovations=law, records=4000, rng=0)
    expected = arma_acf([1, *(-a for a in ar)], [1], 6)
    for products, wanted in ((x * x[:, :1], expected), (x * x, 1)):
        assert np.all(np.abs(products.mean(axis=0) - wanted) < SIGMAS * standard_error(products))


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ("gaussian", stats.norm()),
        ("laplace", stats.laplace(scale=0.5**0.5)),
        ("uniform", stats.uniform(-(3**0.5), 12**0.5)),
        ("student", stats.t(5, scale=0.6**0.5)),
        ("exponential", stats.expon(-1)),
    ],
)
def test_innovations_have_their_law(law, reference):
    x = mc.ar_process(0.6, 50_000, innovations=law, rng=0)
    assert stats.kstest((x[1:] - 0.6 * x[:-1]) / 0.8, reference.cdf).pvalue > UNLIKELY


@pytest.mark.parametrize("ar", [1.0, -1.2, (0.8, 0.3), (0.1, -1.0), (0.5, 0.4, 0.3), np.nan])
def test_unstable_coefficients_are_refused(ar):
    with pytest.raises(mc.InputError, match="unstable"):
        mc.ar_process(ar, 10)


@pytest.mark.parametrize(("family", "theta", "construction"), COPULAS)
def test_copulas_match_copulae_and_have_normal_marginals(family, theta, construction):
    n = 40_000
    x = mc.copula_process(family, theta, n, ar=0, construction=construction, rng=0)
    assert stats.kstest(x, "norm", axis=0).pvalue.min() > UNLIKELY
    u = stats.norm.cdf(x)
    if family == "frank" and theta < 0:
        u[:, 0] = 1 - u[:, 0]
    corners = np.array([[a, b] for a in (0.1, 0.5, 0.9) for b in (0.2, 0.5, 0.95)])
    theirs = dependence._copula(family, theta, 4).random(n, seed=0)
    ours, expected = (
        (sample[:, None] <= corners).all(axis=2).mean(axis=0) for sample in (u, np.asarray(theirs))
    )
    assert np.all(np.abs(ours - expected) <= margin((ours + expected) / 2, n, n))
    # Kendall's τ has a variance of at most 2(1 − τ²)/n.
    tau = dependence.kendall_tau(mc.CopulaProcess(family, theta))
    assert abs(stats.kendalltau(*x.T).statistic - tau) < SIGMAS * np.sqrt(2 * (1 - tau**2) / n)


@pytest.mark.parametrize("construction", ["conditional", "frailty"])
def test_marginals_stay_normal_under_color(construction):
    x = mc.copula_process("clayton", 2, 5, construction=construction, records=5000, rng=0)
    assert stats.kstest(x[:, -1], "norm", axis=0).pvalue.min() > UNLIKELY


def test_conditional_keeps_the_color_and_frailty_loses_it():
    def lag_one(construction):
        x = mc.copula_process("gumbel", 5, 40_000, construction=construction, rng=0)[:, 0]
        return np.corrcoef(x[1:], x[:-1])[0, 1]

    assert lag_one("conditional") == pytest.approx(0.8, abs=SIGMAS * 0.6 / 200)
    assert lag_one("frailty") < 0.1


@pytest.mark.parametrize("family", THETA_RANGES)
@given(share=st.floats(0, 1), frailty=st.booleans())
def test_copulas_stay_finite_far_into_the_tails(family, share, frailty):
    low, high, *_ = THETA_RANGES[family]
    theta = low + share * (high - low)
    grid = np.array(np.meshgrid(*[np.linspace(-8, 8, 5)] * 4)).reshape(1, 4, -1)
    n = grid.shape[-1]
    noise = Noise(0, range(1), {(range(2), n): grid[:, :2], (range(2, 4), n): grid[:, 2:]})
    construction = "frailty" if frailty and has_frailty(family, theta) else "conditional"
    assert np.abs(mc.CopulaProcess(family, theta, n, 0, construction).generate(noise)).max() < 30


@pytest.mark.parametrize(("family", "theta"), [("clayton", 2), ("frank", -10), ("student", 0.5)])
def test_densities_have_mass_one_and_the_samples_correlation(family, theta):
    grid = dependence.DENSITY_GRID
    mass = dependence.density(mc.CopulaProcess(family, theta)) * (grid[1] - grid[0]) ** 2
    products = mc.copula_process(family, theta, 20_000, ar=0, rng=0).prod(axis=1)
    assert mass.sum() == pytest.approx(1, abs=1e-3)
    assert abs(grid @ mass @ grid - products.mean()) < SIGMAS * standard_error(products)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("joe", 2), "family"),
        (("gumbel", 0.5), "theta"),
        (("gaussian", 1), "theta"),
        (("gaussian", 0.5, 100, 0.8, "frailty"), "conditional construction"),
    ],
)
def test_impossible_copulas_are_refused(arguments, message):
    with pytest.raises(mc.InputError, match=message):
        mc.CopulaProcess(*arguments)


@pytest.mark.parametrize("snr", [-20, 0, 7])
def test_the_signal_has_the_power_asked_for(snr):
    parts = mc.DetectionProcess(snr, 500).components(Noise(0, range(200)))
    for part, power in zip(parts, (1, 10 ** (snr / 10)), strict=True):
        powers = (part**2).mean(axis=(1, 2))
        assert abs(powers.mean() - power) < SIGMAS * standard_error(powers)


@given(st.sampled_from(INNOVATIONS), st.floats(-0.99, 0.99), st.floats(-20, 20))
def test_detection_stays_finite(law, ar, snr):
    assert np.isfinite(mc.detection_process(snr, 50, noise_ar=ar, innovations=law, rng=0)).all()


def test_noise_is_kept_as_the_settings_change():
    short = mc.ar_process(0.8, 100, rng=4)
    assert np.array_equal(short, mc.ar_process(0.8, 300, channels=3, records=2, rng=4)[0, :100, 0])
    assert np.corrcoef(short, mc.ar_process(0.79, 100, rng=4))[0, 1] > 0.99
    assert not np.array_equal(short, mc.ar_process(0.8, 100, rng=5))


def test_a_generator_moves_on():
    rng = np.random.default_rng(0)
    assert not np.array_equal(mc.ar_process(0, 9, rng=rng), mc.ar_process(0, 9, rng=rng))
