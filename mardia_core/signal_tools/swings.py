"""How large a series' swings are where it is low and where it is high."""

from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats

_GROUPS, _ENDS = 10, 3  # of the samples by their value, and how many at each end are compared


class Swings(NamedTuple):
    """For each tenth of the samples, from low to high: its mean value, and its usual swing."""

    values: Floats
    sizes: Floats

    @property
    def ends(self) -> "Swings":
        """The lowest few tenths taken together, and the highest."""
        return Swings(*(np.array([row[:_ENDS].mean(), row[-_ENDS:].mean()]) for row in self))

    @property
    def high_over_low(self) -> float:
        low, high = self.ends.sizes
        return float(high / (low + 1e-300))


def swings_by_value(values: Floats, expected: Floats, errors: Floats) -> Swings:
    """The samples are ranked by what was `expected`, since a value holds its own swing."""
    known = np.flatnonzero(np.isfinite(errors))
    tenths = np.array_split(known[np.argsort(expected[known])], _GROUPS)
    return Swings(
        np.array([values[rows].mean() for rows in tenths]),
        np.array([np.abs(errors[rows] - np.median(errors[rows])).mean() for rows in tenths]),
    )
