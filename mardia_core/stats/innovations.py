"""What a vector autoregression can't predict. A linear filter keeps Gaussian data Gaussian."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.parallel import blocks
from mardia_core.stats.samples import samples_needed
from mardia_core.stats.whitening import covariance, whiten_batch

_MAX_ORDER = 24
_MAX_REGRESSORS = 512
_SAMPLES_PER_REGRESSOR = 5
_RIDGE = 1e-11  # keeps the fit stable on band-limited data, which is almost fully predictable


def fit_autoregression(z: Floats) -> Floats:
    """Least-squares coefficients, shaped (order, p, p), with the order that BIC prefers."""
    p, n = z.shape
    deepest = min(_MAX_ORDER, _MAX_REGRESSORS // p, n // (_SAMPLES_PER_REGRESSOR * p))
    if deepest == 0 or n - deepest < samples_needed(p):
        return np.zeros((0, p, p))
    products = np.stack([z[:, lag:] @ z[:, : n - lag].T for lag in range(deepest + 1)])
    explained = _factorize(z, products)[-p:].reshape(p, deepest + 1, p).swapaxes(0, 1)
    unexplained = np.cumsum((explained @ explained.swapaxes(1, 2))[::-1], axis=0)[::-1]
    penalty = np.arange(deepest + 1) * p * p * np.log(n - deepest) / (n - deepest)
    order = int(np.argmin(np.linalg.slogdet(unexplained)[1] + penalty))
    # Fit again on every row: errors on rows outside the fit are larger, and pass for heavy tails.
    factor = _factorize(z, products[: order + 1])
    weights = np.linalg.solve(factor[:-p, :-p].T, factor[-p:, :-p].T)
    return weights.reshape(order, p, p).swapaxes(1, 2)


def whitened_innovations(z: Floats, coefficients: Floats) -> Floats:
    """The prediction errors, less any direction in which there are none (a delayed copy)."""
    order = len(coefficients)
    errors = z[:, order:].copy()
    for block in blocks(errors.shape[1], 8192):
        for lag, matrix in enumerate(coefficients, start=1):
            errors[:, block] -= matrix @ z[:, block.start + order - lag : block.stop + order - lag]
    errors -= errors.mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(covariance(errors))
    alive = variances > max(1e-17, 1e-13 * variances[-1])
    if not alive.any():
        return errors[:0]
    return whiten_batch((directions[:, alive] / np.sqrt(variances[alive])).T @ errors)


def _factorize(z: Floats, products: Floats) -> Floats:
    """With the past first and the present last, one Cholesky factor holds every order's fit."""
    p, n = z.shape
    past_first = np.roll(np.arange(len(products) * p), -p)
    gram = _lagged_gram(z, products)[np.ix_(past_first, past_first)] / n
    return np.linalg.cholesky(gram + _RIDGE * np.eye(len(gram)))


def _lagged_gram(z: Floats, products: Floats) -> Floats:
    """Σₙ v(n) v(n)ᵀ over n ≥ depth, for v(n) = (z(n), ..., z(n − depth)), without forming v."""
    p, n = z.shape
    depth = len(products) - 1
    both_ways = np.concatenate([products[:0:-1].swapaxes(1, 2), products])
    lags = np.arange(depth + 1)
    toeplitz = both_ways[depth + lags[None, :] - lags[:, None]]
    gram = toeplitz.swapaxes(1, 2).reshape((depth + 1) * p, -1)
    # That sum ran over the zero-padded record; take off the rows that reach past either end.
    padding = np.zeros((p, depth))
    for end in (np.hstack([padding, z[:, :depth]]), np.hstack([z[:, n - depth :], padding])):
        overhang = np.vstack([end[:, depth - lag : 2 * depth - lag] for lag in lags])
        gram -= overhang @ overhang.T
    return gram
