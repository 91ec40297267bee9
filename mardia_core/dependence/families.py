"""The five families of copulas: their densities, distributions, τ and tail dependence.

A fit needs hundreds of densities in a fraction of a second, up to extreme θ. So they are written
out here, and the tests hold them against copulae's.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from mardia_core.arrays import Floats

Curve = Callable[[float], Floats]  # of θ, at fixed points
ELLIPTICAL = ("gaussian", "student")
ONE_TAILED = ("clayton", "gumbel")  # which rotations change

_FAINTEST_FRANK = 1e-6  # its formulas are 0/0 at θ = 0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_QUANTILE_KNOTS = 1024


@dataclass(frozen=True)
class Copula:
    """A `rotation` of 90° mirrors the first channel, 270° the second, and 180° both."""

    family: str
    theta: float
    rotation: int = 0
    df: float | None = None

    @property
    def label(self) -> str:
        name = self.family.capitalize()
        return f"{name} turned by {self.rotation}°" if self.rotation else name

    @property
    def tau(self) -> float:
        if self.family in ELLIPTICAL:
            return 2 / math.pi * math.asin(self.theta)
        if self.family == "frank":
            return math.copysign(_frank_tau(abs(self.theta)), self.theta)
        clayton = self.family == "clayton"
        tau = self.theta / (self.theta + 2) if clayton else 1 - 1 / self.theta
        return -tau if self.rotation in (90, 270) else tau

    @property
    def tail_dependence(self) -> tuple[float, float]:
        """The limiting chance that the second channel is extreme when the first is low, or high.

        If τ is negative, the second is extreme the other way.
        """
        if self.df is not None:
            strength = abs(self.theta)
            reach = math.sqrt((self.df + 1) * (1 - strength) / (1 + strength))
            both = 2 * float(special.stdtr(self.df + 1, -reach))
            return both, both
        if self.family not in ONE_TAILED:
            return 0.0, 0.0
        if self.family == "clayton":
            low, high = 2 ** (-1 / self.theta), 0.0
        else:
            low, high = 0.0, 2 - 2 ** (1 / self.theta)
        return (high, low) if self.rotation in (90, 180) else (low, high)

    def log_density_at(self, u: Floats, v: Floats) -> Curve:
        """What doesn't depend on θ is worked out once."""
        u, v = self._mirrored(u, v)
        if self.df is not None:
            return _student_density(u, v, self.df)
        return _DENSITIES[self.family](u, v)

    def distribution_at(self, u: Floats, v: Floats) -> Curve:
        """The chance that both channels lie under these quantiles, which may be 0 or 1."""
        a, b = (np.clip(share, 1e-15, 1 - 1e-15) for share in self._mirrored(u, v))
        if self.family in ELLIPTICAL:
            plain = _elliptical_distribution(a, b, self.df)
        else:
            plain = _DISTRIBUTIONS[self.family](a, b)
        rotated: dict[int, Curve] = {
            0: plain,
            90: lambda theta: v - plain(theta),
            180: lambda theta: u + v - 1 + plain(theta),
            270: lambda theta: u - plain(theta),
        }
        return rotated[self.rotation]

    def _mirrored(self, u: Floats, v: Floats) -> tuple[Floats, Floats]:
        return (
            1 - u if self.rotation in (90, 180) else u,
            1 - v if self.rotation in (180, 270) else v,
        )


def _gaussian_density(u: Floats, v: Floats) -> Curve:
    x, y = special.ndtri(u), special.ndtri(v)
    squares, product = x * x + y * y, x * y

    def at(rho: float) -> Floats:
        rest = 1 - rho**2
        return (rho * product - rho**2 / 2 * squares) / rest - math.log(rest) / 2

    return at


def _student_density(u: Floats, v: Floats, df: float) -> Curve:
    x, y = _student_quantile(u, df), _student_quantile(v, df)
    squares, product = x * x + y * y, x * y
    margins = (df + 1) / 2 * np.log((1 + x * x / df) * (1 + y * y / df))
    margins += math.lgamma(df / 2 + 1) + math.lgamma(df / 2) - 2 * math.lgamma((df + 1) / 2)

    def at(rho: float) -> Floats:
        rest = 1 - rho**2
        joint = (df / 2 + 1) * np.log(1 + (squares - 2 * rho * product) / (df * rest))
        return np.asarray(margins - joint - math.log(rest) / 2)

    return at


def _student_quantile(u: Floats, df: float) -> Floats:
    """Its ratio to the normal quantile is smooth, and interpolating that is far quicker."""
    z = special.ndtri(u)
    knots = np.linspace(1e-3, np.abs(z).max() + 1e-2, _QUANTILE_KNOTS)
    log_ratio = np.log(-special.stdtrit(df, special.ndtr(-knots)) / knots)
    return np.asarray(z * np.exp(np.interp(np.abs(z), knots, log_ratio)))


def _elliptical_distribution(u: Floats, v: Floats, df: float | None) -> Curve:
    """Its slope in the correlation has a closed form, which is integrated from ±1."""
    x, y = (special.ndtri(w) if df is None else special.stdtrit(df, w) for w in (u, v))
    squares, product = (x * x + y * y)[..., None], (x * y)[..., None]

    def at(rho: float) -> Floats:
        sign, span = math.copysign(1, rho), math.acos(abs(rho))
        angles = span * (_NODES + 1) / 2
        distance = (squares - 2 * sign * product * np.cos(angles)) / np.sin(angles) ** 2
        distance = np.maximum(distance, 0)
        slope = np.exp(-distance / 2) if df is None else (1 + distance / df) ** (-df / 2)
        extreme = np.minimum(u, v) if sign > 0 else np.maximum(u + v - 1, 0)
        return np.asarray(extreme - sign * span / (4 * np.pi) * (slope @ _WEIGHTS))

    return at


def _clayton_sum(x: Floats, y: Floats, theta: float) -> Floats:
    """log(u^−θ + v^−θ − 1), for x = −log u and y = −log v."""
    larger, smaller = theta * np.maximum(x, y), theta * np.minimum(x, y)
    return np.asarray(larger + np.log1p(np.exp(smaller - larger) - np.exp(-larger)))


def _clayton_density(u: Floats, v: Floats) -> Curve:
    x, y = -np.log(u), -np.log(v)
    return lambda theta: (
        math.log1p(theta) + (1 + theta) * (x + y) - (2 + 1 / theta) * _clayton_sum(x, y, theta)
    )


def _clayton_distribution(u: Floats, v: Floats) -> Curve:
    return lambda theta: np.exp(-_clayton_sum(-np.log(u), -np.log(v), theta) / theta)


def _gumbel_norm(log_x: Floats, log_y: Floats, theta: float) -> Floats:
    """The logarithm of (x^θ + y^θ)^(1/θ)."""
    excess = np.log1p(np.exp(-theta * np.abs(log_x - log_y))) / theta
    return np.asarray(np.maximum(log_x, log_y) + excess)


def _gumbel_density(u: Floats, v: Floats) -> Curve:
    x, y = -np.log(u), -np.log(v)
    log_x, log_y = np.log(x), np.log(y)

    def at(theta: float) -> Floats:
        log_norm = _gumbel_norm(log_x, log_y, theta)
        norm = np.exp(log_norm)
        powers = (theta - 1) * (log_x + log_y) + (1 - 2 * theta) * log_norm
        return np.asarray(x + y - norm + powers + np.log(norm + theta - 1))

    return at


def _gumbel_distribution(u: Floats, v: Floats) -> Curve:
    log_x, log_y = np.log(-np.log(u)), np.log(-np.log(v))
    return lambda theta: np.exp(-np.exp(_gumbel_norm(log_x, log_y, theta)))


def _frank_sum(u: Floats, v: Floats, theta: float) -> Floats:
    """−θ times the distribution, for positive θ, from two terms that can't cancel."""
    total = np.exp(-theta * u) * np.expm1(-theta * v)
    total += np.exp(-theta * v) * np.expm1(-theta * (1 - v))
    return np.asarray(np.log(total / math.expm1(-theta)))


def _frank_density(u: Floats, v: Floats) -> Curve:
    def at(theta: float) -> Floats:
        strength, w = max(abs(theta), _FAINTEST_FRANK), u if theta >= 0 else 1 - u
        scale = math.log(-strength / math.expm1(-strength))
        return scale - strength * (w + v) - 2 * _frank_sum(w, v, strength)

    return at


def _frank_distribution(u: Floats, v: Floats) -> Curve:
    def at(theta: float) -> Floats:
        strength = max(abs(theta), _FAINTEST_FRANK)
        if theta >= 0:
            return -_frank_sum(u, v, strength) / strength
        return v + _frank_sum(1 - u, v, strength) / strength

    return at


def _frank_tau(theta: float) -> float:
    if theta < 0.01:  # where the terms below cancel
        return theta / 9
    rest = -math.expm1(-theta)
    debye = (math.pi**2 / 6 + theta * math.log(rest) - float(special.spence(rest))) / theta
    return 1 - 4 / theta * (1 - debye)


_DENSITIES = {
    "gaussian": _gaussian_density,
    "clayton": _clayton_density,
    "gumbel": _gumbel_density,
    "frank": _frank_density,
}
_DISTRIBUTIONS = {
    "clayton": _clayton_distribution,
    "gumbel": _gumbel_distribution,
    "frank": _frank_distribution,
}
