"""Mardia's kurtosis test in closed form, for independent and for colored samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mardia_core.arguments import one_of, whole_number
from mardia_core.arrays import Bools, Floats
from mardia_core.stats.lag_sums import lag_sums
from mardia_core.stats.samples import Annotated, checked, in_place
from mardia_core.stats.whitening import squared_distances, whiten
from mardia_core.text import Summarized, count, number, p_equals

METHODS = ("colored", "iid")


class NullMoments(NamedTuple):
    """The mean and variance of B under the null, for each record of a batch."""

    mean: Floats
    variance: Floats
    max_lag: int

    def pvalue(self, statistic: Floats) -> Floats:
        return np.asarray(2 * ndtr(-np.abs(statistic - self.mean) / np.sqrt(self.variance)))


@dataclass(frozen=True, repr=False)
class KurtosisResult(Summarized):
    """What `kurtosis_test` found.

    Attributes
    ----------
    method
        "colored" or "iid".
    statistic
        Mardia's kurtosis B.
    mean, variance
        Those of B, if the process is Gaussian.
    z, pvalue
        How many standard deviations B lies from that mean, and the two-sided p-value.
    effective_n
        How many independent samples the record is worth.
    max_lag
        The last lag that went into the mean and the variance.

    Examples
    --------
    >>> result = kurtosis_test(np.random.default_rng(0).laplace(size=1000))
    >>> result.statistic > result.mean and result.z > 3
    True
    """

    method: str
    statistic: float
    mean: float
    variance: float
    z: float
    pvalue: float
    effective_n: float
    n_samples: int
    n_channels: int
    max_lag: int

    def summary(self) -> str:
        cut = self.method == "colored" and self.max_lag < self.n_samples - 1
        return (
            f"Mardia's kurtosis test ({self.method}), {count(self.n_channels, 'channel')}, "
            f"{count(self.n_samples, 'sample')}\n"
            f"  B = {number(self.statistic)}; a Gaussian process gives {number(self.mean)} "
            f"± {number(self.variance**0.5, 3)}\n"
            f"  z = {self.z:.2f}, {p_equals(self.pvalue)}\n"
            f"  effective sample size {self.effective_n:,.0f}"
            + (f", lags summed up to {self.max_lag:,}" if cut else "")
        )


def kurtosis_test(
    x: ArrayLike | Annotated,
    *,
    method: str = "colored",
    center: bool = True,
    max_lag: int | None = None,
    names: Sequence[str] | None = None,
    skip_gaps: bool = False,
) -> KurtosisResult:
    """Test whether a record has the kurtosis of a Gaussian process, by the paper's closed form.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    method
        "iid" assumes independent samples. "colored" corrects the statistic's mean and variance
        with the sample autocovariances.
    center
        If False, the mean is taken to be zero.
    max_lag
        The last lag of that correction. By default all are used.
    names
        Labels for the channels.
    skip_gaps
        Leave out the rows with a NaN, without shifting any lag.

    Returns
    -------
    KurtosisResult
        The statistic B, and a two-sided p-value that takes B as normal.

    Notes
    -----
    B is the mean fourth power of the Mahalanobis distance, which is close to p(p + 2) for Gaussian
    data. The colored test loses power under strong color and can't see asymmetry, and its smallest
    p-values are too small. For a verdict, use `normality_test`.

    References
    ----------
    El Bouch, Michel and Comon, "A Normality Test for Multivariate Dependent Samples",
    Signal Processing 201, 2022.

    Examples
    --------
    >>> x = np.random.default_rng(0).laplace(size=(1000, 2))
    >>> kurtosis_test(x).pvalue < 0.001
    True
    """
    one_of("method", method, METHODS)
    if max_lag is not None:
        max_lag = whole_number("max_lag", max_lag, 0)
    samples = checked(x, names, keep_offset=not center)
    if skip_gaps:
        samples = samples.without_gaps()
    return closed_form(whiten(samples, center=center), method, max_lag, samples.history.kept)


def closed_form(
    z: Floats, method: str, max_lag: int | None = None, kept: Bools | None = None
) -> KurtosisResult:
    """The test of one whitened record shaped (p, N), whose samples lie at the rows `kept`."""
    p, n = z.shape
    statistic = kurtosis(z)
    null = iid_null(p, n) if method == "iid" else colored_null(z, max_lag, kept)
    return KurtosisResult(
        method=method,
        statistic=float(statistic),
        mean=float(null.mean),
        variance=float(null.variance),
        z=float((statistic - null.mean) / np.sqrt(null.variance)),
        pvalue=float(null.pvalue(statistic)),
        effective_n=float(n if method == "iid" else effective_size(p, null.variance)),
        n_samples=n,
        n_channels=p,
        max_lag=null.max_lag,
    )


def kurtosis(z: Floats) -> Floats:
    distances = squared_distances(z)
    distances *= distances
    return np.asarray(distances.mean(axis=-1), dtype=np.float64)


def gaussian_kurtosis(p: int) -> int:
    return p * (p + 2)


def effective_size(p: int, variance: Floats) -> Floats:
    """How many independent samples would pin B down as well."""
    return 8 * gaussian_kurtosis(p) / variance


def iid_null(p: int, n: int) -> NullMoments:
    k = gaussian_kurtosis(p)
    return NullMoments(np.asarray(k * (n - 1) / (n + 1)), np.asarray(8 * k / n), 0)


def colored_null(z: Floats, max_lag: int | None = None, kept: Bools | None = None) -> NullMoments:
    p, n = z.shape[-2:]
    k, span = gaussian_kurtosis(p), n if kept is None else kept.size
    if kept is not None:  # each lag is taken to keep the same share of its pairs
        z = in_place(z, kept) * np.sqrt(span / n)
    (q1, q2), last_lag = lag_sums(z, span - 1 if max_lag is None else min(max_lag, span - 1))
    pairs = n * span
    return NullMoments(k - 2 * k / n - 4 * q1 / pairs, 8 * k / n + 16 * q2 / pairs, last_lag)
