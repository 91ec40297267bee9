"""Samples that pile up at an extreme value."""

import numpy as np

from mardia_core.arrays import Bools, Floats

_FEWEST = 5  # samples at a wall, and at least one in 2000
_TALLER = 4  # times the count of the values just inside it
_FEWEST_LEVELS = 8  # with fewer, the values are discrete, and the last may well be common


def at_a_wall(values: Floats) -> Bools:
    """For one channel. Zero, under values that are all positive, is a natural floor and no wall."""
    known, marks = values[np.isfinite(values)], np.zeros(values.size, dtype=bool)
    for sign in (1, -1) if known.size >= 32 else ():
        wall = (sign * known).max()
        if (wall != 0 or sign == 1) and _piles_up(sign * known, wall):
            marks |= sign * values == wall
    return marks


def _piles_up(values: Floats, wall: float) -> bool:
    at_top = values == wall
    if at_top.sum() < max(_FEWEST, values.size / 2000):
        return False
    levels, counts = np.unique(values[~at_top], return_counts=True)
    return bool(levels.size >= _FEWEST_LEVELS and at_top.sum() > _TALLER * counts[-3:].max())
