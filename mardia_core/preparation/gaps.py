"""Missing samples: find complete stretches, and bridge short gaps."""

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, runs


def longest_run(mask: Bools) -> range:
    starts, stops = runs(mask)
    if starts.size == 0:
        return range(0)
    best = np.argmax(stops - starts)
    return range(starts[best], stops[best])


def inner_gaps(values: Floats) -> tuple[Ints, Ints]:
    """Starts and stops of the gaps that have a sample on both sides."""
    starts, stops = runs(~np.isfinite(values))
    inside = (starts > 0) & (stops < values.size)
    return starts[inside], stops[inside]


def bridge(values: Floats, longest: int) -> tuple[Floats, int]:
    """Fill gaps of at most `longest` samples with straight lines. Also returns how many samples."""
    starts, stops = inner_gaps(values)
    short = [np.arange(a, b) for a, b in zip(starts, stops, strict=True) if b - a <= longest]
    if not short:
        return values, 0
    holes, known = np.concatenate(short), np.flatnonzero(np.isfinite(values))
    filled = values.copy()
    filled[holes] = np.interp(holes, known, values[known])
    return filled, holes.size
