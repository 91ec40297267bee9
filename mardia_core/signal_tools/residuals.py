"""Innovations that keep their time and their channel, from a fit that spikes haven't bent."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows
from mardia_core.signal_tools.spikes import (
    Spike,
    isolated_spikes,
    spike_mask,
    towering,
    typical_size,
)
from mardia_core.stats.innovations import fit_autoregression, prediction_errors, with_past
from mardia_core.stats.views import floor_noise
from mardia_core.stats.whitening import covariance

_BENDING = 0.005  # of the innovations' energy, in one spike
_HEAD = 200  # samples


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
    calm: Bools  # the rows that were fitted

    @property
    def ordinary(self) -> Bools:
        return self.valid & ~spike_mask(self.spikes, self.valid.size)


def fit_residuals(x: Floats, floor: Floats, seed: int) -> Residuals:
    """Rows with a NaN are left out. `floor` is the noise that each channel needs."""
    kept = complete_rows(x)
    x = x + floor[:, None] * floor_noise(seed, x.shape) if floor.any() else x
    calm = kept & ~spike_mask(towering(x), kept.size)
    for _ in range(3):
        found = _fit(x, kept, calm)
        # Small spikes, or a great many, bend a fit too little to be worth another.
        large = [spike for spike in found.spikes if spike.size**2 > _BENDING * kept.size]
        calmer = calm & ~spike_mask(found.spikes if large else [], kept.size)
        if calmer.sum() == calm.sum() or with_past(calmer, 24).sum() < kept.sum() / 2:
            break
        calm = calmer
    return found


def plain_errors(series: Floats) -> Floats:
    """The prediction errors of one channel, in its own unit, and NaN where it has no past."""
    known = np.isfinite(series)
    spread = series[known].std() or 1.0
    z = np.where(known, (series - series[known].mean()) / spread, 0)[None]
    coefficients = fit_autoregression(z, None if known.all() else known)
    errors = np.pad(prediction_errors(z, coefficients)[0], (len(coefficients), 0))
    return np.where(with_past(known, len(coefficients)), spread * errors, np.nan)


def standardized(x: Floats, rows: Bools) -> Floats:
    """With zero mean and unit variance over `rows`."""
    chosen = x.copy() if rows.all() else x.compress(rows, axis=1)
    peak = np.maximum(np.fmax.reduce(x, axis=1), -np.fmin.reduce(x, axis=1)).clip(1e-300)[:, None]
    chosen /= peak
    chosen -= (mean := chosen.mean(axis=1, keepdims=True))
    # Those rows may be constant.
    spread = np.maximum(np.sqrt(np.vecdot(chosen, chosen) / chosen.shape[1]), 1e-13)[:, None]
    return np.asarray((chosen if rows.all() else x / peak - mean) / spread)


def _fit(x: Floats, kept: Bools, calm: Bools) -> Residuals:
    scaled = np.where(kept, standardized(x, calm), 0)
    forth, back = roots(scaled * calm)
    z = forth @ scaled
    coefficients = fit_autoregression(z * calm, None if calm.all() else calm)
    order = len(coefficients)
    valid, fitted = with_past(kept, order), with_past(calm, order)
    own = np.pad(back @ prediction_errors(z, coefficients), ((0, 0), (order, 0)))
    sized = standardized(own, fitted) * valid
    if order and (head := kept[:_HEAD]).all() and head.size >= 4 * order:
        # The first samples have no past, so they are predicted from what follows them.
        backward = (back @ prediction_errors(z[:, head.size - 1 :: -1], coefficients))[:, ::-1]
        backward -= np.median(backward, axis=1, keepdims=True)
        sized[:, :order] = backward[:, :order] / typical_size(backward[:, order:])[:, None]
        valid[:order] = True
    errors = roots(sized * fitted)[0] @ sized
    errors /= typical_size(errors.compress(fitted, axis=1))[:, None]
    spikes = isolated_spikes(errors, valid, order)
    return Residuals(
        errors=errors,
        own=sized,
        predicted=scaled - own,
        valid=valid,
        order=order,
        spikes=spikes,
        calm=calm,
    )


def roots(x: Floats) -> tuple[Floats, Floats]:
    """The symmetric matrix that whitens, and its inverse."""
    variances, directions = np.linalg.eigh(covariance(x))
    spread = np.sqrt(np.maximum(variances, 1e-14))
    return directions / spread @ directions.T, directions * spread @ directions.T
