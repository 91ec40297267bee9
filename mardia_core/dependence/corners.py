"""How often two channels are extreme together, and how often Gaussian dependence has them so."""

from typing import NamedTuple

import numpy as np
from scipy import special

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.dependence.families import Copula

RARITIES = (0.1, 0.05, 0.01, 0.001)
# The side of the first channel, and of the second.
CORNERS = {"low-low": (-1, -1), "high-high": (1, 1), "low-high": (-1, 1), "high-low": (1, -1)}


class Corner(NamedTuple):
    """Samples with both channels in a tail. 95% of Gaussian pairs have from `low` to `high`.

    `shares` are those of the samples in each channel's tail, which ties can move from `rarity`.
    """

    corner: str
    rarity: float
    observed: int
    gaussian: float
    low: int
    high: int
    shares: tuple[float, float]

    @property
    def differs(self) -> bool:
        return not self.low <= self.observed <= self.high


def _in_tail(scores: Floats, side: int, rarity: float) -> Bools:
    edge = special.ndtri(rarity)
    return np.asarray(scores < edge if side < 0 else scores > -edge)


def joint_counts(scores: Floats) -> Ints:
    """From (records, 2, samples) to (records, corners, rarities)."""
    counts = np.empty((len(scores), len(CORNERS), len(RARITIES)), dtype=np.int64)
    for column, rarity in enumerate(RARITIES):
        tails = {side: _in_tail(scores, side, rarity) for side in (-1, 1)}
        for row, (first, second) in enumerate(CORNERS.values()):
            both = tails[first][:, 0] & tails[second][:, 1]
            counts[:, row, column] = list(map(np.count_nonzero, both))
    return counts


def corners_of(scores: Floats, correlation: float, null: Ints) -> tuple[Corner, ...]:
    """`null` holds the surrogates' `joint_counts`."""
    observed = joint_counts(scores[None])[0]
    low = np.quantile(null, 0.025, axis=0, method="lower")
    high = np.quantile(null, 0.975, axis=0, method="higher")
    found = []
    for row, (name, sides) in enumerate(CORNERS.items()):
        gaussian = Copula("gaussian", correlation * sides[0] * sides[1])
        for column, rarity in enumerate(RARITIES):
            u, v = (_in_tail(z, s, rarity).mean() for z, s in zip(scores, sides, strict=True))
            chance = gaussian.distribution_at(np.array(u), np.array(v))(gaussian.theta)
            expected = max(float(chance), 0) * scores.shape[1]
            # The surrogates give the spread. Under heavy ties their correlation isn't the fit's.
            shift = round(expected - null[:, row, column].mean())
            corner = Corner(
                corner=name,
                rarity=rarity,
                observed=int(observed[row, column]),
                gaussian=expected,
                low=max(int(low[row, column]) + shift, 0),
                high=max(int(high[row, column]) + shift, 0),
                shares=(float(u), float(v)),
            )
            found.append(corner)
    return tuple(found)
