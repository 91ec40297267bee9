"""The laws that are tried, and the fit of each to a record's values."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr, stdtr, xlogy

from mardia_core.arrays import Floats, Ints
from mardia_core.imports import late_import
from mardia_core.tails.levels import Ranked

_NEAR_ZERO = 6  # spreads from zero to the median; farther off, zero says nothing of the shape
_MISFIT = 0.02  # of the samples, beyond chance, by which a law's distribution may be off
_KOLMOGOROV = 1.63  # over √N, which chance exceeds once in 100
_NEGATIVE = 1e-4  # the most that a law for a positive quantity may put below zero
_NUDGE = 1.5e-8  # the root of a float's precision, where a forward difference errs least


class _Family(NamedTuple):
    """`below` is its standard distribution function. Its shapes are searched within `bounds`."""

    label: str
    shapes: tuple[str, ...]
    below: Callable[..., Floats]
    start: tuple[float, ...] = ()
    bounds: tuple[tuple[float, float], ...] = ()
    one_sided: bool = False  # it begins somewhere, which for a positive quantity may be zero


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
        one_sided=True,
    ),
    "johnsonsu": _Family(
        "Johnson's SU law",
        ("a", "b"),
        lambda z, a, b: ndtr(a + b * np.arcsinh(z)),
        (0, 1.5),
        ((-10, 10), (0.1, 30)),
    ),
    "gamma": _Family(
        "a gamma law",
        ("a",),
        lambda z, a: gammainc(a, z.clip(0)),
        (2,),
        ((0.02, 200),),
        one_sided=True,
    ),
    "weibull_min": _Family(
        "Weibull's law",
        ("c",),
        lambda z, c: -np.expm1(-(z.clip(0) ** c)),
        (1.5,),
        ((0.1, 20),),
        one_sided=True,
    ),
}


class Candidate(NamedTuple):
    """A fitted law, with its name and its keywords in SciPy. `cost` is Schwarz's criterion."""

    name: str
    label: str
    parameters: dict[str, float]
    law: Any
    cost: float
    fits_body: bool


class _Bins(NamedTuple):
    """The `edges`, and the value `zero`, are in `unit`s from the median."""

    edges: Floats
    counts: Ints
    unit: float
    zero: float


def candidates(ranked: Ranked, effective: float) -> list[Candidate]:
    """Every law that the values allow, the best first. They are worth `effective` samples."""
    bins = _binned(ranked)
    found = [_candidate(name, ranked, bins, effective, from_zero=False) for name in _FAMILIES]
    if ranked.is_positive:
        found = [one for one in found if one.law.cdf(0) < _NEGATIVE]
        if -bins.zero < _NEAR_ZERO or not found:
            names = (name for name, family in _FAMILIES.items() if family.one_sided)
            found += [_candidate(name, ranked, bins, effective, from_zero=True) for name in names]
    return sorted(found, key=lambda one: one.cost)


def _binned(ranked: Ranked) -> _Bins:
    """Twentieths of the samples, and ever fewer toward both ends."""
    ordered, n = ranked.ordered, ranked.n
    unit = (ordered[3 * n // 4] - ordered[n // 4]) / 1.35 or ranked.spread
    step = 1 + n // 20
    ranks = np.union1d(np.geomspace(1, n // 2, 24).astype(int), np.arange(step, n // 2, step))
    cuts = np.unique(ordered[np.r_[ranks - 1, n - ranks - 1]])
    if ranked.is_positive and cuts[cuts < ordered[-1]].any():
        # A zero, such as a calm, stands for anything too small to measure. It joins the next bin.
        cuts = cuts[cuts > 0]
    below = np.searchsorted(ordered, cuts, "right")
    cuts, below = cuts[below < n], below[below < n]
    between_values = (cuts + ordered[below]) / 2  # which may be rounded
    return _Bins(
        edges=(between_values - ranked.median) / unit,
        counts=np.diff(below, prepend=0, append=n),
        unit=float(unit),
        zero=-ranked.median / unit,
    )


def _candidate(
    name: str, ranked: Ranked, bins: _Bins, effective: float, *, from_zero: bool
) -> Candidate:
    family = _FAMILIES[name]
    deviance, (*shapes, loc, log_scale) = _fitted(family, bins, from_zero)
    parameters = dict(zip(family.shapes, map(float, shapes), strict=True))
    parameters["loc"] = 0.0 if from_zero else float(ranked.median + bins.unit * loc)
    parameters["scale"] = float(bins.unit * np.exp(log_scale))
    free = len(parameters) - 1 if from_zero else len(parameters)
    below = family.below((bins.edges - loc) / np.exp(log_scale), *shapes)
    off = np.abs(below - np.cumsum(bins.counts)[:-1] / ranked.n).max()
    return Candidate(
        name=name,
        label=family.label,
        parameters=parameters,
        law=getattr(late_import("scipy.stats"), name)(**parameters),
        cost=deviance * effective / ranked.n + free * np.log(effective),
        fits_body=bool(off < _MISFIT + _KOLMOGOROV / np.sqrt(effective)),
    )


def _fitted(family: _Family, bins: _Bins, from_zero: bool) -> tuple[float, Floats]:
    """The deviance, and the shapes, the place and the logarithm of the scale."""
    edges, counts = bins.edges, bins.counts

    def whole(searched: Floats) -> Floats:
        return np.insert(searched, -1, bins.zero, axis=0) if from_zero else searched

    def residuals(searched: Floats) -> Floats:
        """Of one guess, or a row for each column of `searched`."""
        *shapes, loc, log_scale = whole(searched)[..., None]
        below = family.below((edges - loc) / np.exp(log_scale), *shapes)
        shares = np.concatenate([below[..., :1], np.diff(below), 1 - below[..., -1:]], axis=-1)
        expected = counts.sum() * shares + 1e-12
        twice = 2 * (xlogy(counts, counts / expected.clip(1e-12)) - counts + expected)
        return np.asarray(np.sign(counts - expected) * np.sqrt(twice.clip(0)))

    def slopes(searched: Floats) -> Floats:
        """SciPy's own differences take a call for each parameter, and most of the time."""
        nudges = _NUDGE * np.maximum(1, np.abs(searched))
        here, *nudged = residuals(np.vstack([searched, searched + np.diag(nudges)]).T)
        return np.asarray(np.transpose(nudged - here) / nudges)

    place, limits = [0.0, 0.0], [(-np.inf, np.inf), (-20.0, 20.0)]
    if from_zero:
        place, limits = [np.log(max(1.0, -bins.zero))], limits[1:]
    elif family.one_sided:  # it begins below the least value
        place = [edges[0] - 0.5, np.log(0.5 - min(0, edges[0]))]
    bounds = np.array([*family.bounds, *limits]).T
    solve = late_import("scipy.optimize").least_squares
    start = np.clip([*family.start, *place], *bounds)
    found = solve(residuals, start, slopes, bounds, x_scale="jac", ftol=1e-3, max_nfev=30)
    return 2 * found.cost, whole(found.x)
