"""In which band a recording is impulsive: a kurtogram, with surrogates for its significance."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Bools, Floats, Ints, Progress, Seed
from mardia_core.clocks.frequencies import frequencies
from mardia_core.errors import InputError
from mardia_core.parallel import blocks, stream
from mardia_core.preparation.prepared import Prepared, rate_of
from mardia_core.stats.samples import as_samples
from mardia_core.stats.surrogates import ROTATIONS
from mardia_core.stats.views import Views, choose_views, floor_noise
from mardia_core.text import Summarized, count, exact_percent, p_equals

_FEWEST_BINS = 48
_MOST_HALVINGS = 8
_FILL = 0.1
_BATCH_VALUES = 2**17
# Drawing stops once so many surrogates have a band as bursty as the record's best, and its p-value
# is so many times alpha. That is the rule of Besag and Clifford.
_ENOUGH, _PLAINLY = 12, 4


@dataclass(frozen=True, repr=False, eq=False)
class BandScan(Summarized):
    """What `scan_bands` found. Each array has one entry for each band.

    Attributes
    ----------
    low, high
        The band's edges, in Hz, or in cycles a recorded sample if there is no rate.
    kurtosis
        The excess kurtosis of the band's complex envelope, averaged over the channels. It is 0 for
        Gaussian noise.
    pvalue, flagged, floor
        The p-value allows for all the bands. Where it equals `floor`, it is an upper bound.
    score
        How far the kurtosis lies from that of the surrogates.
    best
        The index of the flagged band with the highest score, or None.

    Examples
    --------
    >>> bands = scan_bands(np.random.default_rng(0).normal(size=4000), sample_rate=100, rng=0)
    >>> bands.best is None, float(bands.high.max())
    (True, 50.0)
    """

    low: Floats
    high: Floats
    kurtosis: Floats
    pvalue: Floats
    flagged: Bools
    best: int | None
    score: Floats
    alpha: float
    floor: float
    sample_rate: float | None
    _innovations: Floats = field(repr=False)

    @property
    def headline(self) -> str:
        bands = count(self.low.size, "band")
        if self.best is None:
            return f"No evidence of bursts in any of {bands}, at {exact_percent(self.alpha)}."
        pvalue = float(self.pvalue[self.best])
        where = f"from {band_name(self, self.best)}" if self.best else "over the whole spectrum"
        return (
            f"Bursts stand out most {where} ({p_equals(pvalue, bound=pvalue <= self.floor)}, "
            f"allowing for all the bands); {self.flagged.sum():,} of {bands} flagged."
        )

    def summary(self) -> str:
        return self.headline


def band_name(scan: BandScan, index: int) -> str:
    return frequencies([scan.low[index], scan.high[index]], scan.sample_rate, 4, " to ")


def innovations_of(scan: BandScan) -> Floats:
    return scan._innovations


def scan_bands(
    x: ArrayLike | Prepared,
    *,
    sample_rate: float | None = None,
    alpha: float = 0.05,
    rng: Seed = None,
    progress: Progress | None = None,
) -> BandScan:
    """Look for bursts in frequency bands of every width.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    sample_rate
        In Hz, for an array.
    alpha
        The chance that a Gaussian record gets any flag.
    rng
        A seed or a NumPy Generator.
    progress
        Called with the share that is done.

    Returns
    -------
    BandScan
        Each band's kurtosis and p-value. Only heavy tails are flagged.

    Notes
    -----
    The bands are cut from the innovations. They overlap by half, and halve in width up to eight
    times. Each one's kurtosis is standardized by phase-randomized surrogates, and ranked among
    their highest over all the bands. Drawing stops early if no band comes near a flag.

    References
    ----------
    Antoni, "Fast Computation of the Kurtogram for the Detection of Transient Faults", Mechanical
    Systems and Signal Processing 21(1), 2007.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=8000)
    >>> x[4000:4100] += 1.5 * np.sin(2 * np.pi * 0.2 * np.arange(100))
    >>> bands = scan_bands(x, rng=0)
    >>> bool(bands.low[bands.best] < 0.2 < bands.high[bands.best])
    True
    """
    alpha, seed = between("alpha", alpha, 1e-4, 1), root_seed(rng)
    rate = rate_of(x, sample_rate)
    step = x.step if isinstance(x, Prepared) else 1 / (rate or 1)
    return bands_of(choose_views(as_samples(x), seed), rate, step, alpha, seed, progress)


def bands_of(
    views: Views,
    rate: float | None,
    step: float,
    alpha: float,
    seed: int,
    progress: Progress | None,
) -> BandScan:
    z = list(views.series.values())[-1]
    n = z.shape[1]
    if n < 4 * _FEWEST_BINS:
        raise InputError(
            f"Bands need at least {4 * _FEWEST_BINS} samples of innovations, and there are {n:,}. "
            "Use a longer stretch."
        )
    halvings = min(_MOST_HALVINGS, int(np.log2(n / 2 / _FEWEST_BINS)))
    ring = _as_a_ring(z)
    # Whitening can leave a hole, where the arithmetic's own errors would show. Noise fills it.
    ring += _FILL * floor_noise([seed, 0xBA2D], ring.shape)
    spectrum, n = fft.rfft(ring)[:, 1:].astype(np.complex64), ring.shape[1]
    draws = max(199 if z.size < 2e5 else 99, math.ceil(4 / alpha) - 1)
    rng = np.random.default_rng([seed, 0xBA2D5])

    found = [_kurtoses(spectrum[None], halvings)]
    batches = blocks(draws, _BATCH_VALUES // z.size)
    seeds = rng.integers(2**63, size=len(batches))

    def batch(index: int) -> Floats:
        size = batches[index].stop - batches[index].start, spectrum.shape[1]
        turns = np.random.default_rng(seeds[index]).integers(256, size=size, dtype=np.uint8)
        return _kurtoses(spectrum * ROTATIONS.take(turns)[:, None], halvings)

    next_look = 2 * _ENOUGH
    for done, measured in enumerate(stream(batch, range(len(batches)), threaded=z.size < 2**24), 1):
        found.append(measured)
        if progress:
            progress(done / len(batches))
        if (drawn := batches[done - 1].stop) >= next_look:
            next_look = drawn + drawn // 4
            best_pvalue = _pvalues(np.concatenate(found)).min()
            if best_pvalue > max(_ENOUGH / (drawn + 1), _PLAINLY * alpha):
                break
    if progress:
        progress(1.0)
    kurtosis = np.concatenate(found).astype(float)
    pvalue = _pvalues(kurtosis)
    logs = np.log(kurtosis)
    score = (logs[0] - logs[1:].mean(axis=0)) / (logs[1:].std(axis=0) + 1e-12)
    flagged = pvalue <= alpha
    starts, widths = np.array(
        [(s, w) for w, ss in _grid(spectrum.shape[1], halvings) for s in ss]
    ).T
    low, high = (np.minimum(edge / n, 0.5) / step for edge in (starts, starts + widths + 1))
    best = int(np.argmax(np.where(flagged, score, -np.inf))) if flagged.any() else None
    floor = 1 / len(kurtosis)
    return BandScan(
        low=low,
        high=high,
        kurtosis=kurtosis[0] - 2,
        pvalue=pvalue,
        flagged=flagged,
        best=best,
        score=score,
        alpha=alpha,
        floor=floor,
        sample_rate=rate,
        _innovations=z,
    )


def _pvalues(kurtosis: Floats) -> Floats:
    """For each band of the first row, which is the record, allowing for all the bands."""
    # The reciprocal is nearly symmetric, so that narrow bands don't take all the maxima.
    even = -1 / kurtosis
    pooled = (even - even.mean(axis=0)) / (even.std(axis=0) + 1e-12)
    highest = np.sort(pooled.max(axis=1))
    return np.asarray((len(highest) - np.searchsorted(highest, pooled[0])) / len(highest))


def _as_a_ring(z: Floats) -> Floats:
    """The end faded into the start at constant power. A jump there would ring in any faint band."""
    overlap = min(z.shape[1] // 8, 256)
    angle = np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, overlap)) ** 2
    ring = z[:, :-overlap].copy()
    ring[:, :overlap] = np.sin(angle) * z[:, :overlap] + np.cos(angle) * z[:, -overlap:]
    return ring


@lru_cache(maxsize=8)
def _grid(bins: int, halvings: int) -> list[tuple[int, Ints]]:
    """Each width in bins, with the first bins of its bands."""
    return [
        (bins >> k, np.linspace(0, bins - (bins >> k), 2 ** (k + 1) - 1).round().astype(int))
        for k in range(halvings + 1)
    ]


def _kurtoses(spectra: np.ndarray, halvings: int) -> Floats:
    """From (batch, p, bins) to (batch, bands)."""
    found = []
    for width, starts in _grid(spectra.shape[-1], halvings):
        # Soft edges keep a burst short, and a line outside the band out of it.
        taper = np.minimum(1, 1.5 * np.sin(np.pi * (np.arange(width) + 0.5) / width))
        pieces = np.lib.stride_tricks.sliding_window_view(spectra, width, axis=-1)[..., starts, :]
        pieces *= taper.astype(np.float32)
        envelope = fft.ifft(pieces, fft.next_fast_len(width), norm="ortho", overwrite_x=True)
        power = envelope.real**2 + envelope.imag**2
        power /= power.mean(axis=-1, keepdims=True) + 1e-30
        found.append((np.vecdot(power, power) / power.shape[-1]).mean(axis=1))
    return np.maximum(np.concatenate(found, axis=-1), 1)
