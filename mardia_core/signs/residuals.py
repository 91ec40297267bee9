"""Innovations that keep their time and their channel, from a fit that spikes haven't bent."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows
from mardia_core.signs.spikes import Spike, isolated_spikes, spike_mask, typical_size
from mardia_core.stats.innovations import fit_autoregression, prediction_errors, with_past
from mardia_core.stats.views import floor_noise
from mardia_core.stats.whitening import covariance


@dataclass(frozen=True, eq=False)
class Residuals:
    """Arrays as long as the record, which mean something at the `valid` rows.

    `own` holds each channel's prediction errors. `errors` holds them decorrelated, each as close
    to its channel as can be, and of unit size apart from the `spikes`.
    """

    errors: Floats
    own: Floats
    predicted: Floats
    valid: Bools
    order: int
    spikes: list[Spike]
    censored: bool = False  # clipping has cut off the innovations' own tails

    @property
    def ordinary(self) -> Bools:
        return self.valid & ~spike_mask(self.spikes, self.valid.size)


def fit_residuals(x: Floats, floor: Floats, seed: int) -> Residuals:
    """Rows with a NaN are left out. `floor` is the noise that each channel needs."""
    kept = complete_rows(x)
    x = x + floor[:, None] * floor_noise(seed, x.shape) if floor.any() else x
    calm = kept
    for _ in range(4):
        found = _fit(x, kept, calm)
        calmer = calm & ~spike_mask(found.spikes, kept.size)
        if calmer.sum() == calm.sum() or with_past(calmer, 24).sum() < kept.sum() / 2:
            break
        calm = calmer
    return found


def standardized(x: Floats, rows: Bools) -> Floats:
    """With zero mean and unit variance over `rows`."""
    x = x / np.maximum(np.nanmax(np.abs(x), axis=1, keepdims=True), 1e-300)
    chosen = x if rows.all() else x.compress(rows, axis=1)
    spread = np.maximum(chosen.std(axis=1, keepdims=True), 1e-13)  # those rows may be constant
    return np.asarray((x - chosen.mean(axis=1, keepdims=True)) / spread)


def _fit(x: Floats, kept: Bools, calm: Bools) -> Residuals:
    scaled = np.where(kept, standardized(x, calm), 0)
    forth, back = roots(scaled * calm)
    z = forth @ scaled
    coefficients = fit_autoregression(z * calm, None if calm.all() else calm)
    order = len(coefficients)
    valid, fitted = with_past(kept, order), with_past(calm, order)
    own = np.pad(back @ prediction_errors(z, coefficients), ((0, 0), (order, 0)))
    sized = standardized(own, fitted) * valid
    errors = roots(sized * fitted)[0] @ sized
    errors /= typical_size(errors.compress(fitted, axis=1))[:, None]
    return Residuals(
        errors, sized, scaled - own, valid, order, isolated_spikes(errors, valid, order)
    )


def roots(x: Floats) -> tuple[Floats, Floats]:
    """The symmetric matrix that whitens, and its inverse."""
    variances, directions = np.linalg.eigh(covariance(x))
    spread = np.sqrt(np.maximum(variances, 1e-14))
    return directions / spread @ directions.T, directions * spread @ directions.T
