"""How a series runs: as a random walk, as one slow pulse, or as a market's returns do."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.signal_tools.drift import wanders
from mardia_core.signal_tools.residuals import standardized
from mardia_core.stats.lag_sums import autocorrelation

_LOOKED_AT = 2**14  # samples, which settle each of these questions
_STRIDE = 16  # samples, over which noise on a moving mean changes no more than over one
_USUAL = 0.75  # the quantile of the changes, which a few steps or spikes don't move
# A walk goes the root of the stride times as far in a stride. As a share of that, noise on a mean
# goes a quarter as far, and a smooth signal four times.
_AS_A_WALK = 0.6, 2.5
_WHITE = 0.25  # correlation, at most, beyond chance; an index of thinly traded shares has 0.2
_CENTERED = 0.3  # standard deviations between the mean and zero, at most
_CLUSTER, _CLUSTERED = 20, 3  # lags, and the standard errors by which the sizes over them agree
_FAR_APART = 40  # such lags in the record; a few steps still hold most of their share over one
_LASTING = 0.2  # correlation; a part with a third of the variance has more
_AT_REST = 0.15  # of the spread


def walks(values: Floats) -> bool:
    """Whether each change stays, so that the changes are a better subject than the values."""
    stride = min(_STRIDE, values.size // 8)
    if stride < 4 or not wanders(values):
        return False
    some = values[-_LOOKED_AT:]
    sizes = []
    for lag in range(1, stride + 1):  # each of them, since a season comes back after its own
        changes = some[lag:] - some[:-lag]
        if (changes := changes[np.isfinite(changes)]).size == 0:
            return False
        # About their median, since a steady trend is no walk.
        sizes.append(np.quantile(np.abs(changes - np.median(changes)), _USUAL) / np.sqrt(lag))
    return bool(_AS_A_WALK[0] * sizes[0] < min(sizes) and max(sizes) < _AS_A_WALK[1] * sizes[0])


def lasts(values: Floats) -> bool:
    """Whether samples far apart still agree, as under a plain cycle or trend. It is quick."""
    if not np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf):
        return False
    nearest = 1 + values.size // _FAR_APART
    far = autocorrelation(values, values.size // 2)[nearest:]
    return bool(np.abs(far).max(initial=0) > _LASTING)


def returns_to_rest(values: Floats) -> bool:
    """Whether it lies still at one value for a third of its length, and ends where it began."""
    known = values[np.isfinite(values)]
    series = standardized(known[None], np.ones(known.size, dtype=bool))[0]
    sixth, tip = series.size // 6, 1 + series.size // 50
    thirds = series[: 2 * sixth], series[-2 * sixth :], np.append(series[:sixth], series[-sixth:])
    returns = abs(series[:tip].mean() - series[-tip:].mean()) < 0.5
    return bool(returns and min(third.std() for third in thirds) < _AT_REST)


def like_returns(values: Floats) -> bool:
    """Whether it swings about zero with no memory of direction, but with one of size."""
    known = values[np.isfinite(values)][-_LOOKED_AT:]
    if known.size <= 2 * _CLUSTER or known.min() == known.max():
        return False
    # Capped, so that neither a crash nor a misprint decides.
    scaled = known / np.abs(known).max()
    capped = scaled.clip(*np.quantile(scaled, [0.01, 0.99]))
    if not abs(capped.mean()) < _CENTERED * capped.std():
        return False
    if np.abs(autocorrelation(capped, _CLUSTER)[1:]).max() > _WHITE + 1 / np.sqrt(known.size):
        return False
    sizes = np.abs(capped - capped.mean())
    if sizes.std() == 0:
        return False
    agreement = autocorrelation(sizes, _CLUSTER)[1:].sum()
    return bool(agreement * np.sqrt(known.size / _CLUSTER) > _CLUSTERED)
