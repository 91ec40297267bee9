"""Fit each family by its pseudo-likelihood, with errors from leaving out blocks of time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from mardia_core.arrays import Floats, Ints
from mardia_core.dependence.families import ONE_TAILED, Copula
from mardia_core.imports import late_import
from mardia_core.stats.scores import mid_ranks

# Where two samples tie more often than this, ranks blur the dependence, so cells are counted.
_OFTEN_TIED = 0.01
_CELL_EDGES = special.ndtr(np.linspace(-2.6, 2.6, 27))
_CHECKED_EDGES = np.array([0.1, 0.35, 0.65, 0.9])
_SMALLEST_MISFIT = 0.005  # of all samples; a long record shows smaller ones, which don't matter
DF_RANGE = 2.0, 50.0  # beyond these, a Student copula has no variance, or is all but Gaussian
_STEP = 0.01  # on a family's scale, for the likelihood's slope and curvature
_FEWEST_BLOCKS, _MOST_BLOCKS = 4, 12
_EFFECTIVE_A_BLOCK = 8  # samples, with which neighboring blocks are nearly independent


class _Scale(NamedTuple):
    """A scale on which the error of θ is nearly normal, and its ends."""

    theta: Callable[[float], float]
    low: float
    high: float

    def theta_within(self, position: float) -> float:
        return self.theta(min(max(position, self.low), self.high))


_SCALES = {
    "gaussian": _Scale(math.tanh, -6, 6),
    "student": _Scale(math.tanh, -6, 6),
    "clayton": _Scale(math.expm1, 1e-4, 5.5),
    "gumbel": _Scale(math.exp, 0, 5.5),
    "frank": _Scale(lambda position: 4 * math.sinh(position), -5, 5),
}


@dataclass(frozen=True, kw_only=True)
class Candidate(Copula):
    """A family at its best, with the 95% interval of θ."""

    low: float
    high: float
    log_likelihood: float
    left_out: Floats = field(repr=False, compare=False)  # its mean without each block


class _Ranks:
    """The likelihood of ranks/(n + 1)."""

    def __init__(self, pair: Floats) -> None:
        self._u, self._v = (mid_ranks(values) / (values.size + 1) for values in pair)

    def mean(self, copula: Copula) -> Callable[[float], float]:
        log_density = copula.log_density_at(self._u, self._v)
        return lambda theta: float(log_density(theta).mean())


class _Cells:
    """The likelihood of the counts in a grid of cells. Equal values always share a cell."""

    def __init__(self, cells: Ints, shape: tuple[int, int]) -> None:
        counts = np.bincount(np.ravel_multi_index(tuple(cells), shape), minlength=math.prod(shape))
        self._shares = counts.reshape(shape) / counts.sum()
        self._under = np.pad(self._shares.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        self._u, self._v = np.meshgrid(self._under[:, -1], self._under[-1], indexing="ij")

    def mean(self, copula: Copula) -> Callable[[float], float]:
        distribution, filled = copula.distribution_at(self._u, self._v), self._shares > 0
        independent = np.outer(self._shares.sum(axis=1), self._shares.sum(axis=0))[filled]

        def at(theta: float) -> float:
            chances = np.diff(np.diff(distribution(theta), axis=0), axis=1)[filled]
            return float(self._shares[filled] @ np.log(np.maximum(chances, 1e-14) / independent))

        return at

    def misfit(self, copula: Copula) -> Floats:
        """The share of samples under each inner node of the grid, less the copula's."""
        expected = copula.distribution_at(self._u, self._v)(copula.theta)
        return np.asarray((self._under - expected)[1:-1, 1:-1].ravel())


def _often_tied(values: Floats) -> bool:
    repeats = np.unique(values, return_counts=True)[1]
    return bool(repeats @ (repeats - 1) > _OFTEN_TIED * values.size**2)


class Fitter:
    """Fits to normal scores shaped (2, samples). Each part that lacks a block is ranked anew."""

    def __init__(self, pair: Floats, effective_n: float) -> None:
        self._pair, self._n = pair, pair.shape[1]
        blocks = int(np.clip(effective_n / _EFFECTIVE_A_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS))
        block = np.arange(self._n) * blocks // self._n
        self._parts = [block != left_out for left_out in range(-1, blocks)]  # the whole is first
        likelihoods: list[_Ranks] | list[_Cells]
        if any(map(_often_tied, pair)):
            likelihoods = self._in_cells(_CELL_EDGES)
        else:
            likelihoods = [_Ranks(pair[:, part]) for part in self._parts]
        self._whole, self._rests = likelihoods[0], likelihoods[1:]

    def candidates(self) -> tuple[Candidate, ...]:
        """Each family, in its best rotation."""
        rotations = (0, 180) if np.cov(self._pair)[0, 1] >= 0 else (90, 270)
        found = []
        for family in _SCALES:
            if family in ONE_TAILED:
                shapes = [Copula(family, math.nan, rotation) for rotation in rotations]
            else:
                df = self._best_df() if family == "student" else None
                shapes = [Copula(family, math.nan, df=df)]
            peaks = [(self._peak(shape), shape) for shape in shapes]
            (position, mean), shape = max(peaks, key=lambda peak: peak[0][1])
            found.append(self._candidate(shape, position, mean))
        return tuple(found)

    def clearly_better(self, one: Candidate, other: Candidate) -> bool:
        """Vuong's comparison, one-sided at 5%."""
        margin = self._margin(one.left_out - other.left_out, 0.05)
        return bool((one.log_likelihood - other.log_likelihood) / self._n > margin)

    def fits(self, copula: Copula) -> bool:
        """Whether the joint distribution stays within chance of the copula's, on a coarse grid."""
        whole, *rests = (cells.misfit(copula) for cells in self._in_cells(_CHECKED_EDGES))
        margin = self._margin(np.array(rests), 0.025 / max(whole.size, 1))
        # A corner that happens to be empty is so in every block, which hides its error.
        floor = max(_SMALLEST_MISFIT, 10 / self._n)
        return bool(np.all(np.abs(whole) <= np.maximum(margin, floor)))

    def _in_cells(self, edges: Floats) -> list[_Cells]:
        quantiles = (mid_ranks(values) / (self._n + 1) for values in self._pair)
        cells = np.array(
            [np.unique(np.searchsorted(edges, u), return_inverse=True)[1] for u in quantiles]
        )
        rows, columns = cells.max(axis=1) + 1
        return [_Cells(cells[:, part], (rows, columns)) for part in self._parts]

    def _peak(self, shape: Copula) -> tuple[float, float]:
        """Where on its scale the mean log-likelihood is highest, and how high."""
        scale, mean = _SCALES[shape.family], self._whole.mean(shape)
        return _maximum(lambda position: mean(scale.theta(position)), scale.low, scale.high, 1e-5)

    def _best_df(self) -> float:
        def height(inverse: float) -> float:
            return self._peak(Copula("student", math.nan, df=1 / inverse))[1]

        return 1 / _maximum(height, 1 / DF_RANGE[1], 1 / DF_RANGE[0], 2e-4)[0]

    def _candidate(self, shape: Copula, position: float, mean: float) -> Candidate:
        """Without a block, θ moves by one step of Newton's method."""
        scale = _SCALES[shape.family]
        middle = max(position, scale.low + _STEP)
        thetas = [scale.theta(middle + step) for step in (-_STEP, 0, _STEP)]
        before, at, after = np.array([list(map(r.mean(shape), thetas)) for r in self._rests]).T
        curvature = max(float(np.mean(2 * at - before - after)), 1e-12)
        margin = float(self._margin(_STEP * (after - before) / (2 * curvature), 0.025))
        best = replace(shape, theta=scale.theta(position))
        return Candidate(
            **vars(best),
            low=scale.theta_within(position - margin),
            high=scale.theta_within(position + margin),
            log_likelihood=mean * self._n,
            left_out=at,
        )

    @staticmethod
    def _margin(left_out: Floats, chance: float) -> Floats:
        """The jackknife's error, times the Student quantile that is passed with this chance."""
        freedom = len(left_out) - 1
        error = np.sqrt(freedom * left_out.var(axis=0))
        return np.asarray(-special.stdtrit(freedom, chance) * error)


def _maximum(
    height: Callable[[float], float], low: float, high: float, tolerance: float
) -> tuple[float, float]:
    found = late_import("scipy.optimize").minimize_scalar(
        lambda x: -height(x), bounds=(low, high), method="bounded", options={"xatol": tolerance}
    )
    return float(found.x), -float(found.fun)
