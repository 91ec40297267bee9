"""Leave out stretches and outliers. Their rows become NaN and keep their place."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows, runs
from mardia_core.errors import InputError
from mardia_core.preparation.clock import Clock
from mardia_core.signs import level, spikes
from mardia_core.signs.residuals import fit_residuals, standardized
from mardia_core.stats.innovations import fit_autoregression
from mardia_core.stats.samples import samples_needed
from mardia_core.text import count, listing

_SHORT_GAP = 48


def excluded_rows(
    exclude: Sequence[Any] | None, clock: Clock, length: int, stretch: range, notes: list[str]
) -> Bools:
    """Within `stretch`, of a recording with `length` rows."""
    mask = np.zeros(length, dtype=bool)
    for pair in () if exclude is None else exclude:
        if isinstance(pair, str) or np.ndim(pair) != 1 or len(pair) != 2:
            raise InputError(
                f"Can't read {pair!r} as a stretch to leave out. Give each one a start and a stop, "
                "such as 12 to 14.5."
            )
        first, last = clock.rows(pair[0], pair[1], length)
        if last <= first:
            raise InputError(
                f"The stretch to leave out, {pair[0]} to {pair[1]}, holds no sample: the recording "
                f"runs from {clock.between(0, length * clock.step)}. Give a start before the stop, "
                "within that."
            )
        mask[first:last] = True
    mask = mask[stretch.start : stretch.stop]
    if mask.any():
        remaining(np.where(mask, np.nan, 0)[None])
        spans = (np.column_stack(runs(mask)) + stretch.start) * clock.step
        notes.append(
            f"Left out {listing([clock.between(*span) for span in spans])}: "
            f"{count(int(mask.sum()), 'sample')}. The others keep their place in time."
        )
    return mask


def remaining(x: Floats) -> Bools:
    kept = complete_rows(x)
    if kept.sum() < samples_needed(len(x)):
        raise InputError(
            f"What is left out leaves only {count(int(kept.sum()), 'sample')} to test. Leave out "
            "less, or use no filter: a filter also loses the samples beside each long gap."
        )
    return np.asarray(kept)


def without_outliers(x: Floats, floor: Floats) -> tuple[Floats, int]:
    """A Gaussian record loses nothing 99 times in 100, so neither would its surrogates."""
    x, total = x.copy(), 0
    for _ in range(3):  # large spikes can hide smaller ones
        kept = remaining(x)
        fit = fit_residuals(x, floor, seed=0)
        errors = fit.errors
        if changing := level.changing_channels(errors, fit.ordinary, fit.order + 2):
            errors[changing] /= level.local_scale(errors[changing], fit.ordinary, 0)[0]
        found = spikes.outliers(errors, fit.valid, fit.order)
        if not found:
            break
        x[:, spikes.outlier_mask(found, standardized(x, kept))] = np.nan
        total += len(found)
    return x, total


def outlier_note(outliers: int) -> str:
    if not outliers:
        return "Looked for outliers to leave out, and found none."
    return (
        f"Left out {count(outliers, 'outlier')}, chosen from the data itself, by a bound that a "
        "Gaussian record passes once in 100 times. The others keep their place in time."
    )


def with_short_gaps_filled(x: Floats) -> Floats:
    """With what an autoregression expects there, so that a filter can run across them."""
    if np.isfinite(x).all():
        return x
    filled = x.copy()
    for values in filled:
        known = np.isfinite(values)
        if known.sum() < samples_needed(1):
            continue
        mean, spread = values[known].mean(), values[known].std() or 1.0
        z = np.where(known, (values - mean) / spread, 0)
        taps = np.append(1, -fit_autoregression(z[None], known).ravel())
        order = taps.size - 1
        # Gaps closer than the order are solved together.
        for start, stop in zip(*runs(np.convolve(~known, np.ones(order + 1)) > 0), strict=True):
            holes = start + np.flatnonzero(~known[start:stop])
            if holes.size > 4 * _SHORT_GAP or _longest(~known[start:stop]) > _SHORT_GAP:
                continue
            rows = np.arange(max(start, order), min(stop, z.size))
            lags = rows[:, None] - holes
            design = np.where((lags >= 0) & (lags <= order), taps[lags.clip(0, order)], 0)
            errors = z[rows[:, None] - np.arange(order + 1)] @ taps
            if holes[0] >= order:
                values[holes] = mean - spread * np.linalg.lstsq(design, errors)[0]
    return filled


def _longest(mask: Bools) -> int:
    starts, stops = runs(mask)
    return int((stops - starts).max())
