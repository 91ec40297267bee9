"""A quick look at innovations that are at hand, to tell whether a search for events is worth it."""

import numpy as np
from scipy.special import chdtri

from mardia_core.arrays import Floats

_SHORTEST = 120  # samples, at the lowest rate
_RISK = 0.003  # at most, that Gaussian noise is searched for nothing


def clearest_stride(z: Floats) -> int:
    """The number of samples whose sums show a burst best, or 0 if none shows one.

    `z` is white, of unit variance, and shaped (channels, samples). So are the sums of its pairs,
    which hold the lower half of its spectrum.
    """
    best, highest, stride = 0, 1.0, 1
    risk = _RISK / (4 * z.shape[1])  # all rates and lengths together have four windows a sample
    while z.shape[1] >= _SHORTEST:
        if (height := _highest_window(z, risk)) > highest:
            best, highest = stride, height
        z, stride = _paired(z) / np.sqrt(2), 2 * stride
    return best


def _highest_window(z: Floats, risk: float) -> float:
    """Its energy, over the bound for its length."""
    energy, peaks = np.einsum("an,an->n", z, z), []
    while energy.size >= 3:
        peaks.append(energy.max())
        energy = _paired(energy)
    return float(np.max(peaks / chdtri(len(z) * 2.0 ** np.arange(len(peaks)), risk)))


def _paired(x: Floats) -> Floats:
    return x[..., :-1:2] + x[..., 1::2]
