"""Whether samples are uncorrelated in time: Ljung and Box's test, or Hosking's for several."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mardia_core.errors import InputError
from mardia_core.stats.samples import Samples, in_place
from mardia_core.stats.whitening import whiten_and_mixing

_LAGS = 10
_SAMPLES_A_LAG = 5  # with fewer, the statistic is far from its chi-square law


class Whiteness(NamedTuple):
    """`correlation` is the largest autocorrelation in size: that of `channel` at `lag`."""

    test: str
    statistic: float
    lags: int
    freedom: int
    pvalue: float
    correlation: float
    channel: str
    lag: int


def whiteness(samples: Samples) -> Whiteness:
    """Uses up `samples`. Each lag counts the pairs that the gaps leave it."""
    samples = samples.without_gaps()
    kept, p = samples.history.kept, len(samples.values)
    present = np.ones(samples.values.shape[1], bool) if kept is None else kept
    z, mixing = whiten_and_mixing(samples)
    n, z = z.shape[1], in_place(z, kept)
    lags = np.arange(1, min(_LAGS, n // _SAMPLES_A_LAG) + 1)
    pairs = np.array([np.count_nonzero(present[lag:] & present[:-lag]) for lag in lags])
    if not pairs.any():
        raise InputError("The gaps leave no samples close together. Choose another stretch.")
    lags, pairs = lags[pairs > 0], pairs[pairs > 0]
    products = np.array([z[:, lag:] @ z[:, :-lag].T for lag in lags])
    statistic = float((products**2).sum(axis=(1, 2)) @ (1 / pairs))
    if p == 1:
        statistic *= (n + 2) / n
    back = np.linalg.inv(mixing / np.abs(mixing).max(axis=0))
    back /= np.linalg.norm(back, axis=1, keepdims=True)
    # The usual estimate, made up for the pairs that are lost to gaps.
    shares = (present.size - lags) / present.size / pairs
    own = np.diagonal(back @ products @ back.T, axis1=1, axis2=2) * shares[:, None]
    row, channel = np.unravel_index(np.abs(own).argmax(), own.shape)
    freedom = p * p * len(lags)
    return Whiteness(
        test="Ljung-Box" if p == 1 else "Hosking",
        statistic=statistic,
        lags=len(lags),
        freedom=freedom,
        pvalue=float(chdtrc(freedom, statistic)),
        correlation=float(own[row, channel].clip(-1, 1)),
        channel=samples.names[channel],
        lag=int(lags[row]),
    )
