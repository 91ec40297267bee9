"""A model of a recording's spectra and cross-spectra, and Gaussian records that have them."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mardia_core.arrays import Bools, Floats
from mardia_core.errors import InputError
from mardia_core.parallel import blocks
from mardia_core.processes.noise import Noise
from mardia_core.stats.innovations import fit_autoregression, prediction_errors, with_past
from mardia_core.stats.samples import Samples, in_place
from mardia_core.stats.whitening import whiten_and_mixing
from mardia_core.text import count

Complex = NDArray[np.complex128]

_FEWEST_SAMPLES = 64  # fewer leave segments of under 16 samples, which resolve next to nothing
_FEWEST_A_CHANNEL = 8
_LONGEST_SEGMENT = 8192
_MOST_COVARIANCES = 2**20  # lags times pairs of channels, which bounds the memory
_LAGS_ALWAYS_KEPT = 1024  # a short record needs no more, unless it is over half as long
_BLOCK_SEGMENTS = 8  # crossfading such blocks changes no correlation by more than about 0.01
_RIDGE = 1e-13  # of the spectrum's peak: above its rounding error, and below any recorder's noise
_BATCH_VALUES = 2**20
_KEPT_FACTORS = 16


@dataclass(frozen=True, eq=False, repr=False)
class CrossSpectrum:
    """Welch's estimate, held as the `covariances` of the whitened channels, (lags, p, p).

    `unmixing` turns those channels into the recording's, each with unit variance. `mean` and
    `spread` are in the data's unit, and `length` counts its rows, gaps included.
    """

    covariances: Floats
    unmixing: Floats
    mean: Floats
    spread: Floats
    length: int
    _factors: dict[tuple[int, int], Complex] = field(default_factory=dict, init=False)

    @property
    def channels(self) -> int:
        return len(self.unmixing)

    @property
    def memory(self) -> int:
        """The lag from which samples are independent."""
        return len(self.covariances)

    def first(self, channels: int) -> "CrossSpectrum":
        """Of so many channels alone. Whitening mixes none of the later ones into them."""
        some = slice(channels)
        return replace(
            self,
            covariances=self.covariances[:, some, some].copy(),
            unmixing=self.unmixing[some, some],
            mean=self.mean[some],
            spread=self.spread[some],
        )

    def generate(self, noise: Noise, n: int) -> Floats:
        """Gaussian records of zero mean and unit variance, shaped (records, channels, n)."""
        block = fft.next_fast_len(_BLOCK_SEGMENTS * self.memory // 2, real=True) * 2
        lags = min(self.memory, max(2 * n, _LAGS_ALWAYS_KEPT))
        if n + lags <= block:  # on a circle of this size, the record's ends don't meet
            size = fft.next_fast_len((n + lags + 1) // 2, real=True) * 2
            return self._circles(noise, size, lags, 1)[:, :, 0, :n]
        hop = block // 2
        circles = self._circles(noise, block, self.memory, -(-n // hop) + 1)
        circles *= crossfade(block)
        joined = circles[:, :, :-1, hop:] + circles[:, :, 1:, :hop]
        return np.asarray(joined.reshape(*joined.shape[:2], -1)[..., :n])

    def _circles(self, noise: Noise, size: int, lags: int, many: int) -> Floats:
        """Independent periodic records, shaped (records, channels, many, size)."""
        p, bins = self.channels, size // 2 + 1
        normal = noise.normal(range(p), many * 2 * bins).view(complex).reshape(-1, p, many, bins)
        factor = self._factor(size, lags)
        circles = np.empty((len(normal), p, many, size))
        for some in blocks(many, max(1, _BATCH_VALUES // (p * size))):
            amplitudes = np.einsum("abf,rbmf->ramf", factor, normal[:, :, some])
            circles[:, :, some] = fft.irfft(amplitudes, size)
        return circles

    def _factor(self, size: int, lags: int) -> Complex:
        """A square root of the spectrum at each frequency of a circle, shaped (p, p, bins)."""
        if (known := self._factors.get((size, lags))) is not None:
            return known
        covariances = self.covariances[:lags]
        if lags < self.memory:
            covariances = covariances * _lag_window(lags)
        one_way = fft.rfft(covariances, size, axis=0)
        spectrum = one_way + one_way.conj().swapaxes(1, 2) - covariances[0]
        spectrum += _RIDGE * np.abs(spectrum).max() * np.eye(self.channels)
        factor = self.unmixing @ np.linalg.cholesky(spectrum) * np.sqrt(size / 2)
        factor[[0, -1]] *= np.sqrt(2)  # the inverse FFT drops the imaginary parts of these two
        factor = np.ascontiguousarray(factor.transpose(1, 2, 0))
        if len(self._factors) >= _KEPT_FACTORS:
            self._factors.clear()
        self._factors[size, lags] = factor
        return factor


def fit_cross_spectrum(samples: Samples) -> CrossSpectrum:
    """Rows with a missing value are gaps."""
    samples = samples.without_gaps()
    (p, length), kept = samples.values.shape, samples.history.kept
    present = samples.values if kept is None else samples.values[:, kept]
    _check_enough(present.shape[1], p, kept)
    z, mixing = whiten_and_mixing(replace(samples, values=samples.values.copy()))
    # Four segments' worth steady the estimate, and p channels need p to stay independent.
    segment = min(z.shape[1] // max(4, p), _LONGEST_SEGMENT, _MOST_COVARIANCES // p**2)
    if kept is None:
        covariances = _as_covariances(_welch(z, np.ones(length, bool), segment))
    else:
        covariances = _across_gaps(in_place(z, kept), kept, segment)
    peak = np.abs(mixing).max(axis=0)  # so that no unit's squares overflow
    unmixing = np.linalg.inv(mixing / peak)
    spread = np.linalg.norm(unmixing, axis=1) / peak
    unmixing /= np.sqrt(np.diag(unmixing @ covariances[0] @ unmixing.T))[:, None]
    return CrossSpectrum(covariances, unmixing, present.mean(axis=1), spread, length)


def crossfade(size: int) -> Floats:
    """A smooth window whose halves' squares add up to one, so that the variance stays the same."""
    return np.asarray(np.sin(np.pi / 2 * _hann(size)))


def _check_enough(n: int, channels: int, kept: Bools | None) -> None:
    needed = max(_FEWEST_SAMPLES, _FEWEST_A_CHANNEL * channels)
    if n < needed:
        raise InputError(
            f"Too few samples to measure a spectrum: there are {n:,}, and that of "
            f"{count(channels, 'channel')} takes at least {needed}. Use a longer stretch."
        )
    if kept is not None and with_past(kept, 1).sum() < n / 2:
        raise InputError(
            "Too many gaps to measure a spectrum: most samples follow a missing one. Choose a "
            "stretch with fewer gaps."
        )


def _welch(z: Floats, kept: Bools, segment: int) -> Complex:
    """Shaped (segment + 1, p, p). Padding to twice the length keeps the lags from wrapping.

    Segments reach past the ends, which fade out, so that nearly all samples weigh the same.
    """
    ramp = segment // 8
    fade = np.ones(kept.size)
    fade[:ramp], fade[-ramp:] = np.split(_hann(2 * ramp), 2)
    z, weights = np.pad(z * fade, ((0, 0), (segment, segment))), np.pad(kept * fade**2, segment)
    starts = np.arange(segment // 3, kept.size + segment, segment // 3)
    window, total, weight = _hann(segment), np.zeros((segment + 1, len(z), len(z)), complex), 0.0
    for some in blocks(len(starts), max(1, _BATCH_VALUES // (len(z) * segment))):
        rows = starts[some, None] + np.arange(segment)
        spectra = fft.rfft(z[:, rows] * window, 2 * segment).transpose(2, 0, 1).copy()
        total += spectra @ spectra.conj().swapaxes(1, 2)
        weight += float((weights[rows] @ window**2).sum())
    total /= weight
    return total


def _across_gaps(z: Floats, kept: Bools, segment: int) -> Floats:
    """The edges of gaps would spread strong frequencies over weak ones.

    So an autoregression flattens the spectrum first, and its color is put back afterwards.
    """
    coefficients = fit_autoregression(z, kept, min(24, segment // 2))
    order = len(coefficients)
    # Damping keeps each peak as wide as the segments can resolve.
    coefficients = coefficients * (1 - 2 / segment) ** np.arange(1, order + 1)[:, None, None]
    whole = with_past(kept, order)[order:]
    flat = _welch(prediction_errors(z, coefficients) * whole, whole, segment)
    taps = np.concatenate([np.eye(len(z))[None], -coefficients])
    color = np.linalg.inv(fft.rfft(taps, 2 * segment, axis=0))
    return _as_covariances(color @ flat @ color.conj().swapaxes(1, 2)) * _lag_window(segment)


def _as_covariances(spectrum: Complex) -> Floats:
    return np.array(fft.irfft(spectrum, axis=0)[: len(spectrum) - 1])


def _hann(size: int) -> Floats:
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2


def _lag_window(lags: int) -> Floats:
    """Hann's window's autocorrelation. Cutting covariances off with it keeps the power positive."""
    products = fft.irfft(np.abs(fft.rfft(_hann(lags), 2 * lags)) ** 2)[:lags]
    return np.asarray(products / products[0])[:, None, None]
