"""Samples that pile up at an extreme value."""

import numpy as np

from mardia_core.arrays import Bools, Floats

_FEWEST = 5  # samples at a wall, and at least one in 2000
_TALLER = 4  # times the count of the values just inside it
# As many values as sit on a floor lie so many times farther from the median on the other side.
# Noise that was cut off has them equally far.
_LOPSIDED = 1.15
_FEW = 0.01  # of the samples; a floor other than zero with more on it was cut off
_FEWEST_VALUES = 8  # with fewer, the values are discrete, and the last may well be common


def at_a_wall(values: Floats) -> Bools:
    """For one channel. A natural floor is no wall: the values crowd toward it, and don't jump."""
    known, marks = values[np.isfinite(values)], np.zeros(values.size, dtype=bool)
    for sign in (1, -1) if known.size >= 32 else ():
        wall = (sign * known).max()
        if _piles_up(sign * known, wall) and not (sign == -1 and _is_a_floor(known)):
            marks |= sign * values == wall
    return marks


def _is_a_floor(values: Floats) -> bool:
    """Whether they lie near their least value, and reach far above it, as counts and sizes do."""
    least, share = values.min(), float(np.mean(values == values.min()))
    middle, high = np.quantile(values[:: 1 + values.size // 20_000], [0.5, 1 - share])
    is_lopsided = high - middle >= _LOPSIDED * (middle - least)
    return bool(is_lopsided and (least == 0 or share < _FEW))


def _piles_up(values: Floats, wall: float) -> bool:
    at_top = values == wall
    if at_top.sum() < max(_FEWEST, values.size / 2000):
        return False
    distinct, counts = np.unique(values[~at_top], return_counts=True)
    return bool(distinct.size >= _FEWEST_VALUES and at_top.sum() > _TALLER * counts[-3:].max())
