"""The array types that the package passes around, and a few helpers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Seed = int | np.random.Generator | np.random.SeedSequence | None
Progress = Callable[[float], object]  # called with the share of the work done, from 0 to 1


def complete_rows(x: Floats) -> Bools:
    """The samples at which every channel of `x`, shaped (channels, samples), has a value."""
    return np.asarray(np.isfinite(x).all(axis=0))


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Starts and stops of the runs of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def running_sum(values: Floats, half: int) -> Floats:
    """Along the last axis, over `half` samples on each side."""
    margin = np.zeros((*values.shape[:-1], half + 1), values.dtype)  # np.pad is slow on short rows
    total = np.cumsum(np.concatenate([margin, values, margin[..., 1:]], axis=-1), axis=-1)
    return total[..., 2 * half + 1 :] - total[..., : -2 * half - 1]
