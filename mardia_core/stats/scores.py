"""Normal scores, and the surrogates of a record that was turned into them."""

import numpy as np
from scipy import fft, special

from mardia_core.arrays import Bools, Floats
from mardia_core.stats.surrogates import ROTATIONS

_BATCH_VALUES = 2**17
_MARGIN = 0.25  # of its length, left empty so that a record's end isn't joined to its start
_ROUNDS = 8  # of matching the spectrum; the first few do most of it
_PILOT_SAMPLES, _FEWEST_PILOTS = 8000, 2
_BANDS, _NARROWEST = 14, 8  # bins; a narrower band would follow the noise


def mid_ranks(values: Floats) -> Floats:
    """From 1 to n. Equal values share their mean rank."""
    _, which, repeats = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(repeats) - (repeats - 1) / 2)[which])


def normal_scores(x: Floats) -> Floats:
    """Φ⁻¹((rank − ½)/n) in each row of (channels, samples). Gaps stay."""
    scores = np.full(x.shape, np.nan)
    for values, out in zip(x, scores, strict=True):
        known = np.isfinite(values)
        out[known] = special.ndtri((mid_ranks(values[known]) - 0.5) / known.sum())
    return scores


class ScoreSurrogates:
    """Gaussian records that went through all that the scores did: gaps, ranking and ties.

    Each of those whitens a record and loosens its channels, and would do so twice to a plain
    surrogate. So the spectrum is corrected, band by band along the principal axes, until the
    finished surrogates have that of the scores.

    `scores` are shaped (channels, samples), and hold only the rows that are `kept`.
    """

    def __init__(self, scores: Floats, kept: Bools | None, rng: np.random.Generator) -> None:
        centered = scores - scores.mean(axis=1, keepdims=True)
        self._rng = rng
        self._sorted = np.sort(scores)
        span = scores.shape[1] if kept is None else kept.size
        self._rows = slice(span) if kept is None else np.flatnonzero(kept)
        self._length = fft.next_fast_len(round(span * (1 + _MARGIN)), real=True)
        self._axes = np.linalg.eigh(centered @ centered.T)[1].astype(np.float32)
        self._spectrum = self._spectrum_of(scores)
        self._match_spectrum()

    @property
    def batch(self) -> int:
        """A number of draws that fits in the cache."""
        return max(1, _BATCH_VALUES // (self._length * len(self._sorted)))

    def draw(self, draws: int) -> Floats:
        """Shaped (draws, channels, samples). Each channel holds the record's own values."""
        return self._finished(self._turns(draws))

    def _turns(self, draws: int) -> Floats:
        turns = self._rng.integers(256, size=(draws, 1, self._spectrum.shape[-1]))
        if self._length % 2 == 0:
            turns[..., -1] &= 128  # the Nyquist term is real: it can only change sign
        return np.asarray(ROTATIONS.take(turns))

    def _finished(self, turns: Floats) -> Floats:
        gaussian = self._axes @ fft.irfft(self._spectrum * turns, self._length)
        order = np.argsort(gaussian[..., self._rows])
        scores = np.empty(order.shape)
        for draw, channel in np.ndindex(order.shape[:2]):  # quicker than `put_along_axis`
            scores[draw, channel][order[draw, channel]] = self._sorted[channel]
        return scores

    def _spectrum_of(self, scores: Floats) -> Floats:
        in_time = np.zeros((*scores.shape[:-1], self._length), np.float32)
        in_time[..., self._rows] = scores - scores.mean(axis=-1, keepdims=True)
        return np.asarray(fft.rfft(self._axes.T @ in_time))

    def _match_spectrum(self) -> None:
        bins = self._spectrum.shape[-1]
        edges = np.geomspace(_NARROWEST, max(bins, _NARROWEST), _BANDS).astype(int)
        starts = np.union1d([0], edges[:-1] // _NARROWEST * _NARROWEST)
        starts = starts[starts < bins]

        def power(spectrum: Floats) -> Floats:
            return np.asarray(np.add.reduceat(np.abs(spectrum) ** 2, starts, axis=-1) + 1e-12)

        wanted = power(self._spectrum)
        turns = self._turns(max(_FEWEST_PILOTS, _PILOT_SAMPLES // self._length))
        for _ in range(_ROUNDS):
            reached = power(self._spectrum_of(self._finished(turns))).mean(axis=0)
            gains = np.sqrt(wanted / reached)
            self._spectrum *= np.repeat(gains, np.diff(starts, append=bins), axis=-1)
