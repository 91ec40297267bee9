"""Size and kurtosis over time, and kurtosis over frequency, each with its Gaussian band."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammaincinv

from mardia_core.arrays import Floats
from mardia_core.locating.background import Whitened
from mardia_core.signal_tools.spectra import frame_powers

_WINDOWS = 150
_TAILS = np.array([0.025, 0.975])


class Curve(NamedTuple):
    """Gaussian noise lies from `low` to `high` at 95% of the places `at`."""

    at: Floats
    values: Floats
    low: float
    high: float


def size_and_kurtosis(found: Whitened) -> tuple[Curve, Curve]:
    """In successive windows of the whitened trace, each as a ratio to the background's."""
    p, n = found.errors.shape
    width = min(n, max(40, n // _WINDOWS))
    windows = n // width
    whole = found.valid[: windows * width].reshape(windows, width).mean(axis=1) > 0.8
    counts = np.where(
        whole, found.valid[: windows * width].reshape(windows, width).sum(axis=1), np.nan
    )
    squares = found.errors[:, : windows * width].reshape(p, windows, width) ** 2
    second = squares.sum(axis=2) / counts
    fourth = (squares**2).sum(axis=2) / counts / np.maximum(second**2, 1e-300)
    at, shape = (np.arange(windows) + 0.5) * width, p * width / 2
    size = Curve(at, np.sqrt(second.mean(axis=0)), *np.sqrt(gammaincinv(shape, _TAILS) / shape))
    # The exact moments of the kurtosis of `width` normal values about a known mean.
    mean = 3 * width / (width + 2)
    variance = 24 * width**2 * (width - 1) / ((width + 2) ** 2 * (width + 4) * (width + 6))
    skewness = np.sqrt(216 / width) * width / (width + 16)
    band = _skewed_band(mean, variance / p, skewness / np.sqrt(p))
    return size, Curve(at, fourth.mean(axis=0), *band)


def frame_spectra(z: Floats, length: int) -> Floats:
    """Periodograms of successive Hann frames, shaped (channels, frames, frequencies)."""
    return np.array([frame_powers(series, length)[::2] for series in z]) / 2


def spectral_kurtosis(z: Floats, length: int) -> Curve:
    """Nita and Gary's estimator, of mean 1, averaged over whitened channels.

    The bins beside zero and Nyquist are left out: their values aren't circular.
    """
    power = frame_spectra(z, length)[..., 2:-2]
    p, m = power.shape[:2]
    ratio = m * np.sum(power**2, axis=1) / np.maximum(np.sum(power, axis=1) ** 2, 1e-300)
    variance = 4 * m**2 / ((m - 1) * (m + 2) * (m + 3))
    skewness = 2 * (5 * m - 7) / ((m + 4) * (m + 5)) * np.sqrt((m + 2) * (m + 3) / (m - 1))
    band = _skewed_band(1, variance / p, skewness / np.sqrt(p))
    values = (m + 1) / (m - 1) * (ratio.mean(axis=0) - 1)
    return Curve(fft.rfftfreq(length)[2:-2], values, *band)


def _skewed_band(mean: float, variance: float, skewness: float) -> tuple[float, float]:
    """From the shifted lognormal law with these three moments."""
    spread = 2 * np.sinh(np.arcsinh(skewness / 2) / 3)
    sigma = np.sqrt(np.log1p(spread**2))
    low, high = np.expm1(sigma * np.array([-1.96, 1.96]) - sigma**2 / 2) / spread
    return float(mean + low * np.sqrt(variance)), float(mean + high * np.sqrt(variance))
