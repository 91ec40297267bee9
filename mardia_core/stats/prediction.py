"""The innovations that the verdict tests, back in the channels' own rows and units."""

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import root_seed
from mardia_core.arrays import Floats, Seed
from mardia_core.stats.innovations import fit_autoregression, prediction_errors
from mardia_core.stats.samples import Annotated, Samples, as_samples, in_place
from mardia_core.stats.views import Views, choose_views, floor_noise
from mardia_core.stats.whitening import whiten_and_mixing, whiten_batch


def innovations(x: ArrayLike | Annotated, *, rng: Seed = None) -> Floats:
    """Give the part of each sample that the past of all the channels can't predict.

    These are the innovations that `normality_test` judges, that the dashboard draws, and whose
    tails it measures.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    rng
        A seed or a NumPy Generator, for the faint noise that the verdict adds to rounded or
        filtered values.

    Returns
    -------
    ndarray
        Shaped (n, p), in each channel's unit. Rows without a whole past hold NaN.

    Examples
    --------
    >>> from mardia_core import ar_process
    >>> errors = innovations(ar_process(0.8, 5000, rng=0), rng=0)
    >>> errors.shape, round(float(np.nanstd(errors)), 1)
    ((5000, 1), 0.6)
    """
    seed = root_seed(rng)
    return innovations_in(as_samples(x), choose_views(as_samples(x), seed), seed)


def innovations_in(samples: Samples, views: Views, seed: int) -> Floats:
    """Repeats the fit of `views`, which keeps only whitened series. Uses up `samples`."""
    kept = samples.history.kept
    z, mixing = whiten_and_mixing(samples)
    back = np.linalg.inv(mixing)
    if views.floored:
        noisy = z + (mixing * samples.history.floor) @ floor_noise(seed, z.shape)
        z = whiten_batch(noisy)
        back = back @ (noisy @ z.T / z.shape[1])
    z, rows = in_place(z, kept), views.rows("innovations")
    errors = prediction_errors(z, fit_autoregression(z, kept))[:, rows - views.order]
    found = np.full(z.shape[::-1], np.nan)
    found[rows] = (back @ (errors - errors.mean(axis=1, keepdims=True))).T
    return found
