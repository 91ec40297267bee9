"""The views in which a source is looked for, and its signal and pattern once it is found."""

from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats, complete_rows
from mardia_core.signal_tools.projections import contrast, whitener
from mardia_core.signal_tools.steadying import Steady
from mardia_core.stats.innovations import fit_autoregression, whitened_innovations, with_past
from mardia_core.stats.samples import in_place
from mardia_core.stats.views import floor_noise

_FEWEST_ROWS = 40
_ROWS_A_CHANNEL = 4  # so that each half has twice as many samples as channels
_CARRIES = 0.5  # of the strongest channel's share in a source's power


class View(NamedTuple):
    """`series` are whitened, and `mixing` gives their directions as weights of the channels.

    A filter has spread each sample over `reach` others on each side.
    """

    series: Floats
    mixing: Floats
    reach: int = 0

    def without(self, direction: Floats) -> "View":
        others = np.linalg.svd(direction[None])[2][1:]
        return View(others @ self.series, others @ self.mixing, self.reach)

    def halves(self) -> list[tuple[Floats, Floats]]:
        """One to search and one to test, both ways round.

        The search stays out of reach of the test, or it could choose a spike for the first sample.
        """
        first, second = np.array_split(self.series, 2, axis=1)
        gap = min(self.reach, first.shape[1] // 2)
        return [(first[:, : first.shape[1] - gap], second), (second[:, gap:], first)]


def rows_needed(channels: int) -> int:
    return max(_FEWEST_ROWS, _ROWS_A_CHANNEL * channels)


def values_view(x: Floats, floor: Floats, seed: int) -> View:
    """Of the complete rows of centered channels."""
    values = x[:, complete_rows(x)]
    mixing = whitener(values)
    # Whitening would otherwise lift the rounding, or what a filter removed, and find that.
    return View(mixing @ (values + floor[:, None] * floor_noise(seed, values.shape)), mixing)


def steady_view(steady: Steady | None, floor: Floats, seed: int) -> View | None:
    """Without the ends, where the filter's own error would pass for a source."""
    if steady is None:
        return None
    inner = steady.values[:, steady.reach : -steady.reach]
    if complete_rows(inner).sum() < rows_needed(len(inner)):
        return None
    view = values_view(inner - np.nanmean(inner, axis=1, keepdims=True), floor, seed)
    return view._replace(reach=steady.reach) if len(view.series) > 1 else None


def innovations_view(x: Floats, values: View) -> View | None:
    kept = complete_rows(x)
    mask = None if kept.all() else kept
    if not len(coefficients := fit_autoregression(in_place(values.series, mask), mask)):
        return None
    innovations, onward = whitened_innovations(in_place(values.series, mask), coefficients, mask)
    if len(innovations) < 2 or with_past(kept, len(coefficients)).sum() < _FEWEST_ROWS:
        return None
    return View(innovations, onward @ values.mixing)


def carrying_rows(pattern: Floats) -> list[int]:
    """The channels in which a source is strongest, in that order."""
    power = pattern**2
    return [row for row in np.argsort(-power).tolist() if power[row] >= _CARRIES * power.max()]


def source_of(weights: Floats, x: Floats, steady: Steady | None) -> tuple[Floats, Floats]:
    """The signal of this sum of the centered channels, and how much of it each channel holds.

    Drift would bend that regression, so it is left out if the sum is less Gaussian without it.
    """
    kept = complete_rows(x)
    copies = [x] if steady is None else [x, steady.values]
    copy = max(copies, key=lambda one: float(contrast(weights @ one[:, kept])))
    signal = weights @ copy
    return signal, copy[:, kept] @ signal[kept] / (signal[kept] @ signal[kept] or 1)
