"""Epps's test: how far the characteristic function lies from that of the nearest normal law."""

import numpy as np

from mardia_core.arrays import Bools, Floats

_POINTS = np.array([1.0, 2.0])  # where the functions are compared, in 1 / σ; nortsTest's default
_MOST_STEPS = 200
_SETTLED = 1e-6  # a step in the mean and the log-variance that no longer shows in a p-value


def epps(z: Floats, kept: Bools | None = None) -> Floats:
    """N·Q of standardized records shaped (..., N), of which only the rows `kept` count."""
    n = z.shape[-1] if kept is None else int(kept.sum())
    angles = _POINTS[:, None] * z[..., None, :]
    waves = np.concatenate([np.cos(angles), np.sin(angles)], axis=-2)
    present = True if kept is None else kept
    observed = waves.mean(axis=-1, where=present)
    waves -= observed[..., None]
    waves *= present
    spectrum = _bartlett_sum(waves, width=int(n**0.4)) / n
    return n * _least_distance(observed, np.linalg.pinv(spectrum, hermitian=True))


def _bartlett_sum(x: Floats, width: int) -> Floats:
    """Σ (1 − |s − t| / width) x(s) x(t)ᵀ over near pairs, which products of moving sums give."""
    total = np.pad(x, [(0, 0)] * (x.ndim - 1) + [(width, width - 1)])
    np.cumsum(total, axis=-1, out=total)
    sums = total[..., width:] - total[..., :-width]
    return np.asarray(np.einsum("...an,...bn->...ab", sums, sums) / width)


def _least_distance(observed: Floats, weights: Floats) -> Floats:
    """Gauss-Newton from the sample's mean and variance. A step that doesn't help is halved."""

    def misfit(law: Floats) -> tuple[Floats, Floats]:
        """The distance from the law with this mean and log-variance, and a step toward less."""
        decay = -np.exp(law[..., 1:]) * _POINTS**2 / 2
        value = np.exp(1j * _POINTS * law[..., :1] + decay)
        with_slopes = np.stack([value, 1j * _POINTS * value, decay * value], axis=-2)
        rows = np.concatenate([with_slopes.real, with_slopes.imag], axis=-1)
        rows[..., 0, :] = observed - rows[..., 0, :]
        products = rows @ weights @ rows.swapaxes(-1, -2)
        step = np.linalg.pinv(products[..., 1:, 1:], hermitian=True) @ products[..., 1:, :1]
        return products[..., 0, 0], step[..., 0] / np.abs(step).max(axis=-2).clip(1)

    law = np.zeros((*observed.shape[:-1], 2))
    least, step = misfit(law)
    for _ in range(_MOST_STEPS):
        moving = np.abs(step).max(axis=-1) > _SETTLED
        if not moving.any():
            break
        distance, onward = misfit(law + step)
        better = moving & (distance < least)
        law = np.where(better[..., None], law + step, law)
        least = np.where(better, distance, least)
        step = np.where(better[..., None], onward, step / 2)
    return np.asarray(np.maximum(least, 0))
