"""The sweeps that the simulation pages draw."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from mardia_core.dependence.families import Copula
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.processes.autoregressive import ARProcess, stable_coefficients
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Process
from mardia_core.stats.samples import samples_needed


class Range(NamedTuple):
    low: float
    high: float
    default: float
    step: float


THETA_RANGES = {
    "clayton": Range(0.0, 10.0, 2.0, 0.1),
    "gumbel": Range(1.0, 10.0, 5.0, 0.1),
    "frank": Range(-20.0, 20.0, 8.0, 0.5),
    "student": Range(-0.95, 0.95, 0.5, 0.05),
    "gaussian": Range(-0.95, 0.95, 0.8, 0.05),
}
SNR_RANGE = (-20.0, 20.0)
POWER = 0.8  # the share of records in which a signal must be found
ALARM_LENGTHS = (50, 100, 200, 500, 1000, 2000, 5000)
DETECTION_LENGTHS = (100, 200, 500, 1000, 2000, 5000, 10_000)

# Points are closer where the curves bend.
_COLORS = (0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
_THETAS = {
    "clayton": (0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
    "gumbel": (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10),
    "frank": (-20, -16, -12, -8, -6, -4, -2, 0, 2, 4, 6, 8, 12, 16, 20),
    "student": (-0.95, -0.5, 0, 0.5, 0.95),
    "gaussian": (-0.95, -0.8, -0.4, 0, 0.4, 0.8, 0.95),
}
_SNRS = (-20, -15, -12.5, -10, -7.5, -5, -2.5, 0, 2.5, 5, 7.5, 10, 15, 20)


def nearest_stable(first: float, second: float) -> float:
    """The first of two AR coefficients, kept within 99% of what the `second` allows."""
    limit = round(_COLORS[-1] * (1 - second), 4)
    return min(max(first, -limit), limit)


def widest_stride(n: int, dim: int) -> int:
    """The largest stride at which `n` samples make enough groups of `dim` for a joint test."""
    return (n - dim) // (samples_needed(dim) - 1)


def effective_length(process: ARProcess) -> float:
    """The effective sample size of an AR(1) or AR(2) record, from its true autocorrelation.

    The colored test estimates this from each record, and finds too little in a short one.
    """
    first, second, *_ = (*stable_coefficients(process.ar), 0.0, 0.0)
    n, correlations = process.n, [1.0, first / (1 - second)]
    while len(correlations) < n:
        correlations.append(first * correlations[-1] + second * correlations[-2])
    lags = np.arange(1, n)
    return float(n / (1 + 2 * (1 - lags / n) @ np.array(correlations[1:n]) ** 4))


def coefficient_sweep(second: float, n: int, channels: int, **settings: Any) -> Experiment:
    """The first AR coefficient, over as much of ±1 as is stable beside the `second`."""
    colors = np.array([*(-a for a in reversed(_COLORS)), 0.0, *_COLORS])
    values = tuple((colors * min(1, 1 - second)).round(6).tolist())
    variants = tuple(ARProcess((a, second) if second else a, n, channels) for a in values)
    return Experiment(variants, parameter="ar", values=values, **settings)


def theta_sweep(process: CopulaProcess, **settings: Any) -> Experiment:
    values = [t for t in _THETAS[process.family] if t >= 0 or process.construction != "frailty"]
    return sweep(process, "theta", values, **settings)


@lru_cache(maxsize=32)
def thetas_of_equal_tau(thetas: tuple[float, ...], family: str, other: str) -> tuple[float, ...]:
    """For each θ of one family, the other's with the same Kendall's τ, or NaN past its range."""
    grid = np.linspace(THETA_RANGES[other].low, THETA_RANGES[other].high, 401)
    wanted = [Copula(family, theta).tau for theta in thetas]
    offered = [Copula(other, theta).tau for theta in grid]
    return tuple(np.interp(wanted, offered, grid, left=math.nan, right=math.nan).tolist())


def snr_sweep(process: DetectionProcess | RecordedProcess, **settings: Any) -> Experiment:
    return sweep(process, "snr_db", _SNRS, **settings)


def length_sweep(process: Process, lengths: tuple[int, ...], **settings: Any) -> Experiment:
    return sweep(process, "n", lengths, **settings)


def length_needed(rates: RejectionRates, test: str) -> float:
    """From which a test stays at `POWER`, between the lengths swept. Infinite if it is beyond."""
    rate = rates.rate[rates.tests.index(test)]
    short = np.flatnonzero(rate < POWER)
    if short.size == 0:
        return rates.values[0]
    if short[-1] == rate.size - 1:
        return math.inf
    around = slice(short[-1], short[-1] + 2)
    # A test's normal deviate grows about as the root of the length. Half a record keeps it finite.
    deviates = ndtri(rate[around].clip(0.5 / rates.done, 1 - 0.5 / rates.done))
    return float(np.interp(ndtri(POWER), deviates, np.sqrt(rates.values[around])) ** 2)
