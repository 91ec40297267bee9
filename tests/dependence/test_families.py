"""The families' formulas, against copulae, SciPy and each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import mardia_core as mc
from mardia_core.dependence.families import Copula
from mardia_core.processes.dependence import DENSITY_GRID, density, kendall_tau
from tests.monte_carlo import margin

COPULAS = [
    Copula("gaussian", 0.8),
    Copula("gaussian", -0.4),
    Copula("student", 0.5, df=4),
    Copula("student", -0.7, df=2.5),
    Copula("clayton", 2),
    Copula("clayton", 1, 90),
    Copula("gumbel", 3, 180),
    Copula("gumbel", 1.5, 270),
    Copula("frank", 8),
    Copula("frank", -3),
]
each_copula = pytest.mark.parametrize("copula", COPULAS, ids=lambda c: f"{c.label} {c.theta}")


def process_of(copula, n=10):
    return mc.CopulaProcess(
        copula.family, copula.theta, n, ar=0, df=copula.df or 4, rotation=copula.rotation
    )


@each_copula
def test_the_density_and_tau_are_copulaes(copula):
    x, y = np.meshgrid(DENSITY_GRID, DENSITY_GRID)
    ours = np.exp(copula.log_density_at(special.ndtr(x), special.ndtr(y))(copula.theta))
    ours *= stats.norm.pdf(x) * stats.norm.pdf(y)
    assert ours == pytest.approx(density(process_of(copula)), rel=1e-4, abs=1e-9)
    assert copula.tau == pytest.approx(kendall_tau(process_of(copula)), abs=1e-6)


@each_copula
def test_the_distribution_is_that_of_the_generators_samples(copula):
    n = 10_000
    pair = mc.copula_process(
        copula.family, copula.theta, n, ar=0, df=copula.df or 4, rotation=copula.rotation, rng=0
    )
    for u, v in ((0.1, 0.2), (0.5, 0.5), (0.8, 0.3), (1.0, 0.4), (0.0, 0.4)):
        wanted = float(copula.distribution_at(np.array(u), np.array(v))(copula.theta))
        found = (special.ndtr(pair) <= (u, v)).all(axis=1).mean()
        assert abs(found - wanted) <= margin(max(wanted, 1 / n), n)


@each_copula
def test_tail_dependence_is_the_limit_of_the_distribution(copula):
    edge = 1e-7

    def under(u, v):
        return float(copula.distribution_at(np.array(u), np.array(v))(copula.theta))

    if copula.tau > 0:
        corners = under(edge, edge), 2 * edge - 1 + under(1 - edge, 1 - edge)
    else:
        corners = edge - under(edge, 1 - edge), edge - under(1 - edge, edge)
    slack = 0.1 if copula.family == "gaussian" else 0.02  # the Gaussian one nears 0 very slowly
    assert np.array(corners) / edge == pytest.approx(copula.tail_dependence, abs=slack)


@given(st.sampled_from(["clayton", "gumbel", "frank"]), st.floats(1, 240), st.floats(1e-6, 0.5))
def test_densities_stay_finite_at_any_strength(family, theta, edge):
    u, v = np.meshgrid([edge, 0.5, 1 - edge], [edge, 0.5, 1 - edge])
    assert np.isfinite(Copula(family, theta).log_density_at(u, v)(theta)).all()
