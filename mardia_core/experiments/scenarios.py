"""The sweeps that the simulation pages draw."""

from typing import Any, NamedTuple

import numpy as np

from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess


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


def coefficient_sweep(second: float, n: int, channels: int, **settings: Any) -> Experiment:
    """The first AR coefficient, over as much of ±1 as is stable beside the `second`."""
    colors = np.array([*(-a for a in reversed(_COLORS)), 0.0, *_COLORS])
    values = tuple((colors * min(1, 1 - second)).round(6).tolist())
    variants = tuple(ARProcess((a, second) if second else a, n, channels) for a in values)
    return Experiment(variants, parameter="ar", values=values, **settings)


def theta_sweep(process: CopulaProcess, **settings: Any) -> Experiment:
    values = [t for t in _THETAS[process.family] if t >= 0 or process.construction != "frailty"]
    return sweep(process, "theta", values, **settings)


def snr_sweep(process: DetectionProcess, **settings: Any) -> Experiment:
    return sweep(process, "snr_db", _SNRS, **settings)
