"""Whether a mean wanders, whatever shape it has."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.signal_tools.residuals import standardized
from mardia_core.signal_tools.spectra import bridged

_WANDERING = 0.5  # of the variance; most random walks have more, and AR 0.95 seldom does
_LOOKED_AT = 200_000  # samples, from all over the record


def wanders(values: Floats) -> bool:
    """Whether the means of its eighths differ as a random walk's do."""
    series = _unit_series(values[:: 1 + values.size // _LOOKED_AT])
    parts = np.array_split(series, 8) if series.size >= 32 else [np.zeros(1)]
    return bool(np.var([part.mean() for part in parts]) > _WANDERING)


def _unit_series(values: Floats) -> Floats:
    if not np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf):
        return values[:0]
    return standardized(bridged(values[None]), np.isfinite(values))[0]
