"""Rejection counts so far, and what they say about the rates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Floats, Ints
from mardia_core.tables import plain_table
from mardia_core.text import Summarized, exact_percent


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
        return f"{rates_heading(self)}\n{plain_table(*rates_rows(self))}"


def rates_heading(rates: RejectionRates) -> str:
    alpha = exact_percent(rates.alpha)
    return f"Rejection rates at {alpha}, {rates.done:,} of {rates.total:,} records"


def rates_rows(rates: RejectionRates) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The header, and a row for each swept value."""
    with_interval = np.vectorize("{:.3f} [{:.3f}, {:.3f}]".format)
    cells = with_interval(rates.rate, rates.low, rates.high).T.tolist()
    settings = [f"{value:g}" for value in rates.values] or [""]
    rows = [(setting, *row) for setting, row in zip(settings, cells, strict=True)]
    return (rates.parameter or "", *rates.labels), rows


def rates_records(rates: RejectionRates) -> list[dict[str, Any]]:
    """One for each swept value and test."""
    settings = [{rates.parameter: value} for value in rates.values] if rates.parameter else [{}]
    columns = {"rejections": rates.rejections, "rate": rates.rate}
    columns |= {"low": rates.low, "high": rates.high}
    return [
        {**setting, "test": test, "alpha": rates.alpha, "records": rates.done}
        | {name: column[row, place].item() for name, column in columns.items()}
        for place, setting in enumerate(settings)
        for row, test in enumerate(rates.tests)
    ]


def read_off(rates: RejectionRates, places: Sequence[float], at: float) -> list[float]:
    """Each test's rate where its curve, drawn over `places`, passes `at`. NaN beyond its ends."""
    x, where = np.array(places), at
    if rates.parameter == "n":  # whose axis is logarithmic
        x, where = np.log(x), np.log(at)
    drawn = ~np.isnan(x)
    return [float(np.interp(where, x[drawn], row[drawn], np.nan, np.nan)) for row in rates.rate]


def first_reaching(rates: RejectionRates, share: float) -> list[float]:
    """For each test, the first swept value at which it rejects that share, or NaN."""
    return [rates.values[row.argmax()] if row.any() else np.nan for row in rates.rate >= share]
