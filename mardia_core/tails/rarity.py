"""Both tails at one rarity, or one tail at a level: what was measured, and what it says."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr

from mardia_core.tails.laws import FittedLaw, best_at, longer_tail
from mardia_core.tails.levels import FEWEST_PASSES, SIGNS, Level
from mardia_core.tails.profile import Tails

RARITIES = (20, 100, 1000, 10_000, 100_000, 1_000_000)
GOOD_ENOUGH = 0.1  # of a level's distance from the mean; safety margins are seldom finer
_PLAINLY = 2  # times beyond the band's edge, which chance seldom gives at any rarity
_FARTHEST = 8  # standard deviations; no Gaussian record is long enough to go so far

Finding = Literal["good enough", "too often", "too seldom", "differs", "impossible", "no evidence"]


class Passes(NamedTuple):
    """Of a level: in the record, under a Gaussian law, and in 95% of such records of its color."""

    observed: int
    expected: float
    fewest: int
    most: int

    @property
    def is_usual(self) -> bool:
        return self.fewest <= self.observed <= self.most


class Tail(NamedTuple):
    """A level is None if the record is too short for it, or if the law doesn't fit this tail.

    `passes` are those of the `gaussian` level. The interval's ends lie within `error` of that, as a
    share of its distance from the mean.
    """

    side: int
    measured: Level | None
    gaussian: float
    passes: Passes
    error: float
    finding: Finding
    of_law: float | None
    passes_of_law: int | None

    @property
    def is_wrong(self) -> bool:
        return self.finding not in ("good enough", "no evidence")

    @property
    def excludes_gaussian(self) -> bool:
        level = self.measured
        return level is not None and not level.low <= self.gaussian <= level.high


class AtRarity(NamedTuple):
    """`sides` holds the lower tail and the upper. `longer` is the side that reaches farther."""

    tails: Tails
    rarity: int
    sides: tuple[Tail, Tail]
    law: FittedLaw
    longer: int

    @property
    def farthest(self) -> int:
        """The side of the value that lies farthest from the median."""
        ranked = self.tails.ranked
        return int(ranked.extreme(1) - ranked.median >= ranked.median - ranked.extreme(0))

    @property
    def is_gaussian(self) -> bool:
        """Spikes inflate the standard deviation, and so a fitted Gaussian law may be another."""
        ratio = self.law.parameters["scale"] / self.tails.ranked.spread
        return self.law.name == "norm" and abs(ratio - 1) < GOOD_ENOUGH


def usual_rarity(tails: Tails) -> int:
    """1 in 1,000, or what a shorter record can show."""
    return next((r for r in (1000, 100) if tails.ranked.n >= FEWEST_PASSES * r), RARITIES[0])


def at_rarity(tails: Tails, rarity: int) -> AtRarity:
    law, levels = best_at(1 / rarity, tails.laws, tails.ranked)
    lower, upper = (_tail(tails, side, rarity, levels[side]) for side in range(2))
    return AtRarity(tails, rarity, (lower, upper), law, longer_tail(tails.ranked, 1 / rarity))


def passes_of(tails: Tails, level: float) -> Passes:
    ranked = tails.ranked
    sigmas = min(abs(level - ranked.mean) / ranked.spread, _FARTHEST)
    fewest, most = tails.band(np.array(sigmas))
    return Passes(
        observed=ranked.beyond(int(level >= ranked.mean), level),
        expected=float(ranked.n * ndtr(-abs(level - ranked.mean) / ranked.spread)),
        fewest=int(fewest),
        most=int(most),
    )


def plain_departure(found: AtRarity) -> tuple[int, int, Passes] | None:
    """The nearest other rarity, and the side, at which the record is far outside the band."""
    tails = found.tails
    others = [rarity for rarity in RARITIES if rarity != found.rarity]
    for rarity in sorted(others, key=lambda rarity: abs(np.log(rarity / found.rarity))):
        for side in (found.longer, 1 - found.longer):
            passes = passes_of(tails, tails.ranked.gaussian(side, 1 / rarity))
            too_often = passes.observed > _PLAINLY * passes.most
            if too_often or _PLAINLY * passes.observed < passes.fewest:
                return rarity, side, passes
    return None


def _tail(tails: Tails, side: int, rarity: int, of_law: float | None) -> Tail:
    ranked, share = tails.ranked, 1 / rarity
    level, gaussian = ranked.level(side, share), ranked.gaussian(side, share)
    reach = SIGNS[side] * (gaussian - ranked.mean)
    passes = passes_of(tails, gaussian)
    error = max(abs(level.low - gaussian), abs(level.high - gaussian)) / reach
    is_shown = ranked.n >= rarity

    finding: Finding = "no evidence"
    if ranked.is_positive and gaussian < 0:
        finding = "impossible"
    elif error <= GOOD_ENOUGH:
        finding = "good enough"
    elif passes.observed > passes.most:
        finding = "too often"
    elif passes.observed < passes.fewest:
        finding = "too seldom"
    elif is_shown and not level.low <= gaussian <= level.high:
        finding = "differs"

    return Tail(
        side=side,
        measured=level if is_shown else None,
        gaussian=gaussian,
        passes=passes,
        error=error,
        finding=finding,
        of_law=of_law,
        passes_of_law=None if of_law is None else ranked.beyond(side, of_law),
    )
