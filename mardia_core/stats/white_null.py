"""Long white records of one size all have the same null, so many tests can share its draws."""

import threading

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats
from mardia_core.stats.kurtosis import closed_form
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.surrogates import Surrogates
from mardia_core.stats.whitening import whiten_batch

_LENGTHS = range(1000, 2**16)  # shorter ones differ too much, and longer ones come too few
_WHITE = 0.99  # the effective size, as a share of the length
_AT_A_TIME = 40


class WhiteNull:
    """Kurtosis and skewness of the surrogates of one white noise, drawn as they are asked for."""

    def __init__(self, shape: tuple[int, int], seed: int) -> None:
        rng = np.random.default_rng([seed, 0x3417E, *shape])
        self._surrogates = Surrogates(whiten_batch(rng.standard_normal(shape)), rng)
        self._drawn, self._lock = np.empty((0, 2)), threading.Lock()

    def draws(self, start: int, stop: int) -> Floats:
        with self._lock:
            # In fixed steps, so that the draws don't depend on which thread asks first.
            while len(self._drawn) < stop:
                more = max(_AT_A_TIME, len(self._drawn) // 4)
                new = self._surrogates.measure(shape_statistics, more)
                self._drawn = np.concatenate([self._drawn, new])
            return self._drawn[start:stop]


def white_shape(view: Floats) -> tuple[int, int] | None:
    """The shape of the noise that can stand in for `view`, if any: up to 3% shorter, so wider."""
    p, n = view.shape
    if n in _LENGTHS and closed_form(view, "colored").effective_n >= _WHITE * n:
        return p, int(fft.prev_fast_len(n))
    return None
