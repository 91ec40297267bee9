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
_FINEST_GRID = 8  # frequencies a lag; steps so fine change no correlation by more than about 0.02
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

    def of_channels(self, rows: list[int]) -> "CrossSpectrum":
        """Of these channels alone, in this order."""
        turn, triangle = np.linalg.qr(self.unmixing[rows].T)
        return replace(
            self,
            covariances=turn.T @ self.covariances @ turn,
            unmixing=triangle.T,
            mean=self.mean[rows],
            spread=self.spread[rows],
        )

    def generate(self, noise: Noise, n: int) -> Floats:
        """Gaussian records of zero mean and unit variance, shaped (records, channels, n).

        Their own variances and correlations scatter, as those of new recordings would.
        """
        lags = min(self.memory, max(2 * n, _LAGS_ALWAYS_KEPT))
        # On a circle of this size, the record's ends don't meet.
        size = fft.next_fast_len((n + lags + 1) // 2, real=True) * 2
        return self._colored(self._white(noise, size), lags)[..., :n]

    def held(self, noise: Noise, n: int) -> Floats:
        """Periodic records of `n` samples or more, each with the model's power in every band.

        So one record alone has the model's correlations. Its phases are as random as ever.
        """
        size = fft.next_fast_len(max(self.memory, (n + 1) // 2), real=True) * 2
        white = self._white(noise, size).copy()
        white[..., 0] = 0
        # A band is as wide as the model resolves, and has room for independent channels.
        width = max(size // self.memory, self.channels + 1)
        _even_out(white[..., 1:], width)
        x = self._colored(white, self.memory)
        x /= x.std(axis=-1, keepdims=True)
        return x

    def _white(self, noise: Noise, size: int) -> Complex:
        """The amplitudes of white noise on a circle, shaped (records, channels, bins)."""
        return noise.normal(range(self.channels), size + 2).view(complex)

    def _colored(self, white: Complex, lags: int) -> Floats:
        bins = white.shape[-1]
        size = 2 * (bins - 1)
        grid = min(size, _FINEST_GRID * self.memory)
        factor, amplitudes = self._factor(grid, lags), np.empty_like(white)
        for some in blocks(bins, max(1, _BATCH_VALUES // self.channels**2)):
            nearest = some if grid == size else (np.r_[some] * grid + size // 2) // size
            amplitudes[..., some] = np.einsum(
                "abf,rbf->raf", factor[..., nearest], white[..., some]
            )
        amplitudes[..., [0, -1]] *= np.sqrt(2)  # the inverse FFT drops their imaginary parts
        return np.asarray(fft.irfft(amplitudes, size, norm="ortho"))

    def _factor(self, size: int, lags: int) -> Complex:
        """A square root of half the spectrum at each frequency of a circle, shaped (p, p, bins)."""
        if (known := self._factors.get((size, lags))) is not None:
            return known
        covariances = self.covariances[:lags]
        if lags < self.memory:
            covariances = covariances * _lag_window(lags)
        one_way = fft.rfft(covariances, size, axis=0)
        spectrum = one_way + one_way.conj().swapaxes(1, 2) - covariances[0]
        spectrum += _RIDGE * np.abs(spectrum).max() * np.eye(self.channels)
        factor = self.unmixing @ np.linalg.cholesky(spectrum / 2)
        root = np.ascontiguousarray(factor.transpose(1, 2, 0), dtype=np.complex128)
        if len(self._factors) >= _KEPT_FACTORS:
            self._factors.clear()
        self._factors[size, lags] = root
        return root


def _even_out(white: Complex, width: int) -> None:
    """In each whole band, give the channels just their expected power, and no correlation."""
    records, p, bins = white.shape
    whole = white[..., : bins // width * width]
    bands = whole.reshape(records, p, -1, width).swapaxes(1, 2)
    roots = np.linalg.cholesky(bands @ bands.conj().swapaxes(2, 3) / (2 * width))
    whole[:] = (np.linalg.inv(roots) @ bands).swapaxes(1, 2).reshape(whole.shape)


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
    fade[:ramp], fade[-ramp:] = np.split(hann(2 * ramp), 2)
    z, weights = np.pad(z * fade, ((0, 0), (segment, segment))), np.pad(kept * fade**2, segment)
    starts = np.arange(segment // 3, kept.size + segment, segment // 3)
    window, total, weight = hann(segment), np.zeros((segment + 1, len(z), len(z)), complex), 0.0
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


def hann(size: int) -> Floats:
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2


def _lag_window(lags: int) -> Floats:
    """Hann's window's autocorrelation. Cutting covariances off with it keeps the power positive."""
    products = fft.irfft(np.abs(fft.rfft(hann(lags), 2 * lags)) ** 2)[:lags]
    return np.asarray(products / products[0])[:, None, None]
