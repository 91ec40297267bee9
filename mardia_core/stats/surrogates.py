"""Gaussian stand-ins for a record: the same auto- and cross-spectra, with random phases."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats
from mardia_core.parallel import WORKERS, blocks, gather

# These rotations form a group, so ranking among them is as exact as with continuous phases.
_ROTATIONS = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)
_BATCH_VALUES = 2**17
_WORTH_THREADS = 2**18
_THREADED_VALUES = 2**24  # longer records are drawn one at a time, to bound memory


class Surrogates:
    """Draws surrogates of a whitened record (p, N). They are white too, by Parseval's theorem."""

    def __init__(self, z: Floats, rng: np.random.Generator) -> None:
        self._length = z.shape[-1]
        self._spectrum = np.stack([fft.rfft(row).astype(np.complex64) for row in z])
        self._rng = rng
        self._size = z.size
        self._batch = max(1, _BATCH_VALUES // z.size)

    @property
    def stride(self) -> int:
        """A number of draws that keeps the cores busy for a moment."""
        return max(2, 32 * _BATCH_VALUES // self._size // 2 * 2)

    def measure(self, statistic: Callable[[Floats], Floats], draws: int) -> Floats:
        """`statistic` maps (batch, p, N) to (batch, ...); the batches are joined."""
        bins = self._spectrum.shape[-1]
        words = self._rng.bit_generator.random_raw((draws, (bins + 7) // 8))
        turns = words.astype("<u8", copy=False).view(np.uint8)[:, :bins]
        if self._length % 2 == 0:
            turns[:, -1] &= 128  # the Nyquist term is real: it can only change sign

        def measure_batch(batch: slice) -> Floats:
            rotated = self._spectrum * _ROTATIONS.take(turns[batch])[:, None, :]
            return statistic(fft.irfft(rotated, self._length, overwrite_x=True))

        threaded = draws * self._size >= _WORTH_THREADS * WORKERS and self._size < _THREADED_VALUES
        return np.concatenate(gather(measure_batch, blocks(draws, self._batch), threaded=threaded))


def shape_statistics(z: Floats) -> Floats:
    """Mardia's kurtosis and skewness, shaped (..., 2), of whitened records (..., p, N)."""
    p, n = z.shape[-2:]
    fourth = np.zeros(z.shape[:-2])
    third = np.zeros((*z.shape[:-2], p, p, p))
    # Blocks stay in the cache, and keep float32 sums short enough to be accurate.
    for block in blocks(n, max(2048, 2**15 // p) if p > 3 else 8192):
        part = z[..., block]
        squares = part * part
        distances = squares[..., 0, :] if p == 1 else squares.sum(axis=-2)
        fourth += np.vecdot(distances, distances)
        if p <= 3:
            _add_few_third_moments(third, part, squares)
        else:
            for a in range(p):
                later = part[..., a:, :]
                third[..., a, a:, a:] += (later * part[..., a, None, :]) @ later.swapaxes(-1, -2)
    skewness = np.einsum("...abc,...abc,abc->...", third, third, _multiplicity(p)) / n**2
    return np.stack([fourth / n, skewness], axis=-1)


def _add_few_third_moments(third: Floats, z: Floats, squares: Floats) -> None:
    """With up to three channels, every product but z₁z₂z₃ is a square times a channel."""
    p = z.shape[-2]
    own = np.arange(p)
    third[..., own, own, :] += np.vecdot(squares[..., :, None, :], z[..., None, :, :])
    if p == 3:
        third[..., 0, 1, 2] += np.vecdot(z[..., 0, :] * z[..., 1, :], z[..., 2, :])


def _multiplicity(p: int) -> Floats:
    """How many of the p³ third moments each one that was computed stands for."""
    a, b, c = np.ogrid[:p, :p, :p]
    if p <= 3:
        return np.where(a == b, np.where(b == c, 1.0, 3.0), 6.0)
    return 3 / (1.0 + (a == b) + (a == c))
