"""Records with a recording's spectra and also its values (Schreiber and Schmitz, 1996)."""

import numpy as np
from scipy import fft

from mardia_core.arrays import Bools, Floats
from mardia_core.processes.noise import Noise
from mardia_core.signal_tools.cross_spectrum import CrossSpectrum, hann

_ROUNDS = 30
_PILE, _NEAR = 0.02, 0.001  # so many of the values, in so little of the range, make its end a bound
_BANDS = 128
_FAINT = 0.1  # of the mean power; such bands hold too little to shape the tails
_FILLED_IN = 1.12  # times the power wanted, which is half a decibel too much
_FEWEST_BINS = 16  # in a band, for a steady measure of its power


def with_same_tails(model: CrossSpectrum, ordered: Floats, noise: Noise, n: int) -> Floats:
    """Shaped (records, p, n), in the data's unit. `ordered` holds each channel's sorted values."""
    x = model.held(noise, n)
    size = x.shape[-1]
    values = (_quantiles(ordered, size) - model.mean[:, None]) / model.spread[:, None]
    wanted = fft.rfft(x)
    for _ in range(_ROUNDS):
        # One turn for all the channels keeps their cross-spectra.
        turns = (wanted.conj() * fft.rfft(_by_rank(x, values))).sum(axis=1, keepdims=True)
        sizes = np.abs(turns)
        x = fft.irfft(wanted * np.divide(turns, sizes, np.ones_like(turns), where=sizes > 0), size)
    exact = _by_rank(x[..., :n], _quantiles(ordered, n))
    mean, spread = model.mean[:, None], model.spread[:, None]
    smooth = exact - spread * _noise_of_ranking((exact - mean) / spread, x[..., :n])
    return np.where(_crosses_a_bound(smooth, ordered), exact, smooth)


def _crosses_a_bound(made: Floats, ordered: Floats) -> Bools:
    """For each channel. A floor such as that of rain matters more than its faintest bands."""
    low, high = ordered[:, :1], ordered[:, -1:]
    pile, near = max(2, int(_PILE * ordered.shape[1])), _NEAR * (high - low)
    floor = np.where(ordered[:, [pile]] <= low + near, low, np.where(low >= 0, 0, -np.inf))
    ceiling = np.where(ordered[:, [-1 - pile]] >= high - near, high, np.inf)
    return np.asarray(((made < floor) | (made > ceiling)).any(axis=-1, keepdims=True))


def _noise_of_ranking(ranked: Floats, smooth: Floats) -> Floats:
    """Moving the values adds white noise. This is its part in the faint bands that it fills in.

    Most spectra have no such band, and their records keep exactly the recording's values.
    """
    n = ranked.shape[-1]
    bins = n // 2 + 1
    edges = np.linspace(0, bins, 1 + np.clip(bins // _FEWEST_BINS, 1, _BANDS)).astype(int)
    got, wanted = (
        np.add.reduceat(np.abs(fft.rfft(x * hann(n))) ** 2, edges[:-1], axis=-1)
        for x in (ranked, smooth)
    )
    faint = wanted < _FAINT * wanted.mean(axis=-1, keepdims=True)
    filled = (faint & (got > _FILLED_IN * wanted)).repeat(np.diff(edges), axis=-1)
    return np.asarray(fft.irfft(fft.rfft(ranked - smooth) * filled, n))


def _by_rank(x: Floats, values: Floats) -> Floats:
    placed = np.empty(x.shape)
    np.put_along_axis(placed, x.argsort(axis=-1), values[None], axis=-1)
    return placed


def _quantiles(ordered: Floats, n: int) -> Floats:
    """`n` rising values a channel, with the distribution of the `ordered` ones."""
    have = ordered.shape[1]
    if n < have:  # each is the mean of its share, so that the farthest values count
        edges = np.arange(n + 1) * have // n
        means = np.add.reduceat(ordered, edges[:-1], axis=1) / np.diff(edges)
        return np.asarray(means.clip(ordered[:, edges[:-1]], ordered[:, edges[1:] - 1]))
    # Each value is spread evenly about itself, no farther than its neighbors. Plain interpolation
    # would pull an outlier in, and plain repetition would add the noise of rounding.
    gaps = np.pad(np.diff(ordered), ((0, 0), (1, 1)))
    below, above = gaps[:, :-1], gaps[:, 1:]
    widths = np.minimum(2 * np.minimum(below, above), (below + above) / 2)
    places = (np.arange(n) + 0.5) * have / n
    cells = places.astype(int)
    return np.asarray(ordered[:, cells] + widths[:, cells] * (places - cells - 0.5))
