"""What joining the samples end to end across many gaps hides from the surrogates.

The variances of the kurtosis and the skewness grow with the sums of the fourth and third powers of
the correlation over all pairs of samples. Surrogates know only the mean correlation at each lag of
the joined samples, which mixes close pairs with far ones, and so understates those sums.
"""

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats, Ints

_FEW_JOINS = 8  # these shift too few pairs to matter
_LOOKED_AT, _LAGS = 2**16, 500


def widening(view: Floats, rows: Ints) -> Floats:
    """The factors for the null variances of the kurtosis and of the skewness. `rows` are times."""
    rows = rows[rows < rows[0] + _LOOKED_AT] - rows[0]
    if np.count_nonzero(np.diff(rows) > 1) <= _FEW_JOINS:
        return np.ones(2)
    z = view[:, : rows.size]
    return np.asarray(np.maximum(_power_sums(z, rows) / _power_sums(z, np.arange(rows.size)), 1))


def _power_sums(z: Floats, rows: Ints) -> Floats:
    spread_out = np.zeros((len(z) + 1, fft.next_fast_len(int(rows[-1]) + _LAGS + 1, real=True)))
    spread_out[:-1, rows], spread_out[-1, rows] = z, 1
    *products, pairs = fft.irfft(np.abs(fft.rfft(spread_out)) ** 2, spread_out.shape[1])[:, :_LAGS]
    correlation = np.mean(products, axis=0) / np.maximum(pairs, 1)
    correlation = (correlation / max(correlation[0], 1e-12)).clip(-1, 1)
    sums = 2 * (correlation ** np.array([[4], [3]])) @ pairs / rows.size - 1
    return np.asarray(np.maximum(sums, 0.1))  # the odd powers can cancel
