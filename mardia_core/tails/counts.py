"""How often a level is passed or crossed by chance, when the passes come in clusters."""

from typing import NamedTuple

import numpy as np
from scipy.special import gdtrib, ndtr, owens_t

from mardia_core.arrays import Floats, Ints
from mardia_core.stats.lag_sums import autocorrelation

_RISK = 0.05 / 4  # on each side of each tail's range, so that 95% of records are within both
_MOST_LAGS = 2**15
_LOOKED_AT = 2**18  # samples, for the color
_ANGLES = 200  # lags with nearly the same correlation are summed as one


class Color(NamedTuple):
    """The `correlations` of a record's samples, and how many `partners` a sample has with each."""

    correlations: Floats
    partners: Floats

    @property
    def skewness_inflation(self) -> float:
        """How many of these samples tell as much about the law's shape as one independent one."""
        return max(1.0, float(self.partners @ self.correlations**3))


def color_of(values: Floats) -> Color:
    """Missing samples keep their place."""
    part = values[np.isfinite(values).argmax() :][:_LOOKED_AT]
    if np.nanmin(part) == np.nanmax(part):  # a long silence comes first
        part = values
    lagged = autocorrelation(part, min(part.size // 4, _MOST_LAGS))[1:].clip(-1, 1)
    groups = (np.arccos(lagged) / np.pi * _ANGLES).astype(int)
    lags = np.bincount(groups)
    means = np.bincount(groups, lagged)[lags > 0] / lags[lags > 0]
    return Color(np.append(1.0, means), np.append(1.0, 2.0 * lags[lags > 0]))


def usual_counts(expected: Floats, dispersion: Floats, risk: float) -> tuple[Ints, Ints]:
    """The fewest and the most passes that chance gives, but for a `risk` on each side.

    `dispersion` is the count's variance over its mean. The count is taken for a Poisson number of
    clusters of that size.
    """
    clusters = expected / dispersion
    too_few = (gdtrib(1, 1 - risk, clusters) - 1) * dispersion
    too_many = gdtrib(1, risk, clusters) * dispersion
    half_step = np.maximum(0, 1 - dispersion) / 2  # counts are whole, however small the clusters
    fewest = np.floor(too_few - half_step).clip(-1) + 1
    most = np.ceil(too_many + half_step) - 1
    most = np.minimum(most, np.floor(expected / risk))  # Markov's bound, which is tighter far out
    return fewest.astype(int), most.astype(int)


def gaussian_passes(sigmas: Floats, n: int, color: Color) -> tuple[Ints, Ints]:
    """The fewest and the most samples that Gaussian records have so far out, in each tail.

    The levels are in each record's own standard deviations from its own mean. That takes the terms
    in ρ and ρ² out of the covariance of two passes.
    """
    u, rho = np.asarray(sigmas)[..., None], color.correlations
    share = ndtr(-u)
    both_pass = share - _upward_share(u, rho)
    fixed_by_scaling = np.exp(-u * u) / (2 * np.pi) * (rho + (u * rho) ** 2 / 2)
    variance = (both_pass - share**2 - fixed_by_scaling) / share
    # Clusters can only add to what independent samples give.
    dispersion = np.maximum(variance @ color.partners, variance[..., 0])
    return usual_counts(n * share[..., 0], dispersion, _RISK)


def crossings(z: Floats, sigmas: tuple[int, ...]) -> tuple[Ints, Floats]:
    """Outward, between neighbors that are both there: in each tail, and for a Gaussian process."""

    def outward(series: Floats, level: float) -> int:
        return int(np.count_nonzero((series[:-1] <= level) & (series[1:] > level)))

    steps = np.diff(z)
    steps = steps[np.isfinite(steps)]
    # From the steps, since a sum of products is biased by more than a smooth record's 1 − ρ.
    rho = max(-1.0, 1 - steps @ steps / max(1, steps.size) / 2)
    counts = [[outward(side, sigma) for sigma in sigmas] for side in (-z, z)]
    return np.array(counts), steps.size * _upward_share(np.array(sigmas), np.array(rho))


def _upward_share(u: Floats, rho: Floats) -> Floats:
    """The chance that of two standard normal numbers, only the second lies above u."""
    return np.asarray(2 * owens_t(u, np.tan(np.arccos(rho) / 2)))
