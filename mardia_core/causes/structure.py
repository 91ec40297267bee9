"""A plain trend or season in a record that passes. The tests look past both, so it must be said."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Axis
from mardia_core.signal_tools.drift import find_drift, wanders
from mardia_core.signal_tools.spectra import bridged
from mardia_core.stats.lag_sums import autocorrelation
from mardia_core.text import listing

_LOOKED_AT, _MOST_CHANNELS = 2**15, 8
_PLAIN_DRIFT = 0.3  # of the variance
_ALIKE = 0.6  # the correlation of one cycle with the next, from which the eye sees them repeat
_FEWEST_CYCLES = 4


def plain_structure(x: Floats, axis: Axis) -> str:
    """Such as "A trend and a cycle every 12 samples", or nothing."""
    found: dict[str, str] = {}
    for values in x[:_MOST_CHANNELS]:
        drift = find_drift(values)
        if drift and drift.share > _PLAIN_DRIFT:
            found.setdefault("mean", "a trend" if drift.one_way else "a moving mean")
            values = values - drift.mean
        elif wanders(values):
            found.setdefault("mean", "a wandering mean")
        if period := _period(bridged(values[None, :_LOOKED_AT])[0]):
            found.setdefault("cycle", f"a cycle {axis.often(1 / period)}")
    said = listing(list(found.values()))
    return said[:1].upper() + said[1:]


def _period(series: Floats) -> float:
    """By the correlation, since breaths and seasons may be too uneven to make a line."""
    centered = series - series.mean()
    if not centered.any():
        return 0
    alike = autocorrelation(centered / np.abs(centered).max(), series.size // _FEWEST_CYCLES + 1)
    later = np.where(np.minimum.accumulate(alike) < 0, alike, -1)[:-1]
    if later.max() < _ALIKE:
        return 0
    first = int(np.argmax(later > 0.9 * later.max()))
    lag = first + int(np.argmax(np.append(np.diff(later[first:]) < 0, True)))
    return float(lag) if lag > 2 else 0  # values that only alternate show no cycle
