"""Find how finely values were rounded, so that the rounding isn't taken for the signal."""

import numpy as np

from mardia_core.arrays import Floats

_LOOKED_AT = 50_000
_DISCRETE = 0.25  # steps beyond this share of the spread are the data, and no longer its rounding
_MOST_DIGITS = 9


def rounding_floor(values: Floats) -> float:
    """The spread of Gaussian noise that hides the rounding of one channel; 0 if it is discrete."""
    sample = _sample(values)
    if sample.size < 2 or np.ptp(sample) == 0:
        return 0.0
    peak = np.abs(sample).max()
    # A lattice that was detrended still shows in its differences.
    changes = _sample(np.diff(values[:_LOOKED_AT]))
    lattice = max(_lattice_step(sample, peak), _lattice_step(changes, peak))
    spread = peak * np.std(sample / peak)
    steps = np.maximum(_digit_steps(sample), lattice)
    if np.sqrt(np.mean((steps / spread) ** 2)) > _DISCRETE:
        return 0.0
    # Digits round large values more coarsely, but a lone spike mustn't set the floor.
    step = np.quantile(steps, 0.999, method="lower")
    # What is left of the rounding's kurtosis must stay under the sampling error.
    return float(step * max(1, values.size / 1e5) ** 0.125)


def rounding_step(values: Floats) -> float:
    """The smallest distance between two different values, from a sample of them."""
    distinct = np.unique(_sample(values))
    return float(np.diff(distinct).min()) if distinct.size > 1 else 0.0


def _sample(values: Floats) -> Floats:
    sample = values[:: max(1, values.size // _LOOKED_AT)]
    return sample[np.isfinite(sample)]


def _lattice_step(sample: Floats, peak: float) -> float:
    """For any gain and offset. On unrounded data it comes out too small to matter."""
    ordered = np.sort(sample)
    firsts = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > 1e-13 * peak)
    distinct, repeated = ordered[firsts], np.diff(firsts, append=ordered.size) > 1
    if distinct.size < 2:
        return 0.0
    if repeated.sum() > max(1, distinct.size / 2):  # then stray values off the lattice don't count
        return float(np.quantile(np.diff(distinct[repeated]), 0.5, method="lower"))
    return float(np.diff(distinct).min())


def _digit_steps(sample: Floats) -> Floats:
    """Each value's step, if all have so many significant digits, or are 32-bit floats."""
    size = np.abs(sample[np.abs(sample) > 1e-290])
    if size.size == 0:
        return np.zeros(1)
    decade = 10.0 ** np.floor(np.log10(size) + 1e-12)
    mantissa = size / decade
    single = size.max() < 1e38 and (size.astype(np.float32) == size).all()
    for digits in range(1, 7 if single else _MOST_DIGITS + 1):
        slack = 10.0**digits * (1.2e-7 if single else 1e-14)
        if all(_whole(part * 10 ** (digits - 1), slack) for part in (mantissa[:50], mantissa)):
            return decade / 10 ** (digits - 1)
    return np.spacing(size.astype(np.float32)).astype(float) if single else np.zeros(1)


def _whole(values: Floats, slack: float) -> bool:
    return bool(np.abs(values - values.round()).max() <= min(slack, 0.06))
