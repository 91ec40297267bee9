"""Pairs of colored series with exactly standard normal marginals, tied by a copula."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from mardia_core.arguments import between, one_of
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.processes import copula_maps as maps
from mardia_core.processes.autoregressive import ARProcess, Coefficients
from mardia_core.processes.noise import Noise, draw

CONSTRUCTIONS = ("conditional", "frailty")
ROTATION_SIGNS = {0: (1, 1), 90: (-1, 1), 180: (-1, -1), 270: (1, -1)}  # of the two series


class Family(NamedTuple):
    lowest: float
    highest: float
    independent_at: float | None


FAMILIES = {
    "gaussian": Family(-1, 1, 0),
    "clayton": Family(-1, 500, 0),
    "gumbel": Family(1, 500, 1),
    "frank": Family(-500, 500, 0),
    "student": Family(-1, 1, None),
}
_FRAILTIES = {
    "clayton": maps.clayton_frailty,
    "gumbel": maps.gumbel_frailty,
    "frank": maps.frank_frailty,
}


def has_frailty(family: str, theta: float) -> bool:
    return family in _FRAILTIES and theta >= 0


@dataclass(frozen=True)
class CopulaProcess:
    """Two AR series with normal marginals, which a copula couples.

    Parameters
    ----------
    family
        "gaussian", "clayton", "gumbel", "frank" or "student".
    theta
        The strength of the coupling. For the Gaussian and Student families it is the correlation.
    n, ar
        The length of a record, and the AR coefficient of both series.
    construction
        "conditional" keeps the color. "frailty" (Marshall and Olkin; for Clayton, Gumbel and Frank
        with positive dependence) draws a new frailty at each sample, and loses most of it.
    df
        The degrees of freedom of the Student family.
    rotation
        In degrees. 90 mirrors the first series, 270 the second, and 180 both.
    """

    family: str = "clayton"
    theta: float = 2.0
    n: int = 1000
    ar: Coefficients = 0.8
    construction: str = "conditional"
    df: float = 4.0
    rotation: int = 0

    def __post_init__(self) -> None:
        family = FAMILIES[one_of("family", self.family, FAMILIES)]
        one_of("construction", self.construction, CONSTRUCTIONS)
        between("df", self.df, 0.5, math.inf)
        if self.rotation not in ROTATION_SIGNS:
            raise InputError(f"rotation must be 0, 90, 180 or 270, not {self.rotation!r}.")
        if self.theta != family.independent_at:
            between(f"theta of the {self.family} copula", self.theta, family.lowest, family.highest)
        if self.construction == "frailty" and not has_frailty(self.family, self.theta):
            raise InputError(
                "The frailty construction exists only for Clayton, Gumbel and Frank copulas with "
                "positive dependence. Use the conditional construction."
            )
        source = ARProcess(self.ar, self.n)
        object.__setattr__(self, "ar", source.ar)
        object.__setattr__(self, "n", source.n)

    @property
    def channels(self) -> int:
        return 2

    @property
    def independent(self) -> bool:
        neutral = FAMILIES[self.family].independent_at
        return neutral is not None and abs(self.theta - neutral) < 1e-9

    def generate(self, noise: Noise) -> Floats:
        pair = self._upright(noise)
        return pair * np.array(ROTATION_SIGNS[self.rotation])[:, None] if self.rotation else pair

    def _upright(self, noise: Noise) -> Floats:
        source = ARProcess(self.ar, self.n, channels=2)
        y, theta = source.generate(noise), float(self.theta)
        if self.independent:
            return y

        def log_uniform() -> Floats:
            if ("log", source) not in noise.memo:
                noise.memo["log", source] = log_ndtr(y)
            return noise.memo["log", source]

        if self.construction == "frailty":
            return _FRAILTIES[self.family](log_uniform(), noise.normal(range(2, 4), self.n), theta)
        x = y.copy()
        if self.family == "gaussian":
            x[:, 1] = maps.gaussian_conditional(y[:, 0], y[:, 1], theta)
        elif self.family == "student":
            x[:, 1] = maps.student_conditional(y[:, 0], y[:, 1], theta, self.df)
        elif self.family == "frank":
            x[:, 1] = maps.frank_conditional(y[:, 0], y[:, 1], theta)
        else:
            couple = (
                maps.clayton_conditional if self.family == "clayton" else maps.gumbel_conditional
            )
            x[:, 1] = couple(log_uniform()[:, 0], log_uniform()[:, 1], theta)
        return x


def copula_process(
    family: str,
    theta: float,
    n: int,
    *,
    ar: Coefficients = 0.8,
    construction: str = "conditional",
    df: float = 4.0,
    rotation: int = 0,
    records: int | None = None,
    rng: Seed = None,
) -> Floats:
    """Make a colored pair whose channels are each Gaussian, though the pair needn't be.

    Parameters
    ----------
    family, theta, n, ar, construction, df, rotation
        As for `CopulaProcess`.
    records
        How many to make. They lie along a new first axis.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    ndarray
        Shaped (n, 2).

    References
    ----------
    Marshall and Olkin, "Families of Multivariate Distributions", Journal of the American
    Statistical Association 83, 1988.

    Examples
    --------
    >>> copula_process("clayton", 2, 1000, rng=0).shape
    (1000, 2)
    """
    return draw(
        CopulaProcess(
            family=family,
            theta=theta,
            n=n,
            ar=ar,
            construction=construction,
            df=df,
            rotation=rotation,
        ),
        rng,
        records,
    )
