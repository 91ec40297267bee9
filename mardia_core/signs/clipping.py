"""Samples that pile up at an extreme value, and stand-ins for what they would have been."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from mardia_core.arrays import Bools, Floats, Ints, complete_rows
from mardia_core.signs.residuals import Residuals, fit_residuals, standardized
from mardia_core.stats.innovations import with_past


def clipped_sides(values: Floats) -> Ints:
    """For one channel: 1 where it is clipped at the top, −1 at the bottom, and 0 elsewhere."""
    known = values[np.isfinite(values)]
    sides = np.zeros(values.size, dtype=np.int8)
    for sign in (1, -1):
        if known.size >= 32 and _piles_up(sign * known):
            sides[sign * values == (sign * known).max()] = sign
    return sides


def unclipped(values: Floats, sides: Ints, rows: Bools, rng: np.random.Generator) -> Floats:
    """Where `sides` tells of clipping, draws from the Gaussian tail that lies beyond the value."""
    cut = (sides != 0) & rows
    filled, chance = values.copy(), np.log(rng.uniform(1e-12, 1, int(cut.sum())))
    for _ in range(12 * bool(cut.any())):  # the draws and the law that they follow settle together
        mean, spread = filled[rows].mean(), max(filled[rows].std(), 1e-300)
        beyond = log_ndtr(-sides[cut] * (values[cut] - mean) / spread) + chance
        filled[cut] = mean - sides[cut] * spread * ndtri_exp(beyond)
    return filled


def fit_around(x: Floats, sides: Ints, floor: Floats, seed: int, order: int) -> Residuals:
    """Innovations without the clipped samples, whose stand-ins don't follow the signal's course."""
    touched = sides.any(axis=0)
    clear = with_past(complete_rows(x) & ~touched, order)
    if order == 0 or not touched.any() or clear.sum() < 64 * len(x):
        return fit_residuals(x, floor, seed)
    fit = fit_residuals(np.where(touched, np.nan, x), floor, seed)
    # Near a rail only the small innovations survive. Choosing rows by their past is unbiased.
    z = standardized(x, complete_rows(x) & ~touched)
    safe = fit.valid.copy()
    for values, side, predicted in zip(z, sides, fit.predicted, strict=True):
        spread = np.std((values - predicted)[fit.valid])
        for sign in np.unique(side[side != 0]):
            rail = np.nanmax(sign * values[side == 0])
            safe &= sign * predicted < rail - 3 * spread
    censored = bool(safe.sum() < 64)
    return replace(fit, valid=fit.valid if censored else safe, censored=censored)


def _piles_up(values: Floats) -> bool:
    """Whether the maximum is far more common than the values just under it."""
    at_top = values == values.max()
    if at_top.sum() < max(5, values.size / 2000):
        return False
    levels, counts = np.unique(values[~at_top], return_counts=True)
    return bool(levels.size >= 8 and at_top.sum() > 4 * counts[-3:].max())
