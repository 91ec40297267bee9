"""The levels that a share of the samples pass, with intervals that allow for clusters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.stats.samples import Annotated, checked
from mardia_core.tables import plain_table
from mardia_core.tails.counts import usual_counts
from mardia_core.text import Summarized, count, figure

SIDES, SIGNS = ("lower", "upper"), (-1, 1)
LEVEL_COLUMNS = "Channel", "Tail", "Passed", "Level", "From", "To", "Gaussian"
FEWEST_PASSES = 3  # from which a level's rarity can be told
_FEWEST = 50  # samples; fewer hold no tail to speak of
_FEWEST_VALUES = 12  # different ones; with fewer, a level is a step and no measurement
_BLOCKS, _ENOUGH = 25, 30  # the clustering is measured over so many blocks, from so many passes
_ESTIMATED = (2.064 / 1.96) ** 2  # that measure has its own error, which Student's t allows for


@dataclass(frozen=True, repr=False, eq=False)
class TailLevels(Summarized):
    """Arrays shaped (channels, 2, probabilities): the lower tail, then the upper.

    Attributes
    ----------
    level
        What that share of the samples passed, in the data's unit. Where the record is too short to
        hold so rare a level, it is the record's own extreme.
    low, high
        Its 95% interval. An end that lies beyond the record is infinite.
    gaussian
        The same level under a Gaussian law with the channel's mean and standard deviation.
    """

    names: tuple[str, ...]
    probabilities: tuple[float, ...]
    level: Floats
    low: Floats
    high: Floats
    gaussian: Floats

    def summary(self) -> str:
        return plain_table(LEVEL_COLUMNS, level_rows(self))


def level_rows(found: TailLevels) -> list[tuple[str, ...]]:
    columns = found.level, found.low, found.high, found.gaussian
    return [
        (
            found.names[c],
            SIDES[side],
            f"1 in {figure(1 / found.probabilities[k])}",
            *(f"{one[c, side, k]:.4g}" for one in columns),
        )
        for c, side, k in np.ndindex(found.level.shape)
    ]


def tail_levels(
    x: ArrayLike | Annotated, *, probabilities: Sequence[float] = (0.01, 0.001), rng: Seed = None
) -> TailLevels:
    """Measure the levels that each channel passes so rarely, beside those of a Gaussian law.

    Large values come in clusters when samples are correlated. The interval holds every level that
    was passed about as often as it should be, given how much the clusters make that count vary.

    Parameters
    ----------
    x
        A `Prepared`, or data shaped (n,) or (n, p). Missing values are passed over.
    probabilities
        The shares of the samples that lie beyond each level, each under one half.
    rng
        Taken as by the other functions. These levels need no random draws.

    Returns
    -------
    TailLevels

    Examples
    --------
    >>> x = np.random.default_rng(0).laplace(size=100_000)
    >>> found = tail_levels(x, probabilities=[0.001])
    >>> bool(found.gaussian[0, 1, 0] < found.low[0, 1, 0] < np.log(500) < found.high[0, 1, 0])
    True
    """
    root_seed(rng)
    shares = tuple(between("A probability", q, 0, 0.5) for q in np.ravel(probabilities).tolist())
    if not shares:
        raise InputError("No probability is given. Give at least one, such as 0.001.")
    samples = checked(x, keep_offset=True)
    each = [
        levels_of(Ranked(usable(v, name)), shares)
        for v, name in zip(samples.values, samples.names, strict=True)
    ]
    return TailLevels(samples.names, shares, *np.stack(each, axis=1))


def usable(values: Floats, name: str) -> Floats:
    """The samples that are there, if they have tails that can be measured."""
    known = values[np.isfinite(values)]
    if known.size < _FEWEST:
        raise InputError(
            f'"{name}" is too short to show its tails: it has {count(known.size, "sample")}. '
            f"Use a stretch of at least {_FEWEST}."
        )
    if known.min() == known.max():
        raise InputError(f'"{name}" is constant, so it has no tails. Choose another channel.')
    if np.unique(known[:1000]).size >= _FEWEST_VALUES:  # saves sorting them all
        return known
    if (different := np.unique(known).size) < _FEWEST_VALUES:
        raise InputError(
            f'"{name}" is discrete: it takes only {different} different values, which no '
            "continuous law describes. Count how often each occurs, or choose another channel."
        )
    return known


def mean_and_spread(known: Floats) -> tuple[float, float]:
    peak = np.abs(known).max()  # so that no unit overflows its squares
    return float(peak * np.mean(known / peak)), float(peak * np.std(known / peak))


class Level(NamedTuple):
    """What a share of the samples passed, with the ends of its 95% interval."""

    value: float
    low: float
    high: float


class Ranked:
    """The samples that are there, in their order in time and by size."""

    def __init__(self, known: Floats) -> None:
        self.known, self.ordered, self.n = known, np.sort(known), known.size
        self.mean, self.spread = mean_and_spread(known)
        self.median = float(self.ordered[self.n // 2])
        self.is_positive = bool(self.ordered[0] >= 0)
        self._dispersions: dict[tuple[int, int], float] = {}

    @cached_property
    def step(self) -> float:
        """The usual gap between different values: their rounding, or else next to nothing."""
        gaps = np.diff(self.ordered)
        return float(np.median(gaps[gaps > 0]))

    def gaussian(self, side: int, share: float) -> float:
        """A `side` is 0 for the lower tail, and 1 for the upper."""
        return float(self.mean - SIGNS[side] * self.spread * ndtri(share))

    def extreme(self, side: int) -> float:
        return float(self.ordered[-1] if side else self.ordered[0])

    def beyond(self, side: int, level: float) -> int:
        if side == 0:
            return int(self.ordered.searchsorted(level))
        return self.n - int(self.ordered.searchsorted(level, "right"))

    def level(self, side: int, share: float) -> Level:
        """The interval holds every level that was passed about as often as this share asks."""
        n, from_outside = self.n, self.ordered[:: -SIGNS[side]]
        rank = min(max(round(share * n), _ENOUGH), n // 2)
        dispersion = self._dispersion(side, rank) * (1 - share)
        fewest, most = usual_counts(np.array(share * n), np.array(dispersion), 0.025)
        place = max(0.0, share * (n + 1) - 1)
        value = np.interp(place % 1, [0, 1], from_outside[int(place) :][:2])
        inner = from_outside[min(max(int(most), math.ceil(place)), n - 1)]
        outer = from_outside[min(int(fewest) - 1, int(place))] if fewest else SIGNS[side] * np.inf
        return Level(float(value), float(min(inner, outer)), float(max(inner, outer)))

    def _dispersion(self, side: int, rank: int) -> float:
        """By how much the clusters inflate the variance of the count of so many passes."""
        if (side, rank) not in self._dispersions:
            if side == 0:
                passes = self.known <= self.ordered[rank - 1]
            else:
                passes = self.known >= self.ordered[-rank]
            counts = passes[: self.n // _BLOCKS * _BLOCKS].reshape(_BLOCKS, -1).sum(axis=1)
            independent = counts.mean() * (1 - passes.mean())
            ratio = counts.var(ddof=1) / independent if independent else 1.0
            self._dispersions[side, rank] = _ESTIMATED * max(1.0, ratio)
        return self._dispersions[side, rank]


def levels_of(ranked: Ranked, shares: Sequence[float]) -> Floats:
    """The level, its interval's ends and the Gaussian's, shaped (4, 2, shares)."""
    found = [
        [(*ranked.level(side, share), ranked.gaussian(side, share)) for share in shares]
        for side in range(2)
    ]
    return np.moveaxis(np.array(found), -1, 0)
