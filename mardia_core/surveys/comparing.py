"""How two channels differ in level and shape, with intervals that allow for correlation."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from mardia_core.analysis.wording import Table
from mardia_core.arrays import Floats
from mardia_core.preparation.prepared import Prepared
from mardia_core.tails.levels import mean_and_spread, usable
from mardia_core.text import figure, listing

_BLOCKS = 12  # few, so that each is long beside the signal's memory
_NAMES = ("level", "skewness", "kurtosis")


class Difference(NamedTuple):
    """The second less the first, with its 95% interval. For the level it is their ratio."""

    measure: str
    first: float
    second: float
    change: float
    low: float
    high: float

    @property
    def clear(self) -> bool:
        return not self.low <= (self.measure == "level") <= self.high


def differences(first: Prepared, second: Prepared) -> list[Difference]:
    """Of the first channel of each."""
    (a, a_variance), (b, b_variance) = _jackknife(first), _jackknife(second)
    reach = stdtrit(_BLOCKS - 1, 0.975) * np.sqrt(a_variance + b_variance)
    found = np.column_stack([a, b, b - a, b - a - reach, b - a + reach])
    found[0] = np.exp(found[0])
    return [Difference(name, *row) for name, row in zip(_NAMES, found.tolist(), strict=True)]


def _jackknife(data: Prepared) -> tuple[Floats, Floats]:
    """Log RMS, skewness and kurtosis, and their variances from leaving out each block in turn."""
    known = usable(data.tested[:, 0], data.names[0])
    mean, spread = mean_and_spread(known)
    blocks = np.array_split((known - mean) / spread, _BLOCKS)
    sums = np.array([[np.sum(block**power) for power in range(5)] for block in blocks])
    sums = np.vstack([sums.sum(axis=0), sums.sum(axis=0) - sums])
    m1, m2, m3, m4 = (sums[:, 1:] / sums[:, :1]).T
    variance = np.maximum(m2 - m1**2, 1e-12)  # all that varies may lie in one block
    figures = np.column_stack(
        [
            np.log(spread) + np.log(variance) / 2,
            (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5,
            (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2,
        ]
    )
    return figures[0], (_BLOCKS - 1) * figures[1:].var(axis=0)


def comparison_sentence(found: list[Difference]) -> str:
    def said(one: Difference) -> str:
        if one.measure == "level":
            return f"its level is {figure(one.change)} times that of A"
        return f"its {one.measure} is {one.second:.2f} against {one.first:.2f}"

    if clear := [said(one) for one in found if one.clear]:
        return f"B differs from A: {listing(clear)}."
    return "No difference in level, skewness or kurtosis is larger than its own uncertainty."


def comparison_table(found: list[Difference]) -> Table:
    def change(one: Difference, value: float) -> str:
        return f"× {figure(value)}" if one.measure == "level" else f"{value:+.2f}"

    rows = [
        (
            one.measure.capitalize() + " (RMS)" * (one.measure == "level"),
            *(
                f"{v:.4g}" if one.measure == "level" else f"{v:.2f}"
                for v in (one.first, one.second)
            ),
            change(one, one.change),
            f"{change(one, one.low)} to {change(one, one.high)}",
        )
        for one in found
    ]
    marked = tuple(index for index, one in enumerate(found) if one.clear)
    return Table(("", "A", "B", "From A to B", "95% interval"), rows, marked)
