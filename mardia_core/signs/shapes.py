"""How far each channel, and each pair, is from the Gaussian shape."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, ndtri

from mardia_core.arrays import Bools, Floats
from mardia_core.signs.residuals import standardized
from mardia_core.stats.lag_sums import autocorrelation
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.whitening import whiten_batch

_RISK = 2e-3
_MOST_PAIRED = 10


@dataclass(frozen=True, eq=False)
class Shape:
    """One value a channel. The scores are in standard errors, which allow for the color.

    `tails` and `lean` measure the excess on one scale, on which causes add up. For a mild departure
    `tails` is the logarithm of the kurtosis over 3. It comes from Geary's ratio of the mean size to
    the standard deviation, so that one wild sample can't outweigh all the others.
    """

    kurtosis: Floats
    skewness: Floats
    tails: Floats
    lean: Floats
    tails_score: Floats
    lean_score: Floats
    effective_n: Floats

    @property
    def bound(self) -> float:
        """The score that a Gaussian record seldom passes in any channel."""
        return float(-ndtri(_RISK / 2 / self.kurtosis.size))


def shape_of(x: Floats, rows: Bools, color: Floats | None = None) -> Shape:
    """`color` is what `color_of` gives; without it the samples count as independent."""
    z = standardized(x.compress(rows, axis=1), np.ones(rows.sum(), dtype=bool))
    n, squares = z.shape[1], z * z
    kurtosis = np.maximum(np.mean(squares * squares, axis=1), 1)
    cubed, fourth = np.ones((2, len(z))) if color is None else color
    # Capped, since heavy tails alone make the plain skewness large.
    capped = z.clip(-3, 3)
    capped -= capped.mean(axis=1, keepdims=True)
    odd = capped * (capped * capped - 3 * np.mean(capped * capped, axis=1, keepdims=True))
    lean_score = odd.mean(axis=1) / np.maximum(odd.std(axis=1), 1e-9) * np.sqrt(n / cubed)
    tails_score = np.log(kurtosis / 3) * np.sqrt(n / fourth * 9 / 24)
    tails = -8 * np.log(np.maximum(np.abs(z).mean(axis=1), 1e-9) * np.sqrt(np.pi / 2))
    lean = np.log1p(odd.mean(axis=1) ** 2 / 2)
    skewness = np.mean(squares * z, axis=1)
    return Shape(kurtosis, skewness, tails, lean, tails_score, lean_score, n / fourth)


def excess_change(before: Shape, after: Shape, channels: Bools | bool = True) -> float:
    """How far the tails move, either way: a cause may have been masking light ones."""
    change = np.abs(before.tails - after.tails) + (before.lean - after.lean).clip(0)
    return float(np.mean(change * channels))


def excess_fall(before: Shape, after: Shape, channels: Bools | bool = True) -> float:
    fall = np.abs(before.tails) + before.lean - np.abs(after.tails) - after.lean
    return max(0.0, float(np.mean(fall * channels)))


def color_of(x: Floats, rows: Bools) -> tuple[Floats, int]:
    """How many times color multiplies the variance of each channel's skewness, and of its kurtosis.

    Also returns the lag by which the slowest channel has forgotten its size.
    """
    series = np.where(rows, standardized(x, rows), 0)[:, : 2**18]
    lags = series.shape[1] // 4
    sizes = [np.abs(autocorrelation(s, lags)[1:]) if s.any() else np.zeros(lags) for s in series]
    squares = np.square(sizes)
    clear = np.cumsum(squares * (squares > 0.15**2), axis=1)  # the rest is mostly estimation noise
    forgotten = np.argmax(clear + 0.5 >= 0.8 * (clear[:, -1:] + 0.5), axis=1).max()
    factors = 1 + 2 * np.array([np.sum(squares * sizes, axis=1), np.sum(squares**2, axis=1)])
    return factors, 3 * int(forgotten) + 2


def dependent_pair(
    x: Floats, rows: Bools, alone: Shape, suspects: Floats
) -> tuple[tuple[int, int], float] | None:
    """A pair that is far less Gaussian than any channel alone, and the size of its excess."""
    worst_alone = max(np.abs(alone.tails_score).max(), np.abs(alone.lean_score).max())
    chosen = sorted(np.argsort(-suspects)[:_MOST_PAIRED].tolist())
    z, pairs = (
        standardized(x, rows).compress(rows, axis=1)[:, : 2**17],
        list(combinations(chosen, 2)),
    )
    best, found = max(2.2 * worst_alone, -ndtri(_RISK / 10 / max(1, len(pairs)))), None
    for pair in pairs:
        n = alone.effective_n[list(pair)].min() * z.shape[1] / rows.sum()
        if n < 40 or abs(np.corrcoef(z[list(pair)])[0, 1]) > 1 - 1e-9:
            continue
        kurtosis, skewness = shape_statistics(whiten_batch(z[list(pair)]))
        tails = abs(np.log(kurtosis / 8))
        # Heavy tails widen the skewness's null about as their cube.
        lean = n * skewness / 8 / max(1, kurtosis / 8) ** 3
        score = max(tails * np.sqrt(n), -ndtri(max(chdtrc(4, lean), 1e-300)))
        if score > best:
            best, found = score, (pair, float(tails + np.log1p(skewness / 2)))
    return found
