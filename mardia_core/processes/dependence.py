"""Kendall's τ and densities of the copulas, from copulae, which is slow to import."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr

from mardia_core.arrays import Floats
from mardia_core.imports import late_import
from mardia_core.processes.copulas import ROTATION_SIGNS, CopulaProcess

DENSITY_GRID = np.linspace(-4, 4, 65)


def kendall_tau(process: CopulaProcess) -> float:
    if process.independent:
        return 0.0
    tau = float(np.ravel(_copula(process.family, process.theta, process.df).tau)[0])
    tau *= math.prod(ROTATION_SIGNS[process.rotation])
    return -tau if _mirrored(process.family, process.theta) else tau


def theta_for_tau(family: str, tau: float) -> float:
    """The parameter at which a family has this Kendall's τ, which must not be zero."""
    return float(
        np.ravel(_copula(family, 0.5 if family in ("gaussian", "student") else 2, 4).itau(tau))[0]
    )


def gaussian_twin(process: CopulaProcess) -> CopulaProcess:
    """The Gaussian process with the same Kendall's τ and the same source of color."""
    tau = kendall_tau(process)
    rho = round(theta_for_tau("gaussian", tau), 10) if tau else 0.0
    return CopulaProcess("gaussian", rho, process.n, process.ar)


def density(process: CopulaProcess) -> Floats:
    """The pair's density on `DENSITY_GRID`, with x₂ down the rows and x₁ along the columns."""
    marginal = np.exp(-(DENSITY_GRID**2) / 2) / np.sqrt(2 * np.pi)
    product = np.outer(marginal, marginal)
    if process.independent:
        return product
    across, down = ROTATION_SIGNS[process.rotation]
    return product * _copula_density(process.family, process.theta, process.df)[::down, ::across]


@lru_cache(maxsize=64)
def _copula_density(family: str, theta: float, df: float) -> Floats:
    u, v = np.meshgrid(ndtr(DENSITY_GRID), ndtr(DENSITY_GRID))
    u = 1 - u if _mirrored(family, theta) else u
    values = _copula(family, theta, df).pdf(np.column_stack([u.ravel(), v.ravel()]))
    return np.reshape(values, u.shape)


def _mirrored(family: str, theta: float) -> bool:
    # copulae gives NaN for Frank's density at negative θ, which is the mirror image of positive θ.
    return family == "frank" and theta < 0


def _copula(family: str, theta: float, df: float) -> Any:
    copulae = late_import("copulae")
    if family in ("gaussian", "student"):
        copula = copulae.GaussianCopula(2) if family == "gaussian" else copulae.StudentCopula(2, df)
        copula[0, 1] = theta
        return copula
    build = {
        "clayton": copulae.ClaytonCopula,
        "gumbel": copulae.GumbelCopula,
        "frank": copulae.FrankCopula,
    }[family]
    return build(abs(theta) if _mirrored(family, theta) else theta)
