"""The part of a long record that a costly search looks at."""

import numpy as np

from mardia_core.arrays import Floats

_PIECES = 16


def from_all_over(values: Floats, most: int) -> Floats:
    """Evenly spaced pieces of one channel, with a NaN between them."""
    if values.size <= most:
        return values
    length = most // _PIECES
    starts = np.linspace(0, values.size - length, _PIECES).astype(int)
    pieces = values[starts[:, None] + np.arange(length)]
    pieces[:, 0] = np.nan
    return pieces.ravel()


def best_stretch(merits: Floats, most: int) -> slice:
    """The `most` rows in a run whose merits add up to the most."""
    if merits.size <= most:
        return slice(0, merits.size)
    total = np.cumsum(np.append(0, merits))
    start = int(np.argmax(total[most:] - total[:-most]))
    return slice(start, start + most)
