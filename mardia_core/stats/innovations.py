"""What a vector autoregression can't predict. A linear filter keeps Gaussian data Gaussian.

Where a mask `kept` is given, the other samples are zero. They keep their place, so no lag shifts,
and a row is used only if its whole past is there.
"""

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.imports import late_import
from mardia_core.parallel import blocks
from mardia_core.stats.samples import samples_needed
from mardia_core.stats.whitening import covariance

_MAX_REGRESSORS = 512
_SAMPLES_PER_REGRESSOR = 5
_LONGEST_DIRECT = 24  # lags; beyond that, filtering by FFT is quicker
_RIDGE = 1e-11  # keeps the fit stable on band-limited data, which is almost fully predictable


def fit_autoregression(z: Floats, kept: Bools | None = None, longest: int = 24) -> Floats:
    """Least-squares coefficients, shaped (order, p, p), with the order that BIC prefers."""
    p, n = z.shape
    present = n if kept is None else int(kept.sum())
    # One lag is worth fitting on fewer samples: left colored, such a record would be misjudged.
    affordable = max(present // (_SAMPLES_PER_REGRESSOR * p), int(present >= 3 * p + 2))
    deepest = min(longest, _MAX_REGRESSORS // p, affordable)
    while deepest and (rows := _row_count(n, kept, deepest)) < max(samples_needed(p), present / 2):
        deepest -= 1 + deepest // 32
    if deepest == 0:
        return np.zeros((0, p, p))
    products = _lagged_products(z, deepest)
    explained = _factorize(z, products, kept)[-p:].reshape(p, deepest + 1, p).swapaxes(0, 1)
    unexplained = np.cumsum((explained @ explained.swapaxes(1, 2))[::-1], axis=0)[::-1]
    penalty = np.arange(deepest + 1) * p * p * np.log(rows) / rows
    sizes = np.linalg.slogdet(unexplained)[1]
    # With many channels BIC passes over a first lag that is plainly there.
    plain = rows * (sizes[0] - sizes[1]) > p * (2 * p + 12)
    order = max(int(np.argmin(sizes + penalty)), int(plain))
    # Fit again on every row: errors on rows outside the fit are larger, and pass for heavy tails.
    return _least_squares(z, products[: order + 1], kept)


def fit_of_order(z: Floats, order: int, kept: Bools | None = None) -> Floats:
    """The same, for an order that has been chosen already."""
    return _least_squares(z, _lagged_products(z, order), kept)


def _lagged_products(z: Floats, depth: int) -> Floats:
    n = z.shape[1]
    return np.stack([z[:, lag:] @ z[:, : n - lag].T for lag in range(depth + 1)])


def _least_squares(z: Floats, products: Floats, kept: Bools | None) -> Floats:
    p, factor = len(z), _factorize(z, products, kept)
    weights = np.linalg.solve(factor[:-p, :-p].T, factor[-p:, :-p].T)
    return weights.reshape(len(products) - 1, p, p).swapaxes(1, 2)


def prediction_errors(z: Floats, coefficients: Floats) -> Floats:
    """One for each sample from the order on."""
    order = len(coefficients)
    if order > _LONGEST_DIRECT:
        convolve = late_import("scipy.signal").oaconvolve
        taps = np.concatenate([np.eye(len(z))[None], -coefficients]).transpose(1, 2, 0)
        return np.array([convolve(z, row, "valid", axes=1).sum(axis=0) for row in taps])
    errors = z[:, order:].copy()
    product = np.multiply if len(z) == 1 else np.matmul  # matmul is slow on a single row
    for block in blocks(errors.shape[1], 8192):
        for lag, matrix in enumerate(coefficients, start=1):
            past = z[:, block.start + order - lag : block.stop + order - lag]
            errors[:, block] -= product(matrix, past)
    return errors


def whitened_innovations(
    z: Floats, coefficients: Floats, kept: Bools | None = None
) -> tuple[Floats, Floats]:
    """The prediction errors, less any direction in which there are none (a delayed copy).

    Also returns the matrix that whitened them.
    """
    errors = prediction_errors(z, coefficients)
    if kept is not None:
        errors = errors[:, with_past(kept, len(coefficients))[len(coefficients) :]]
    errors -= errors.mean(axis=1, keepdims=True)
    variances, directions = np.linalg.eigh(covariance(errors))
    alive = variances > max(1e-17, 1e-13 * variances[-1])
    mixing = (directions[:, alive] / np.sqrt(variances[alive])).T
    return mixing @ errors, mixing


def with_past(kept: Bools, order: int) -> Bools:
    """The rows that are kept, as are the `order` before them."""
    return _window_counts(kept, order)[: kept.size] == order + 1


def _window_counts(kept: Bools, depth: int) -> Ints:
    """How many of samples n − depth to n are kept, for n up to `depth` past the end."""
    total = np.cumsum(np.pad(kept, (depth + 1, depth)))
    return total[depth + 1 :] - total[: -depth - 1]


def _row_count(n: int, kept: Bools | None, depth: int) -> int:
    return n - depth if kept is None else int(with_past(kept, depth).sum())


def _factorize(z: Floats, products: Floats, kept: Bools | None) -> Floats:
    """With the past first and the present last, one Cholesky factor holds every order's fit."""
    p, n = z.shape
    past_first = np.roll(np.arange(len(products) * p), -p)
    gram = _lagged_gram(z, products, kept)[np.ix_(past_first, past_first)] / n
    return np.linalg.cholesky(gram + _RIDGE * np.eye(len(gram)))


def _lagged_gram(z: Floats, products: Floats, kept: Bools | None) -> Floats:
    """Σ v(n) v(n)ᵀ over whole rows, for v(n) = (z(n), ..., z(n − depth)), without forming v."""
    p, n = z.shape
    depth = len(products) - 1
    both_ways = np.concatenate([products[:0:-1].swapaxes(1, 2), products])
    lags = np.arange(depth + 1)
    toeplitz = both_ways[depth + lags[None, :] - lags[:, None]]
    gram = toeplitz.swapaxes(1, 2).reshape((depth + 1) * p, -1)
    # That sum ran over the zero-padded record; take off the rows that reach past an end or a gap.
    if kept is None:
        partial = np.concatenate([np.arange(depth), np.arange(n, n + depth)])
    else:
        partial = np.flatnonzero(_window_counts(kept, depth) % (depth + 1))
    for block in blocks(partial.size, 4096):
        at = partial[block] - lags[:, None]
        overhang = z.take(at, axis=1, mode="clip") * ((at >= 0) & (at < n))
        overhang = overhang.swapaxes(0, 1).reshape(len(gram), -1)
        gram -= overhang @ overhang.T
    return gram
