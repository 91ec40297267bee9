"""All that is shown of one channel's tails."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mardia_core.arrays import Floats, Ints
from mardia_core.stats.surrogates import Surrogates
from mardia_core.tails.laws import FittedLaw, law_of
from mardia_core.tails.levels import levels_of, mean_and_spread, usable

RARITIES = (20, 100, 1000, 10_000, 100_000, 1_000_000)
SIGMAS = (2, 3, 4)
BAND_AT = np.arange(0, 121) / 20  # standard deviations from the mean
_POINTS = 90  # on each tail's curve


@dataclass(frozen=True, eq=False)
class Tails:
    """Arrays that begin with an axis of 2 hold the lower tail, and then the upper.

    `levels` is what `levels_of` gives for the `RARITIES`. `curve` holds the values that the
    `shares` of the samples reach. Gaussian records with the same spectrum pass the levels
    `BAND_AT` at a rate between the two rows of `band`, 95 times in 100. `crossings` counts the
    outward ones of each of the `SIGMAS`, and `rice` is what Rice's formula expects.
    """

    name: str
    unit: str
    view: str
    values: Floats
    n: int
    mean: float
    spread: float
    skewness: float
    excess_kurtosis: float
    crest_factor: float
    levels: Floats
    gaussian_passed: Ints
    shares: Floats
    curve: Floats
    band: Floats
    crossings: Ints
    rice: Floats
    law: FittedLaw


def tails_of(values: Floats, name: str, unit: str, view: str, seed: int) -> Tails:
    known = usable(values, name)
    (mean, spread), n = mean_and_spread(known), known.size
    ordered, z, shares = np.sort(known), (known - mean) / spread, tuple(1 / r for r in RARITIES)
    levels = levels_of(known, shares)
    ranks = np.unique(np.geomspace(1, n // 2, _POINTS).astype(int))
    below = np.searchsorted(ordered, levels[3])
    crossings, rice = _crossings((values - mean) / spread)
    skewness, excess_kurtosis, crest_factor = shape_figures(z)
    return Tails(
        name=name,
        unit=unit,
        view=view,
        values=values,
        n=n,
        mean=mean,
        spread=spread,
        skewness=skewness,
        excess_kurtosis=excess_kurtosis,
        crest_factor=crest_factor,
        levels=levels,
        gaussian_passed=np.array([below[0], n - below[1]]),
        shares=ranks / (n + 1),
        curve=np.array([ordered[ranks - 1], ordered[n - ranks]]),
        band=_band(z, seed),
        crossings=crossings,
        rice=rice,
        law=law_of(known, levels[..., 1:3], shares[1:3]),
    )


def shape_figures(z: Floats) -> tuple[float, float, float]:
    """Of standardized values: SciPy's skewness and excess kurtosis, and the crest factor."""
    squares = z * z
    return (
        float(squares @ z / z.size),
        float(squares @ squares / z.size - 3),
        float(np.abs(z).max()),
    )


def passes(tails: Tails, level: float) -> tuple[int, float]:
    """How many samples lie beyond a level, and how many would under the Gaussian law."""
    beyond = tails.values > level if level >= tails.mean else tails.values < level
    return int(beyond.sum()), float(tails.n * ndtr(-abs(level - tails.mean) / tails.spread))


def _band(z: Floats, seed: int) -> Floats:
    def rates(batch: Floats) -> Floats:
        bins = (
            (batch[:, 0] / BAND_AT[1] + BAND_AT.size).clip(0, 2 * BAND_AT.size - 1).astype(np.intp)
        )
        counts = np.array([np.bincount(row, minlength=2 * BAND_AT.size) for row in bins])
        # Each surrogate has two tails, which under the Gaussian law are alike.
        outward = np.stack([counts[:, BAND_AT.size - 1 :: -1], counts[:, BAND_AT.size :]], axis=1)
        return np.asarray(np.cumsum(outward[..., ::-1], axis=-1)[..., ::-1] / bins.shape[1])

    draws = 100 if z.size <= 20_000 else 20
    drawn = Surrogates(z[None], np.random.default_rng([seed, 0x7A11]), padded=True).measure(
        rates, draws
    )
    ordered, outside = np.sort(drawn.reshape(2 * draws, -1), axis=0), draws // 20
    return np.asarray(ordered[[outside - 1, -outside]])


def _crossings(z: Floats) -> tuple[Ints, Floats]:
    """Between neighbors that are both there."""

    def outward(series: Floats, level: float) -> int:
        return int(np.count_nonzero((series[:-1] <= level) & (series[1:] > level)))

    counts = [[outward(side, sigma) for sigma in SIGMAS] for side in (-z, z)]
    return np.array(counts), outward(z, 0) * np.exp(-np.square(SIGMAS) / 2)
