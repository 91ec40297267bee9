"""Operations on arrays shaped (channels, samples). Gaps stay gaps."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.imports import late_import

TRANSFORMS = ("none", "detrend", "difference", "log-returns")
FILTER_REACH = 10  # the anti-alias filter's half-length, in decimated samples


def detrend(x: Floats) -> Floats:
    """Subtract each channel's least-squares line."""
    residuals = np.empty_like(x)
    for values, out in zip(x, residuals, strict=True):
        known = np.isfinite(values)
        if known.sum() < 2:
            out[:] = values
            continue
        time = np.arange(values.size) - np.flatnonzero(known).mean()
        centered = values - values[known].mean()
        out[:] = centered - time * (time[known] @ centered[known]) / (time[known] @ time[known])
        _flatten_rounding_error(out, values)
    return residuals


def difference(x: Floats) -> Floats:
    changes = np.diff(x)
    for out, values in zip(changes, x, strict=True):
        _flatten_rounding_error(out, values)
    return changes


def log_returns(x: Floats, names: Sequence[str]) -> Floats:
    for name, values in zip(names, x, strict=True):
        if (values <= 0).any():
            raise InputError(
                f'Channel "{name}" has zero or negative values, so it has no log-returns. '
                "Leave it out, or take differences instead."
            )
    return difference(np.log(x))


def decimate(x: Floats, factor: int) -> Floats:
    """Low-pass, then keep one sample in `factor`, starting `FILTER_REACH` of those in.

    The ends, where the filter would run off the data, are cut: they would look like outliers.
    """
    kept = (x.shape[1] - 1) // factor + 1 - 2 * FILTER_REACH
    if kept < 8:
        raise InputError(
            f"Decimating {x.shape[1]:,} samples by {factor} leaves too few to test. "
            "Use a smaller factor or a longer stretch."
        )
    signal = late_import("scipy.signal")
    taps = signal.firwin(2 * FILTER_REACH * factor + 1, 0.8 / factor, window=("kaiser", 6.0))
    return np.asarray(signal.upfirdn(taps, x, down=factor)[:, 2 * FILTER_REACH :][:, :kept])


def _flatten_rounding_error(result: Floats, original: Floats) -> None:
    """What is left of an exact line is rounding error, which must not be tested as a signal."""
    spread = np.fmax.reduce(result, initial=-np.inf) - np.fmin.reduce(result, initial=np.inf)
    if spread <= 64 * np.finfo(float).eps * np.fmax.reduce(np.abs(original), initial=0):
        result *= 0
