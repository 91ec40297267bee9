"""How far each channel is from the Gaussian shape, on one scale on which causes add up."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.signal_tools.residuals import standardized
from mardia_core.stats.lag_sums import autocorrelation

_CAP = 3  # standard deviations; without it, heavy tails alone would make the skewness large
_LOOKED_AT = 2**15  # samples, which fix the color well enough
_CLEAR = 0.15  # a smaller correlation is mostly the estimate's own noise


@dataclass(frozen=True, eq=False)
class Shape:
    """One value a channel. The scores are in standard errors, which allow for the color.

    For a mild departure `tails` is the logarithm of the kurtosis over 3. It comes from Geary's
    ratio of the mean size to the standard deviation, so one wild sample can't outweigh the rest.
    """

    kurtosis: Floats
    skewness: Floats
    tails: Floats
    lean: Floats
    tails_score: Floats
    lean_score: Floats
    effective_n: Floats

    def change_to(self, after: "Shape") -> Floats:
        """The tails count either way, since a cause may have been masking light ones."""
        return np.abs(self.tails - after.tails) + (self.lean - after.lean).clip(0)


def shape_of(x: Floats, rows: Bools | None = None, color: Floats | None = None) -> Shape:
    """`color` is what `color_of` gives; without it the samples count as independent."""
    z = x.astype(np.float32) if rows is None else x.compress(rows, axis=1).astype(np.float32)
    n = z.shape[1]

    def mean(one: Floats, other: Floats) -> Floats:
        return np.vecdot(one, other).astype(float) / n

    z -= z.mean(axis=1, keepdims=True)
    z /= np.maximum(np.abs(z).max(axis=1, keepdims=True), 1e-30)
    z /= np.maximum(np.sqrt(mean(z, z)), 1e-30)[:, None]
    squares, capped = z * z, z.clip(-_CAP, _CAP)
    kurtosis = np.maximum(mean(squares, squares), 1)
    cubed, fourth = np.ones((2, len(z))) if color is None else color
    capped -= capped.mean(axis=1, keepdims=True)
    odd = capped * (capped * capped - 3 * mean(capped, capped)[:, None].astype(np.float32))
    lean = odd.mean(axis=1).astype(float)
    return Shape(
        kurtosis=kurtosis,
        skewness=mean(squares, z),
        tails=-8 * np.log(np.maximum(np.abs(z).mean(axis=1), 1e-9) * np.sqrt(np.pi / 2)),
        lean=np.log1p(lean**2 / 2),
        tails_score=np.log(kurtosis / 3) * np.sqrt(n / fourth * 9 / 24),
        lean_score=lean / np.sqrt(np.maximum(mean(odd, odd) - lean**2, 1e-18)) * np.sqrt(n / cubed),
        effective_n=n / fourth,
    )


def color_of(x: Floats, rows: Bools) -> tuple[Floats, int]:
    """How many times color multiplies the variance of each channel's skewness, and of its kurtosis.

    Also returns the lag by which the slowest channel has forgotten its size.
    """
    first = int(rows.argmax())
    x, rows = x[:, first : first + _LOOKED_AT], rows[first : first + _LOOKED_AT]
    series, lags = np.where(rows, standardized(x, rows), 0), max(1, rows.size // 4)
    sizes = [np.abs(autocorrelation(s, lags)[1:]) if s.any() else np.zeros(lags) for s in series]
    squares = np.square(sizes)
    clear = np.cumsum(squares * (squares > _CLEAR**2), axis=1)
    forgotten = np.argmax(clear + 0.5 >= 0.8 * (clear[:, -1:] + 0.5), axis=1).max()
    factors = 1 + 2 * np.array([np.sum(squares * sizes, axis=1), np.sum(squares**2, axis=1)])
    return factors, 3 * int(forgotten) + 2
