"""Maps from independent standard normals to a copula, on the normal scale.

Probabilities are carried as logarithms, or from the nearer end, so that the tails stay finite.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from mardia_core.arrays import Floats
from mardia_core.imports import late_import

_TINY = 1e-300


def gaussian_conditional(y1: Floats, y2: Floats, rho: float) -> Floats:
    return rho * y1 + np.sqrt(1 - rho**2) * y2


def student_conditional(y1: Floats, y2: Floats, rho: float, df: float) -> Floats:
    def to_student(y: Floats, freedom: float) -> Floats:
        return np.copysign(special.stdtrit(freedom, special.ndtr(-np.abs(y))), y)

    t1 = to_student(y1, df)
    t2 = rho * t1 + to_student(y2, df + 1) * np.sqrt((df + t1**2) * (1 - rho**2) / (df + 1))
    return np.copysign(special.ndtri(np.maximum(special.stdtr(df, -np.abs(t2)), _TINY)), t2)


def clayton_conditional(log_u: Floats, log_v: Floats, theta: float) -> Floats:
    power = -theta / (1 + theta) * log_v
    if theta < 0:
        return _normal_score(_log1mexp(_log1mexp(power) - theta * log_u) / -theta)
    return _normal_score(_softplus(np.log(np.expm1(power)) - theta * log_u) / -theta)


def gumbel_conditional(log_u: Floats, log_v: Floats, theta: float) -> Floats:
    """With x = −log u, solve x·(eᵈ − 1) + (θ − 1)·d = −log v for d, by Wright's ω."""
    x, excess = -log_u, theta - 1
    ratio = x / excess
    d = np.log(special.wrightomega(np.log(ratio) + ratio - log_v / excess) / ratio)
    # One Newton step restores the digits that the logarithm loses when d is tiny.
    growth = x * np.expm1(d)
    d -= (growth + excess * d + log_v) / (growth + x + excess)
    d = np.maximum(d, _TINY)
    return _normal_score(log_u * np.exp(d + np.log(-np.expm1(-theta * d)) / theta))


def frank_conditional(y1: Floats, y2: Floats, theta: float) -> Floats:
    strength = abs(theta)

    def from_below(u: Floats, v: Floats, not_v: Floats) -> Floats:
        weight = not_v * np.exp(-strength * u) + v * np.exp(-strength)
        return np.log1p(-v * np.expm1(-strength) / weight) / strength

    u, v, not_v = special.ndtr(np.sign(theta) * y1), special.ndtr(y2), special.ndtr(-y2)
    # The copula is symmetric about its center, which gives the upper tail.
    return _from_nearer_end(from_below(u, v, not_v), from_below(1 - u, not_v, v))


def clayton_frailty(log_u: Floats, extra: Floats, theta: float) -> Floats:
    log_frailty = _log_gamma_quantile(1 / theta)(np.clip(extra[:, :1], -10, 10))
    return _normal_score(_softplus(np.log(-log_u) - log_frailty) / -theta)


def gumbel_frailty(log_u: Floats, extra: Floats, theta: float) -> Floats:
    """The frailty is positive stable, by Kanter's representation."""
    index = 1 / theta
    angle, wait = np.pi * special.ndtr(extra[:, :1]), -special.log_ndtr(extra[:, 1:])
    scaled_log_frailty = (
        index * np.log(np.sin(index * angle))
        + (1 - index) * np.log(np.sin((1 - index) * angle) / wait)
        - np.log(np.sin(angle))
    )
    return _normal_score(-np.exp(index * np.log(-log_u) - scaled_log_frailty))


def frank_frailty(log_u: Floats, extra: Floats, theta: float) -> Floats:
    """The frailty has the logarithmic law: a geometric variable with a random parameter."""
    log_ratio = _log1mexp(-theta * special.ndtr(extra[:, :1]))
    t = -log_u / np.floor(1 + special.log_ndtr(extra[:, 1:]) / log_ratio)
    below = -_log1mexp(_log1mexp(np.array(-theta)) - t) / theta
    return _from_nearer_end(below, np.log1p(-np.expm1(theta) * np.expm1(-t)) / theta)


@lru_cache(maxsize=64)
def _log_gamma_quantile(shape: float) -> Any:
    """Normal score → log of a Gamma variable, as a spline: the exact inverse is 20 times slower."""
    z = np.linspace(-10, 10, 1001)
    lower = special.gammaincinv(shape, special.ndtr(z))
    quantile = np.where(z < 0, lower, special.gammainccinv(shape, special.ndtr(-z)))
    near_zero = (special.log_ndtr(z) + special.gammaln(shape + 1)) / shape
    logarithm = np.where(near_zero < -40, near_zero, np.log(np.maximum(quantile, _TINY)))
    return late_import("scipy.interpolate").CubicSpline(z, logarithm)


def _normal_score(log_probability: Floats) -> Floats:
    return np.asarray(special.ndtri_exp(np.minimum(log_probability, -_TINY)))


def _from_nearer_end(below: Floats, above: Floats) -> Floats:
    nearer = np.maximum(np.minimum(below, above), _TINY)
    return np.copysign(special.ndtri(nearer), below - above)


def _softplus(t: Floats) -> Floats:
    return np.maximum(t, 0) + np.log1p(np.exp(-np.abs(t)))


def _log1mexp(t: Floats) -> Floats:
    """log(1 − eᵗ) for negative t."""
    t = np.minimum(t, -_TINY)
    return np.where(t > -0.7, np.log(-np.expm1(t)), np.log1p(-np.exp(np.minimum(t, -0.7))))
