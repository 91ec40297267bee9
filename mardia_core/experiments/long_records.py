"""How long a record it takes to find a faint signal, where that is too long to simulate."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.special import gammaln, ndtri, stdtrit

from mardia_core.arrays import Floats
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.scenarios import POWER
from mardia_core.imports import late_import
from mardia_core.processes.autoregressive import Coefficients, stable_coefficients
from mardia_core.processes.detection import DetectionProcess

_LAGS = 2**14  # more than any recording's model remembers
_EXCESS_KURTOSIS = {"laplace": 3.0, "exponential": 6.0, "uniform": -1.2}
_SHORTEST = 5000.0  # samples; a shorter record is simulated
_ROUNDS = 20
_POINTS = 2000


def length_in_theory(
    process: DetectionProcess | RecordedProcess, embedding: tuple[int, int], alpha: float
) -> float:
    """The samples with which the colored test finds the signal in `POWER` of the records.

    In a long record, the signal's fourth cumulant shifts B and leaves its variance as it was.
    The marginal test is that of the embedding (1, 1).
    """
    dim, stride = embedding
    share = 10 ** ((process.snr_db or 0) / 10)
    response = _impulse_response(process.signal_ar)
    covariances = _noise_correlations(process) + share * _correlations(response)
    starts = np.arange(0, _LAGS - dim, stride)[:, None, None]
    lagged = covariances[np.abs(starts + np.arange(dim)[:, None] - np.arange(dim))]
    whitening = np.linalg.inv(np.linalg.cholesky(lagged[0]))

    traces = sliding_window_view(np.pad(response, dim - 1), dim) @ whitening.T
    shift = share**2 * ((traces**2).sum(axis=1) ** 2).sum()  # for each unit of excess kurtosis
    lagged = whitening @ lagged @ whitening.T
    squares = lagged @ lagged.swapaxes(1, 2)
    terms = np.trace(squares, axis1=1, axis2=2) ** 2 + 2 * (squares**2).sum(axis=(1, 2))
    variance = 8 * stride * (2 * terms.sum() - terms[0])  # of B, times the length

    length = float(variance * ((ndtri(1 - alpha / 2) + ndtri(POWER)) / shift) ** 2)
    if process.innovations != "student":
        return length / _EXCESS_KURTOSIS[process.innovations] ** 2
    n = _SHORTEST
    for _ in range(_ROUNDS):  # the geometric mean makes it settle
        n = max(_SHORTEST, math.sqrt(n * length) / _student_excess(process.df, n))
    return n


def _student_excess(df: float, n: float) -> float:
    """Of the values that `POWER` of the records reach. Rarer ones can't be counted on."""
    farthest = -stdtrit(df, -math.log(1 - POWER) / (2 * n))
    t = np.geomspace(0.01, farthest, _POINTS)
    peak = math.exp(gammaln((df + 1) / 2) - gammaln(df / 2)) / math.sqrt(math.pi * df)
    density = 2 * peak * (1 + t**2 / df) ** (-(df + 1) / 2)
    second, fourth = (np.trapezoid(t**power * density, t) for power in (2, 4))
    return float((fourth - 3 * second**2) / (df / (df - 2)) ** 2)


def _noise_correlations(process: DetectionProcess | RecordedProcess) -> Floats:
    if isinstance(process, DetectionProcess):
        return _correlations(_impulse_response(process.noise_ar))
    own = process.x.of_channels([0]).covariances[:, 0, 0]
    return np.pad(own / own[0], (0, _LAGS - own.size))


def _impulse_response(ar: Coefficients) -> Floats:
    """With unit energy."""
    taps = np.append(1, np.negative(stable_coefficients(ar)))
    response = late_import("scipy.signal").lfilter([1], taps, np.eye(1, _LAGS)[0])
    return np.asarray(response / np.linalg.norm(response))


def _correlations(response: Floats) -> Floats:
    return np.asarray(fft.irfft(np.abs(fft.rfft(response, 2 * _LAGS)) ** 2)[:_LAGS])
