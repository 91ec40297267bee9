"""The search for the least Gaussian direction: Hyvärinen's fixed point on the log-cosh contrast."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.stats.whitening import covariance

_SEARCHED = 2**13  # samples; more hardly move the direction
_STARTS = 3  # from each end of the fourth moments' eigenvalues
_STEPS, _SETTLED = 30, 0.9999
_GAUSSIAN_LOG_COSH = 0.374567  # its mean under the standard Gaussian law
_NO_SPREAD = 1e-10  # of the largest variance, as after an average reference


def whitener(x: Floats) -> Floats:
    """For centered `x`: the matrix that whitens it, less any direction that has no spread."""
    moments = covariance(x)
    spread = np.sqrt(np.diag(moments))
    spread[spread < 1e-150] = 1  # a constant row; the product of two such would be zero
    variances, directions = np.linalg.eigh(moments / np.outer(spread, spread))
    alive = variances > _NO_SPREAD * variances[-1]
    return np.asarray((directions[:, alive] / np.sqrt(variances[alive])).T / spread)


def contrast(y: Floats) -> Floats:
    """How far each row's law is from the Gaussian one, either way."""
    y = y - y.mean(axis=-1, keepdims=True)
    size = np.abs(y) / y.std(axis=-1, keepdims=True).clip(1e-30)
    log_cosh = size + np.log1p(np.exp(-2 * size)) - np.log(2)
    return np.asarray(np.abs(log_cosh.mean(axis=-1) - _GAUSSIAN_LOG_COSH))


def least_gaussian(x: Floats, near: Floats | None = None) -> Floats:
    """The weights of the rows of `x` whose sum is the least Gaussian.

    With weights to start `near`, the search only climbs from those.
    """
    if x.shape[1] > _SEARCHED:
        # The farthest samples are kept, or thinning would miss a brief event.
        far = np.argsort(np.einsum("an,an->n", x, x))[-_SEARCHED // 64 :]
        x = x[:, np.union1d(np.arange(0, x.shape[1], 1 + x.shape[1] // _SEARCHED), far)]
    x = x - x.mean(axis=1, keepdims=True)
    mixing = whitener(x)
    if not len(mixing):
        return np.eye(len(x))[0]  # nothing varies, so any sum will do
    z = (mixing @ x).astype(np.float32)
    w = _starts(z) if near is None else _unit_rows(near[None] @ np.linalg.pinv(mixing))
    for _ in range(_STEPS):
        slopes = np.tanh(w @ z)
        moved = slopes @ z.T - (z.shape[1] - np.vecdot(slopes, slopes))[:, None] * w
        moved = _unit_rows(moved)
        settled, w = np.abs(np.vecdot(moved, w)).min() > _SETTLED, moved
        if settled:
            break
    return np.asarray(w[contrast(w @ z).argmax()].astype(float) @ mixing)


def _starts(z: Floats) -> Floats:
    starts = np.linalg.eigh((z * np.einsum("an,an->n", z, z)) @ z.T)[1].T
    return starts if len(z) <= 2 * _STARTS else np.vstack([starts[:_STARTS], starts[-_STARTS:]])


def _unit_rows(w: Floats) -> Floats:
    return np.asarray(w / np.linalg.norm(w, axis=1, keepdims=True).clip(1e-30), np.float32)
