"""Gaussian processes for measuring false alarms, made without the package's own generators."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import fft, signal

from mardia_core.arrays import Floats
from mardia_core.recordings.examples import load_example

Model = Callable[[np.random.Generator, int, int], Floats]
_RUN_IN = 3000


def _filtered(sections: Floats, rng: np.random.Generator, n: int, p: int) -> Floats:
    return np.asarray(signal.sosfilt(sections, rng.normal(size=(p, n + _RUN_IN)))[:, _RUN_IN:].T)


def autoregression(a1: float, a2: float = 0.0) -> Model:
    return partial(_filtered, np.array([[1, 0, 0, 1, -a1, -a2]], dtype=float))


MODELS: dict[str, Model] = {
    "white": autoregression(0),
    "AR 0.8": autoregression(0.8),
    "AR −0.8": autoregression(-0.8),
    "AR 0.95": autoregression(0.95),
    "AR 0.99": autoregression(0.99),
    "narrow-band AR(2)": autoregression(2 * 0.98 * np.cos(2 * np.pi * 0.1), -(0.98**2)),
    "low-passed": partial(_filtered, signal.butter(6, 0.2, output="sos")),
}
EXAMPLE_STRETCHES = {
    "earthquake, first 200 s": ("earthquake", 4000),
    "earthquake, whole": ("earthquake", None),
    "ECG": ("ecg", None),
    "climate": ("climate", None),
}


@cache
def _segment_spectra(name: str, n: int) -> tuple[Floats, int]:
    key, stop = EXAMPLE_STRETCHES[name]
    x = np.array([channel.values[:stop] for channel in load_example(key).channels])
    length = min(x.shape[1] // 2, 8192)
    windows = np.lib.stride_tricks.sliding_window_view(x - x.mean(axis=1, keepdims=True), length, 1)
    tapered = windows[:, :: length // 2] * signal.windows.hann(length)
    size = fft.next_fast_len(length + n, real=True)
    return fft.rfft(tapered, size), size


def like_example(name: str, rng: np.random.Generator, n: int) -> Floats:
    """Gaussian noise whose cross-spectra are the Welch estimate of an example's."""
    spectra, size = _segment_spectra(name, n)
    white = fft.rfft(rng.normal(size=(spectra.shape[1], size)))
    return np.asarray(fft.irfft((spectra * white).sum(axis=1), size)[:, :n].T)
