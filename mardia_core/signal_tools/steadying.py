"""A high-passed copy of channels that drift, in which their sources can be told apart."""

from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, complete_rows, running_sum
from mardia_core.signal_tools.spectra import bridged

_LONGEST, _SHORTEST = 1 / 32, 16  # half a window: as a share of the record, and in samples
_RUNG = 3  # times, from one window to the next
_DROP = 1.6  # times, in variance. A random walk loses 3 at each rung, and 1/f noise under 1.3
_LOOKED_AT = 16  # channels


class Steady(NamedTuple):
    """The filter can't see past the ends, so `values` are less sure for `reach` samples there."""

    values: Floats
    reach: int


def without_drift(x: Floats, deciding: Ints | None = None) -> Steady | None:
    """Centered, with the gaps of `x`. None if the typical one of the `deciding` rows is steady.

    Ever shorter running means are subtracted. Drift shows as a fall in the variance that is left,
    and the first window past that fall is taken. Only variances decide, and not the shape.
    """
    kept = complete_rows(x)
    if (half := int(_LONGEST * x.shape[1])) < _SHORTEST:
        return None
    filled = bridged(np.where(kept, x, np.nan))
    filled = filled - filled[:, kept].mean(axis=1, keepdims=True)
    some = filled if deciding is None else filled[deciding]
    some = some[:: 1 + (len(some) - 1) // _LOOKED_AT]
    halves = [half // _RUNG**rung for rung in range(20) if half // _RUNG**rung >= _SHORTEST]
    left = np.array([some[:, kept].var(axis=1)] + [_left(some, kept, half) for half in halves])
    drops = np.median(left[:-1] / left[1:].clip(1e-300), axis=1)  # on reaching each window
    if drops.max() <= _DROP:
        return None
    first = int(np.argmax(drops > _DROP))
    later = drops[first + 1 :]
    if (later <= _DROP).any():
        chosen = halves[first + 1 + int(np.argmax(later <= _DROP))]
    else:  # it never stops, so stay above the sources, which slow its fall
        chosen = halves[first + int(later.argmin()) if later.size else first]
    steady = _high_passed(filled, chosen)
    steady -= steady[:, kept].mean(axis=1, keepdims=True)
    steady[:, ~kept] = np.nan
    return Steady(steady, 2 * chosen)


def _left(x: Floats, kept: Bools, half: int) -> Floats:
    return np.asarray(_high_passed(x, half)[:, kept].var(axis=1))


def _high_passed(x: Floats, half: int) -> Floats:
    """Less a running mean, taken twice over `half` samples on each side. `x` has no gap."""
    reach = 2 * half
    padded = np.pad(x, ((0, 0), (reach, reach)), mode="reflect", reflect_type="odd")
    slow = running_sum(running_sum(padded, half), half) / (2 * half + 1) ** 2
    return x - slow[:, reach:-reach]
