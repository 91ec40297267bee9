"""How often the intervals of `tail_levels` hold the true level, and how near `fit_law` comes."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import signal

import mardia_core as mc
from benchmarks.tables import generators, print_table
from mardia_core.arrays import Floats

Rng = np.random.Generator
N, SHARES = 10_000, (0.01, 0.001)
_RUN_IN = 500


def _colored(drive: Floats, *ar: float) -> Floats:
    return np.asarray(signal.lfilter([1], [1, *(-a for a in ar)], drive)[..., _RUN_IN:])


def _garch(rng: Rng, shape: tuple[int, int]) -> Floats:
    x, variance = rng.normal(size=shape), np.ones(shape[0])
    for t in range(1, shape[1]):
        variance = 0.05 + 0.1 * x[:, t - 1] ** 2 + 0.85 * variance
        x[:, t] *= np.sqrt(variance)
    return x[:, _RUN_IN:]


PROCESSES: dict[str, Callable[[Rng, tuple[int, int]], Floats]] = {
    "Gaussian, AR 0.95": lambda g, shape: _colored(g.normal(size=shape), 0.95),
    "Gaussian, a resonance": lambda g, shape: _colored(g.normal(size=shape), 1.6, -0.96),
    "Student 4, AR 0.7": lambda g, shape: _colored(g.standard_t(4, shape), 0.7),
    "Lognormal, AR 0.9": lambda g, shape: np.exp(0.3 * _colored(g.normal(size=shape), 0.9)),
    "GARCH": _garch,
}


def records_of(name: str, records: int, purpose: str = "") -> Floats:
    return PROCESSES[name](next(generators(name + purpose, 1)), (records, N + _RUN_IN))


@cache
def true_levels(name: str) -> Floats:
    """From four million other samples, shaped (2, shares)."""
    return np.quantile(records_of(name, 400, " truth"), [SHARES, 1 - np.array(SHARES)])


def coverage(name: str, records: int) -> Floats:
    found = [mc.tail_levels(x, probabilities=SHARES) for x in records_of(name, records)]
    truth = true_levels(name)
    return np.mean([(one.low[0] <= truth) & (truth <= one.high[0]) for one in found], axis=0)


def law_errors(name: str, records: int) -> tuple[float, float]:
    """The median errors of the upper level at 1 in 1,000: the fitted law's, and the Gaussian's."""
    each = [
        (mc.fit_law(x).law.isf(0.001), x.mean() + 3.09 * x.std()) for x in records_of(name, records)
    ]
    fitted, gaussian = np.median(np.abs(np.array(each) / true_levels(name)[1, 1] - 1), axis=0)
    return float(fitted), float(gaussian)


def tails(records: int) -> None:
    def row(name: str) -> list[str]:
        covered = (f"{low:.0%} / {high:.0%}" for low, high in coverage(name, records // 2).T)
        return [name, *covered, *(f"{error:.1%}" for error in law_errors(name, records // 10))]

    print_table(
        f"Tails at N = {N:,}: coverage (lower / upper) in {records // 2} records, and the median "
        f"error at 1 in 1,000 in {records // 10}",
        ["Process", "Covered, 1 in 100", "1 in 1,000", "Error of `fit_law`", "Of the Gaussian"],
        map(row, PROCESSES),
    )
