"""Leave out stretches and outliers. Their rows become NaN and keep their place."""

from collections.abc import Sequence

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows
from mardia_core.clocks.clock import Clock, Time
from mardia_core.errors import InputError
from mardia_core.parallel import blocks
from mardia_core.signal_tools import sizes, spikes
from mardia_core.signal_tools.residuals import fit_residuals, standardized
from mardia_core.stats.samples import samples_needed
from mardia_core.text import count

_AT_A_TIME = 2**21  # values; the search holds some fifteen copies of them
_CONTEXT = 500  # samples, in which a spike at the edge of a part is seen with its surroundings


def excluded_rows(
    exclude: Sequence[tuple[Time | None, Time | None]], clock: Clock, length: int
) -> Bools:
    mask = np.zeros(length, dtype=bool)
    for start, stop in exclude:
        first, last = clock.rows(start, stop, length)
        if last <= first:
            raise InputError(
                f"The stretch to leave out, {start} to {stop}, holds no sample: the recording "
                f"runs from {clock.between(0, length * clock.step)}. Give a start before the stop, "
                "within that."
            )
        mask[first:last] = True
    return mask


def remaining(x: Floats) -> Bools:
    kept = complete_rows(x)
    if kept.sum() < samples_needed(len(x)):
        raise InputError(
            f"What is left out leaves only {count(int(kept.sum()), 'sample')} to test. Leave out "
            "less, or use no filter: a filter also loses the samples beside each long gap."
        )
    return np.asarray(kept)


def outlying_rows(x: Floats, floor: Floats) -> Bools:
    """A Gaussian record loses nothing 99 times in 100, so neither would its surrogates."""
    n = remaining(x).size
    spoiled, parts = np.zeros(n, dtype=bool), -(-x.size // _AT_A_TIME)
    for block in blocks(n, -(-n // parts)):
        rows = slice(max(0, block.start - _CONTEXT), block.stop + _CONTEXT)
        spoiled[rows] |= _outlying_in(x[:, rows].copy(), floor, parts)
    return spoiled


def _outlying_in(x: Floats, floor: Floats, parts: int) -> Bools:
    before = complete_rows(x)
    x[:, spikes.spike_mask(spikes.towering(x), before.size)] = np.nan
    for _ in range(3):  # large spikes can hide smaller ones
        if (kept := complete_rows(x)).sum() < samples_needed(len(x)):
            break
        fit = fit_residuals(x, floor, seed=0)
        errors = fit.errors
        if changing := sizes.changing_channels(errors, fit.ordinary, fit.order + 2):
            errors[changing] /= sizes.local_scale(errors[changing], fit.ordinary, 0)[0]
        found = spikes.outliers(errors, fit.valid, fit.order)
        found = [s for s in found if s.size > spikes.gaussian_bound(parts * x.size) or parts == 1]
        if not found:
            break
        x[:, spikes.outlier_mask(found, standardized(x, kept))] = np.nan
    return before & ~complete_rows(x)


def outlier_note(outliers: int) -> str:
    if not outliers:
        return "Looked for outliers to leave out, and found none."
    return (
        f"Left out {count(outliers, 'outlier')}, chosen from the data itself, by a bound that a "
        "Gaussian record passes once in 100 times. The others keep their place in time."
    )
