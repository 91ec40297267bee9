"""Records with a recording's spectra and also its values (Schreiber and Schmitz, 1996)."""

import numpy as np
from scipy import fft

from mardia_core.arrays import Floats
from mardia_core.processes.noise import Noise
from mardia_core.signal_tools.cross_spectrum import CrossSpectrum, crossfade

_ROUNDS = 30


def with_same_tails(model: CrossSpectrum, ordered: Floats, noise: Noise, n: int) -> Floats:
    """Shaped (records, p, n), in the data's unit. `ordered` holds each channel's sorted values."""
    size = fft.next_fast_len(max(n, 2 * model.memory), real=True)
    x = _periodic(model, noise, size)
    levels = (_quantiles(ordered, size) - model.mean[:, None]) / model.spread[:, None]
    wanted = fft.rfft(x)
    for _ in range(_ROUNDS):
        # One turn for all the channels keeps their cross-spectra.
        turns = (wanted.conj() * fft.rfft(_by_rank(x, levels))).sum(axis=1, keepdims=True)
        sizes = np.abs(turns)
        x = fft.irfft(wanted * np.divide(turns, sizes, np.ones_like(turns), where=sizes > 0), size)
    return _by_rank(x[..., :n], _quantiles(ordered, n))


def _periodic(model: CrossSpectrum, noise: Noise, size: int) -> Floats:
    """Its end fades into its start, since the FFT would take a jump there for signal."""
    overlap = model.memory
    x, fade = model.generate(noise, size + overlap), crossfade(2 * overlap)
    x[..., :overlap] = x[..., :overlap] * fade[:overlap] + x[..., size:] * fade[overlap:]
    return x[..., :size]


def _by_rank(x: Floats, levels: Floats) -> Floats:
    placed = np.empty(x.shape)
    np.put_along_axis(placed, x.argsort(axis=-1), levels[None], axis=-1)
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
