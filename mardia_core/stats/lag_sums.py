"""The sums over lags in the colored null: Σ (N − τ) Q1(τ) and Σ (N − τ) Q2(τ).

With R(τ) the lagged covariance of whitened channels,
Q1 = tr RRᵀ + tr R² + (tr R)² and Q2 = (tr RRᵀ)² + 2 tr (RRᵀ)².
"""

from functools import partial

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats
from mardia_core.parallel import blocks, gather

# These count entries of R, that is p² × lags.
_AT_ONCE = 2**24  # up to here one FFT gives every lag
_PER_BLOCK = 2**23  # beyond it, lags come in blocks of this size
_ALWAYS_SUMMED = 2**27  # and beyond this, the sum stops once the correlations have died
# From so many channels on, a long record is summed in 32-bit floats, which hold seven digits and
# take half the time. Blocks would then save little memory until there are three times the entries.
_WIDE = 32
_IN_CACHE = 2**16
_FEWEST_LAGS = 48  # at a time, so that whole cache lines of each entry are read
_FEWEST_ENTRIES = 4  # at a time, which one FFT call takes side by side
_WORTH_THREADS = 2**17
_DIED = 1e-3  # a block of lags that adds less than this share to the variance


def lag_sums(z: Floats, max_lag: int) -> tuple[Floats, int]:
    """Both sums, shaped (2, ...), for whitened `z` shaped (..., p, N), and the last lag summed."""
    p, n = z.shape[-2:]
    if max_lag == 0:
        return np.zeros((2, *z.shape[:-2])), 0
    at_once = _AT_ONCE
    if p >= _WIDE and p * p * n > _AT_ONCE:
        z, at_once = z.astype(np.float32), 3 * _AT_ONCE
    if z.ndim == 2 and p * p * n > at_once:
        return _sums_by_block(z, max_lag)
    threaded = z.ndim == 2 and p * p * n >= _WORTH_THREADS
    size = fft.next_fast_len(n + max_lag, real=True)
    if p <= 2:
        entries = _few_entries(z, size, max_lag, threaded)
        weights = _weights(n, 1, max_lag, z.dtype)

        def partial_sums(lags: slice) -> Floats:
            return _few_channel_sums([entry[..., lags] for entry in entries], weights[lags])

        parts = [partial_sums(lags) for lags in blocks(max_lag, _IN_CACHE // 4)]
        return np.sum(parts, axis=0), max_lag
    lagged = np.moveaxis(_all_entries(z, size, max_lag, threaded), -1, -3)
    return _matrix_sums(lagged, _weights(n, 1, max_lag, z.dtype), threaded), max_lag


def autocorrelation(series: Floats, max_lag: int) -> Floats:
    """Sample autocorrelation at lags 0 to `max_lag` of one series that isn't constant.

    Missing samples keep their place.
    """
    centered = np.nan_to_num(series - np.nanmean(series))
    centered /= np.abs(centered).max()
    size = fft.next_fast_len(series.size + max_lag, real=True)
    products = fft.irfft(np.abs(fft.rfft(centered, size)) ** 2, size)[: max_lag + 1]
    return np.asarray(products / products[0])


def _weights(n: int, first: int, last: int, dtype: np.dtype) -> Floats:
    return np.arange(n - first, n - last - 1, -1, dtype=dtype)


def _few_entries(z: Floats, size: int, max_lag: int, threaded: bool) -> list[Floats]:
    """R₁₁, or R₁₁, R₂₂, R₁₂ and R₂₁, at lags from 1."""
    p, n = z.shape[-2:]
    spectra = gather(lambda a: fft.rfft(z[..., a, :], size), range(p), threaded=threaded)

    def correlate(pair: tuple[int, int]) -> Floats:
        cross = spectra[pair[1]].conj()
        cross *= spectra[pair[0]]
        cross *= 1 / n
        return np.asarray(fft.irfft(cross, size, overwrite_x=True))

    pairs = [(0, 0)] if p == 1 else [(0, 0), (1, 1), (0, 1)]
    circular = gather(correlate, pairs, threaded=threaded)
    entries = [sequence[..., 1 : max_lag + 1] for sequence in circular]
    if p == 2:  # R₂₁(τ) is R₁₂(−τ)
        entries.append(circular[2][..., : -max_lag - 1 : -1])
    return entries


def _few_channel_sums(entries: list[Floats], weights: Floats) -> Floats:
    """Q1 and Q2 written out for one or two channels, several times faster than the matrices."""
    if len(entries) == 1:
        squares = entries[0] * entries[0]
        return 3 * np.stack([_dot(squares, weights), _dot(squares * squares, weights)])
    a, d, b, c = entries
    c = np.ascontiguousarray(c)
    trace = a + d
    determinant = a * d
    determinant -= b * c
    norm = a * a
    for entry in (b, c, d):
        norm += entry * entry
    q1 = norm - determinant  # tr R² is (tr R)² − 2 det R
    q1 -= determinant
    trace *= trace
    return np.stack(
        [
            _dot(q1, weights) + 2 * _dot(trace, weights),
            3 * _dot(norm * norm, weights) - 4 * _dot(determinant * determinant, weights),
        ]
    )


def _dot(values: Floats, weights: Floats) -> Floats:
    # Not BLAS: its rounding depends on the batch size, and its threads would fight ours.
    return np.einsum("...t,t->...", values, weights).astype(np.float64)


def _all_entries(z: Floats, size: int, max_lag: int, threaded: bool) -> Floats:
    """R shaped (..., p, p, lags), from the upper triangle of the cross-spectra."""
    p, n = z.shape[-2:]
    spectra = fft.rfft(z, size)
    conjugates = spectra.conj() / n
    lagged = np.empty((*z.shape[:-1], p, max_lag), z.dtype)

    def fill(task: tuple[int, slice]) -> None:
        a, others = task
        circular = fft.irfft(spectra[..., a, None, :] * conjugates[..., others, :], size)
        lagged[..., a, others, :] = circular[..., 1 : max_lag + 1]
        lagged[..., others, a, :] = circular[..., : -max_lag - 1 : -1]

    at_a_time = max(_FEWEST_ENTRIES, _IN_CACHE // size)
    tasks = [(a, others) for a in range(p) for others in blocks(a + 1, at_a_time)]
    gather(fill, tasks, threaded=threaded)
    return lagged


def _matrix_sums(lagged: Floats, weights: Floats, threaded: bool) -> Floats:
    """Both sums from R shaped (..., lags, p, p)."""
    p = lagged.shape[-1]

    def partial_sums(lags: slice) -> Floats:
        r = lagged[..., lags, :, :]
        if p <= 5:
            gram = np.einsum("...ab,...cb->...ac", r, r)
        else:
            # The lags lie innermost. Gathering them before they are reordered stays in the cache.
            r = np.ascontiguousarray(r.copy(order="K"))
            gram = r @ r.swapaxes(-1, -2)
        norm = np.einsum("...aa->...", gram)
        q1 = norm + np.einsum("...ab,...ba->...", r, r) + np.einsum("...aa->...", r) ** 2
        q2 = norm**2 + 2 * np.einsum("...ab,...ab->...", gram, gram)
        return np.stack([_dot(q1, weights[lags]), _dot(q2, weights[lags])])

    tasks = blocks(weights.size, max(_FEWEST_LAGS, _IN_CACHE // (p * p)))
    return np.sum(gather(partial_sums, tasks, threaded=threaded), axis=0)


def _sums_by_block(z: Floats, max_lag: int) -> tuple[Floats, int]:
    """The same sums in bounded memory: correlate segments that lie 0, 1, 2, ... apart."""
    p, n = z.shape
    # Not a power of two, whose strides would all fall on the same few cache lines.
    length = 15 * 2 ** int(np.log2(min(_PER_BLOCK // (p * p), max(2**18, n // 8))) - 4)
    segments = blocks(n, length)
    spectra = np.empty((length + 1, len(segments), p), np.result_type(z, 1j))
    for index, segment in enumerate(segments):
        spectra[:, index] = fft.rfft(z[:, segment], 2 * length).T / n**0.5

    signs = ((-1) ** np.arange(length + 1)).astype(z.dtype)[:, None, None]
    cross = np.empty((p * p, length + 1), spectra.dtype)
    lagged = np.empty((p * p, length), z.dtype)

    def multiply(apart: int, band: slice) -> None:
        # Alternating signs append the next segment, so each product holds one block of lags.
        later = spectra[band, apart:].copy()
        later[:, :-1] += signs[band] * spectra[band, apart + 1 :]
        product = later.swapaxes(1, 2) @ spectra[band, : len(segments) - apart].conj()
        cross[:, band] = product.reshape(-1, p * p).T

    def invert(entries: slice) -> None:
        lagged[entries] = fft.irfft(cross[entries])[:, :length]

    sums, last = np.zeros(2), 0
    for apart, lags in enumerate(blocks(max_lag + 1, length)):
        bands = blocks(length + 1, max(8, _IN_CACHE // (p * max(p, len(segments)))))
        gather(partial(multiply, apart), bands)
        gather(invert, blocks(p * p, _IN_CACHE // length))
        first, last = max(lags.start, 1), lags.stop - 1
        block = lagged.T[first - lags.start : lags.stop - lags.start].reshape(-1, p, p)
        added = _matrix_sums(block, _weights(n, first, last, z.dtype), threaded=True)
        sums += added
        died = added[1] < _DIED * (sums[1] + n * p * (p + 2) / 2)
        if p * p * max_lag > _ALWAYS_SUMMED and (died or p * p * lags.stop >= _ALWAYS_SUMMED):
            break
    return sums, last
