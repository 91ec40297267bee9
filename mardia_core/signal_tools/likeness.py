"""How much each cycle of a series is like the next, however its rate wavers in the long run."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.stats.lag_sums import autocorrelation

_SLACK = 0.04  # of the period, by which neighboring cycles may differ
_ALIKE = 0.45  # the correlation of one cycle with the next, from which the eye sees them repeat
_AS_ALIKE = 0.8  # of the best correlation, for a shorter period to be the true one
_FEWEST_CYCLES, _SHORTEST = 8, 8  # cycles in the record, and samples in a cycle
_EVEN = 0.3  # how much the cycles' sizes vary; those of noise in a narrow band vary by 0.52


def likeness(series: Floats, frequency: float) -> float:
    """The correlation with one period later, less what a slow series has all the way there."""
    low, high = (round(times / frequency) for times in (1 - _SLACK, 1 + _SLACK))
    if 2 * high >= series.size or low < 2:
        return 0.0
    alike = _correlations(series, high)
    return max(0.0, float(alike[low:].max() - max(alike[:low].min(), 0)))


def wavering_frequency(series: Floats) -> float:
    """Of an oscillation that keeps its size, as steps and breaths do; or 0 if there is none."""
    alike = _correlations(series, series.size // _FEWEST_CYCLES)
    later = np.where(np.minimum.accumulate(alike) < 0, alike, -1)
    if later.max() < _ALIKE:
        return 0.0
    first = int(np.argmax(later > _AS_ALIKE * later.max()))
    lag = first + int(np.argmax(later[first : first + 1 + first // 4]))
    if not _SHORTEST <= lag < alike.size - 1:
        return 0.0
    cycles = series[: series.size // lag * lag].reshape(-1, lag)
    sizes = cycles[np.isfinite(cycles).all(axis=1)].std(axis=1)
    if sizes.size < _FEWEST_CYCLES or sizes.std() > _EVEN * sizes.mean():
        return 0.0
    before, at, after = alike[lag - 1 : lag + 2]
    shift = (before - after) / (2 * (before - 2 * at + after) - 1e-12)
    return float(1 / (lag + np.clip(shift, -0.5, 0.5)))


def _correlations(series: Floats, lags: int) -> Floats:
    centered = np.nan_to_num(series - np.nanmean(series))
    if not centered.any():
        return np.zeros(lags + 1)
    return autocorrelation(centered / np.abs(centered).max(), lags)
