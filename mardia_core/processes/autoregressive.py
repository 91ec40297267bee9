"""AR(q) series of unit variance, stationary from the first sample."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg.lapack import dtbtrs

from mardia_core.arguments import between, one_of, whole_number
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.processes.noise import INNOVATIONS, Noise, draw

Coefficients = float | Sequence[float]
# The start has the right covariances, but only a run-in gives it the right non-Gaussian shape.
_RUN_IN = 1000


@dataclass(frozen=True)
class ARProcess:
    """Independent channels, each x(n) = ar[0]·x(n − 1) + ar[1]·x(n − 2) + ... + innovation.

    Parameters
    ----------
    ar
        One coefficient, or several.
    n, channels
        The size of a record.
    innovations
        The law of the random input: "gaussian", "laplace", "uniform", "student" or "exponential".
    df
        The degrees of freedom of Student's law.
    """

    ar: Coefficients = 0.8
    n: int = 1000
    channels: int = 1
    innovations: str = "gaussian"
    df: float = 5.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "ar", stable_coefficients(self.ar))
        object.__setattr__(self, "n", whole_number("n", self.n, 1))
        object.__setattr__(self, "channels", whole_number("channels", self.channels, 1))
        one_of("innovations", self.innovations, INNOVATIONS)
        between("df", self.df, 2, math.inf)

    def generate(self, noise: Noise, first_row: int = 0) -> Floats:
        if (self, first_row) not in noise.memo:
            run_in = 0 if self.innovations == "gaussian" else _RUN_IN
            rows = range(first_row, first_row + self.channels)
            drive = noise.innovations(self.innovations, rows, self.n + run_in, self.df)
            # The run-in is the end of the stream, so that changing the law keeps the noise aligned.
            drive = np.roll(drive, run_in, axis=-1) if run_in else drive
            noise.memo[self, first_row] = _filter(drive, stable_coefficients(self.ar))[..., run_in:]
        return noise.memo[self, first_row]


def ar_process(
    ar: Coefficients,
    n: int,
    *,
    channels: int | None = None,
    innovations: str = "gaussian",
    df: float = 5.0,
    records: int | None = None,
    rng: Seed = None,
) -> Floats:
    """Make an autoregressive series of unit variance.

    Parameters
    ----------
    ar, n, channels, innovations, df
        As for `ARProcess`.
    records
        How many to make. They lie along a new first axis.
    rng
        A seed or a NumPy Generator.

    Returns
    -------
    ndarray
        Shaped (n,), or (n, channels) if `channels` is given.

    Examples
    --------
    >>> ar_process(0.8, 500, channels=2, records=3, rng=0).shape
    (3, 500, 2)
    """
    process = ARProcess(ar, n, 1 if channels is None else channels, innovations, df)
    values = draw(process, rng, records)
    return values[..., 0] if channels is None else values


def stable_coefficients(ar: Coefficients) -> tuple[float, ...]:
    try:
        coefficients = tuple(float(a) for a in ([ar] if np.ndim(ar) == 0 else ar))  # type: ignore
    except (TypeError, ValueError):
        raise InputError(f"The AR coefficients must be numbers, not {ar!r}.") from None
    _predictors(coefficients)
    return coefficients


@lru_cache(maxsize=256)
def _predictors(coefficients: tuple[float, ...]) -> list[tuple[Floats, float]]:
    """For 0 to q past samples, the best predictor and its error's spread (Levinson, backward)."""
    ladder = [np.array(coefficients)]
    while (top := ladder[-1]).size:
        if not abs(top[-1]) < 1 - 1e-9:
            rule = {
                1: "Keep the coefficient strictly between −1 and 1.",
                2: "Keep a₂ above −1, and |a₁| + a₂ below 1.",
            }.get(len(coefficients), "Make them smaller: every root must lie in the unit circle.")
            raise InputError(
                f"The AR coefficients ({', '.join(f'{a:g}' for a in coefficients)}) are unstable: "
                f"the series would grow without bound instead of being stationary. {rule}"
            )
        ladder.append((top[:-1] + top[-1] * top[-2::-1]) / (1 - top[-1] ** 2))
    ladder.reverse()
    variances = np.cumprod([1.0, *(1 - step[-1] ** 2 for step in ladder[1:])])
    return list(zip(ladder, np.sqrt(variances), strict=True))


def _filter(drive: Floats, coefficients: tuple[float, ...]) -> Floats:
    """Run the recursion as a banded solve, in which the first rows can use shorter predictors."""
    n, order = drive.shape[-1], len(coefficients)
    predictors = _predictors(coefficients)
    band = np.zeros((order + 1, n), order="F")
    band[1:] = -np.array(coefficients)[:, None]
    spread = np.full(n, predictors[-1][1])
    for row, (predictor, error) in enumerate(predictors[: min(order, n)]):
        spread[row] = error
        lags = np.arange(1, row + 1)
        band[lags, row - lags] = -predictor
    columns = (drive * spread).reshape(-1, n).T
    solved, _ = dtbtrs(band, columns, uplo="L", diag="U", overwrite_b=True)
    return np.asarray(solved.T.reshape(drive.shape))
