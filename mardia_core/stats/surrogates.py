"""Gaussian stand-ins for a record: the same auto- and cross-spectra, with random phases."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mardia_core.arrays import Floats, Progress
from mardia_core.parallel import blocks, gather

Turns = NDArray[np.uint8]

# These rotations form a group, so ranking among them is as exact as with continuous phases.
ROTATIONS = np.exp(2j * np.pi * np.arange(256) / 256).astype(np.complex64)
_BATCH_VALUES = 2**18
_THREADED_VALUES = range(2**18, 2**25)  # less isn't worth a thread; more would double the memory
_SHORT = 2**13
_PADDED_FROM = 1000  # samples, from which a quick length is at most 3% away
_IN_CACHE = 2**17


class Surrogates:
    """Draws surrogates of a whitened record (p, N). They are white too, by Parseval's theorem.

    Their samples may come in any order, and a long or `padded` record's may be a few more than N.
    """

    def __init__(self, z: Floats, rng: np.random.Generator, *, padded: bool = False) -> None:
        n = z.shape[-1]
        if padded and _PADDED_FROM < n <= _SHORT:  # a large prime factor is five times slower
            size = fft.next_fast_len(n)
            z, n = np.pad(z, ((0, 0), (0, size - n))) * np.sqrt(size / n), size
        quick = n <= _SHORT or (n <= _IN_CACHE and n == fft.next_fast_len(n, real=True))
        self._spectrum = Spectrum(z) if quick else FoldedSpectrum(z)
        self._rng = rng
        self._size = z.size

    @property
    def stride(self) -> int:
        """A number of draws that keeps the cores busy for a moment."""
        return max(4, 32 * _BATCH_VALUES // self._size // 2 * 2)

    def measure(
        self, statistic: Callable[[Floats], Floats], draws: int, progress: Progress | None = None
    ) -> Floats:
        """`statistic` maps (batch, p, N) to (batch, ...); the batches are joined."""
        measured = []
        for part in blocks(draws, self.stride):
            measured.append(self._measure(statistic, part.stop - part.start))
            if progress:
                progress(part.stop / draws)
        return np.concatenate(measured)

    def _measure(self, statistic: Callable[[Floats], Floats], draws: int) -> Floats:
        bins = self._spectrum.bins
        words = self._rng.bit_generator.random_raw((draws, (bins + 7) // 8))
        turns = words.astype("<u8", copy=False).view(np.uint8)[:, :bins]
        threaded = (
            draws * self._size >= _THREADED_VALUES.start and self._size < _THREADED_VALUES.stop
        )
        batches = -(-draws // max(1, _BATCH_VALUES // self._size))
        batches += batches % 2 * threaded  # an even share for two cores
        results = gather(
            lambda batch: statistic(self._spectrum.rotated(turns[batch])),
            blocks(draws, -(-draws // batches)),
            threaded=threaded,
        )
        return np.concatenate(results)


class Spectrum:
    """The real FFT of a record, ready to be turned by 256ths of a circle and inverted."""

    def __init__(self, z: Floats) -> None:
        self._length = z.shape[-1]
        self._values = fft.rfft(z).astype(np.complex64)
        self.bins = self._values.shape[-1]

    def rotated(self, turns: Turns) -> Floats:
        if self._length % 2 == 0:
            turns[:, -1] &= 128  # the Nyquist term is real: it can only change sign
        turned = self._values * ROTATIONS.take(turns)[:, None, :]
        return np.asarray(fft.irfft(turned, self._length, overwrite_x=True))


class FoldedSpectrum:
    """The same for a long record, folded into a matrix so that each FFT is short.

    That keeps the work in the cache, and avoids lengths with a large prime factor, which are ten
    times slower. Zeros pad the record to fill the matrix, by about 2% at most.
    """

    def __init__(self, z: Floats) -> None:
        n = z.shape[-1]
        self._rows, self._columns = _folding(n)
        size, half = self._rows * self._columns, self._columns // 2 + 1
        # Frequency f + columns·r sits at [r, f]; the other half of each row is its conjugate.
        self._values = np.empty((len(z), self._rows, half), np.complex64)
        for series, out in zip(z, self._values, strict=True):
            out[:] = fft.fft(series, size).reshape(self._rows, -1)[:, :half] * np.sqrt(size / n)
        angles = 2 * np.pi / size * np.outer(np.arange(self._rows), np.arange(half))
        self._twiddles = np.exp(1j * angles).astype(np.complex64)
        self.bins = self._rows * half

    def rotated(self, turns: Turns) -> Floats:
        turns = turns.reshape(len(turns), self._rows, -1)
        # The first and last columns hold their own conjugates, which must turn the other way.
        turns[:, :, 0] -= np.roll(turns[:, ::-1, 0], 1, axis=1)
        turns[:, :, -1] -= turns[:, ::-1, -1].copy()
        turned = self._values * ROTATIONS.take(turns)[:, None]
        turned = fft.ifft(turned, axis=-2, overwrite_x=True)
        turned *= self._twiddles
        samples = fft.irfft(turned, self._columns)
        return np.asarray(samples.reshape(*samples.shape[:2], -1))


def _folding(n: int) -> tuple[int, int]:
    """Rows and an even number of columns, both quick to transform, that hold n most snugly."""
    side = math.isqrt(n)
    widths = {2 * fft.next_fast_len(half, real=True) for half in range(side // 2, 2 * side)}
    return min(
        ((fft.next_fast_len(-(-n // width)), width) for width in sorted(widths, reverse=True)),
        key=math.prod,
    )
