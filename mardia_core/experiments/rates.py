"""Rejection counts so far, and what they say about the rates."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Floats, Ints
from mardia_core.text import Summarized, level, plain_table


def wilson_interval(
    successes: Ints | Floats, trials: int, confidence: float = 0.95
) -> tuple[Floats, Floats]:
    z = ndtri(0.5 + confidence / 2)
    center = (successes + z**2 / 2) / (trials + z**2)
    half = z * np.sqrt(successes * (trials - successes) / trials + z**2 / 4) / (trials + z**2)
    return np.clip(center - half, 0, 1), np.clip(center + half, 0, 1)


@dataclass(frozen=True, repr=False, eq=False)
class RejectionRates(Summarized):
    """How often each test has rejected so far. The arrays are shaped (tests, values).

    Attributes
    ----------
    parameter, values
        The field of the process that is swept, and the values that it takes.
    tests, labels
        The tests' names, and how they are shown.
    rejections, rate
        The number of records that were rejected at `alpha`, and their share.
    low, high
        The ends of the rate's 95% Wilson interval.
    done, total
        How many records each value has had, and will have.

    Examples
    --------
    >>> from mardia_core import ARProcess, simulate
    >>> *_, rates = simulate(ARProcess(), "ar", [0.9], tests=["marginal_iid"], records=200, rng=0)
    >>> rates.done, bool(rates.low[0, 0] > 0.05)
    (200, True)
    """

    parameter: str | None
    values: tuple[float, ...]
    tests: tuple[str, ...]
    labels: tuple[str, ...]
    alpha: float
    rejections: Ints
    done: int
    total: int

    @property
    def rate(self) -> Floats:
        return self.rejections / self.done

    @property
    def low(self) -> Floats:
        return wilson_interval(self.rejections, self.done)[0]

    @property
    def high(self) -> Floats:
        return wilson_interval(self.rejections, self.done)[1]

    def summary(self) -> str:
        rate, low, high = self.rate, self.low, self.high
        cells = np.vectorize("{:.3f} [{:.3f}, {:.3f}]".format)(rate, low, high).T.tolist()
        settings = [f"{value:g}" for value in self.values] or [""]
        rows = [(setting, *row) for setting, row in zip(settings, cells, strict=True)]
        return (
            f"Rejection rates at {level(self.alpha)}, {self.done:,} of {self.total:,} records\n"
            + plain_table((self.parameter or "", *self.labels), rows)
        )


def first_reaching(rates: RejectionRates, share: float) -> list[float]:
    """For each test, the first swept value at which it rejects that share, or NaN."""
    return [rates.values[row.argmax()] if row.any() else np.nan for row in rates.rate >= share]
