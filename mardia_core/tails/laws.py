"""The law to assume in place of the Gaussian one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, ndtr, stdtr, xlogy

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.stats.lag_sums import autocorrelation
from mardia_core.stats.samples import Annotated, checked
from mardia_core.tails.levels import levels_of, mean_and_spread, usable
from mardia_core.text import Summarized

_LOOKED_AT = 2**15  # samples, for the color
_SLACK = 0.1  # of a level's distance from the median, by which a law may miss its interval
_MISFIT = 0.02  # of the samples, beyond chance, by which a law's distribution may be off
_NEAR_ZERO = 6  # spreads from zero to the median; farther off, zero says nothing of the shape
_CHECKED = 0.01, 0.001


class _Family(NamedTuple):
    """`below` is its standard distribution function. Its shapes are searched within `bounds`."""

    label: str
    shapes: tuple[str, ...]
    below: Callable[..., Floats]
    start: tuple[float, ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()
    from_zero: bool = False  # it begins at zero, and is tried only if no value is negative


_FAMILIES = {
    "norm": _Family("the Gaussian law", (), ndtr),
    "t": _Family("Student's law", ("df",), lambda z, df: stdtr(df, z), (5,), ((0.5, 200),)),
    "gennorm": _Family(
        "a generalized Gaussian law",
        ("beta",),
        lambda z, beta: 0.5 + np.sign(z) * (1 - gammaincc(1 / beta, np.abs(z) ** beta)) / 2,
        (1.8,),
        ((0.3, 20),),
    ),
    "lognorm": _Family(
        "a lognormal law",
        ("s",),
        lambda z, s: ndtr(np.log(z.clip(1e-300)) / s),
        (0.5,),
        ((0.02, 5),),
    ),
    "johnsonsu": _Family(
        "Johnson's SU law",
        ("a", "b"),
        lambda z, a, b: ndtr(a + b * np.arcsinh(z)),
        (0, 1.5),
        ((-10, 10), (0.1, 30)),
    ),
    "gamma": _Family(
        "a gamma law", ("a",), lambda z, a: gammainc(a, z), (2,), ((0.05, 200),), from_zero=True
    ),
    "weibull_min": _Family(
        "Weibull's law",
        ("c",),
        lambda z, c: -np.expm1(-(z**c)),
        (1.5,),
        ((0.1, 20),),
        from_zero=True,
    ),
}


@dataclass(frozen=True, repr=False, eq=False)
class FittedLaw(Summarized):
    """The best of a few laws for one channel's values.

    Attributes
    ----------
    law
        A frozen SciPy distribution, in the data's unit.
    name, label, parameters
        Its name in `scipy.stats`, its name in a sentence, and its keywords there.
    fits
        False if even this law misses the record's body or its tails.
    """

    law: Any
    name: str
    label: str
    parameters: dict[str, float]
    fits: bool

    @property
    def code(self) -> str:
        digits = 4 + max(
            0, int(np.log10(abs(self.parameters["loc"]) / self.parameters["scale"] + 1))
        )
        keywords = (f"{k}={v:.{digits if k == 'loc' else 4}g}" for k, v in self.parameters.items())
        return f"scipy.stats.{self.name}({', '.join(keywords)})"

    def summary(self) -> str:
        if self.fits:
            return f"The best fit is {self.label}: {self.code}"
        return f"None of the laws fits. The closest is {self.label}: {self.code}"


def fit_law(x: ArrayLike | Annotated) -> FittedLaw:
    """Find the law to assume for one channel's values.

    The Gaussian, Student, generalized Gaussian, lognormal and Johnson SU laws are each fitted by
    the likelihood of the values' counts in bins, which are finest in the tails. Schwarz's criterion
    chooses, with a sample size that allows for the correlation. For values that are never negative,
    the gamma and Weibull laws that begin at zero are tried too.

    Parameters
    ----------
    x
        One channel: a `Prepared`, or data shaped (n,). Missing values are passed over.

    Returns
    -------
    FittedLaw

    Examples
    --------
    >>> fit_law(np.random.default_rng(0).standard_t(3, size=20_000)).name
    't'
    """
    samples = checked(x, keep_offset=True)
    if len(samples.names) > 1:
        raise InputError(
            f"A law is fitted to one channel, and there are {len(samples.names)}. Choose one, as "
            "with `data.channel(name)`."
        )
    known = usable(samples.values[0], samples.names[0])
    return law_of(known, levels_of(known, _CHECKED), _CHECKED)


def law_of(known: Floats, levels: Floats, shares: tuple[float, ...]) -> FittedLaw:
    """`levels` are what `levels_of` gives for these `shares`."""
    ordered, n = np.sort(known), known.size
    middle, (mean, spread) = ordered[n // 2], mean_and_spread(known)
    unit = (ordered[3 * n // 4] - ordered[n // 4]) / 1.35 or spread
    ranks = np.unique(
        np.geomspace(1, n // 2, 24).astype(int).tolist() + list(range(0, n // 2, 1 + n // 20))
    )[1:]
    cuts = np.unique(ordered[np.r_[ranks - 1, n - ranks - 1]])
    below = np.searchsorted(ordered, cuts, "right")
    cuts, below = cuts[below < n], below[below < n]
    edges = ((cuts + ordered[below]) / 2 - middle) / unit  # between values, which may be rounded
    counts = np.diff(below, prepend=0, append=n)
    correlation = autocorrelation((known[:_LOOKED_AT] - mean) / spread, min(n, _LOOKED_AT) // 8)
    effective = n / max(1.0, 2 * float(np.sum(correlation**3)) - 1)

    def cost(name: str) -> tuple[float, str, Floats]:
        deviance, fitted = _fitted(name, edges, counts, zero=-middle / unit)
        free = fitted.size - 1 if _FAMILIES[name].from_zero else fitted.size
        return deviance * effective / n + free * np.log(effective), name, fitted

    is_positive = ordered[0] >= 0 and 0 < middle < _NEAR_ZERO * unit
    tried = [name for name, family in _FAMILIES.items() if is_positive or not family.from_zero]
    _, name, (*shapes, loc, log_scale) = min(map(cost, tried), key=lambda one: one[0])
    family = _FAMILIES[name]
    parameters = dict(zip(family.shapes, map(float, shapes), strict=True))
    place = 0.0 if family.from_zero else float(middle + unit * loc)
    parameters |= {"loc": place, "scale": float(unit * np.exp(log_scale))}
    law = getattr(late_import("scipy.stats"), name)(**parameters)
    off = np.abs(family.below((edges - loc) / np.exp(log_scale), *shapes) - below / n).max()
    seen = np.array(shares) * n >= 1
    own = law.ppf([shares, 1 - np.array(shares)])
    slack = _SLACK * np.abs(levels[0] - middle)
    within = (levels[1] - slack <= own) & (own <= levels[2] + slack)
    fits = off < _MISFIT + 1.63 / np.sqrt(effective) and within[:, seen].all()
    return FittedLaw(law, name, family.label, parameters, bool(fits))


def _fitted(name: str, edges: Floats, counts: np.ndarray, zero: float) -> tuple[float, Floats]:
    """The deviance, and the shapes, the place and the logarithm of the scale.

    `zero` is where the value 0 lies among the `edges`.
    """
    family = _FAMILIES[name]

    def whole(searched: Floats) -> Floats:
        return np.insert(searched, -1, zero) if family.from_zero else searched

    def residuals(searched: Floats) -> Floats:
        guess = whole(searched)
        below = family.below((edges - guess[-2]) / np.exp(guess[-1]), *guess[:-2])
        expected = counts.sum() * np.diff(below, prepend=0, append=1) + 1e-12
        twice = 2 * (xlogy(counts, counts / expected.clip(1e-12)) - counts + expected)
        return np.asarray(np.sign(counts - expected) * np.sqrt(twice.clip(0)))

    place, limits = [0.0, 0.0], [(-np.inf, np.inf), (-20.0, 20.0)]
    if family.from_zero:
        place, limits = [np.log(-zero)], limits[1:]
    elif name == "lognorm":  # it begins below the least value
        place = [edges[0] - 0.5, np.log(0.5 - edges[0])]
    bounds = np.array([*family.bounds, *limits]).T
    solve = late_import("scipy.optimize").least_squares
    start = np.clip([*family.start, *place], *bounds)
    found = solve(residuals, start, bounds=bounds, x_scale="jac", ftol=1e-3, max_nfev=30)
    return 2 * found.cost, whole(found.x)
