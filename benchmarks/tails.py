"""The tails: the intervals' coverage, false alarms, and how near the advised law comes."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import signal, stats

import mardia_core as mc
from benchmarks.tables import generators, print_table
from mardia_core.arrays import Floats
from mardia_core.tails.counts import color_of
from mardia_core.tails.levels import Ranked
from mardia_core.tails.profile import tails_of
from mardia_core.tails.rarity import at_rarity, plain_departure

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
    "Gaussian, AR 0.995": lambda g, shape: mc.ar_process(0.995, N, records=shape[0], rng=g),
}
COLORS = {"White": (0.0,), "AR 0.9": (0.9,), "A resonance": (1.6, -0.96), "AR 0.99": (0.99,)}
LAWS = {
    "Weibull 2": stats.weibull_min(2, scale=7),
    "Gamma 3": stats.gamma(3),
    "Exponential": stats.expon(),
    "Lognormal 0.6": stats.lognorm(0.6),
    "Student 4": stats.t(4),
    "Laplace": stats.laplace(),
    "Gaussian": stats.norm(),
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


def false_alarms(color: str, n: int, records: int) -> Floats:
    """On Gaussian records, for each share: a count outside the band, and any word against them."""
    rng, found = next(generators(f"{color} {n}", 1)), []
    drawn = mc.ar_process(COLORS[color], n, records=records, rng=rng)
    first = tails_of(drawn[0], "x", "", "values")
    for x in drawn:
        # The findings don't depend on the fitted laws, which would take most of the time.
        profile = replace(first, ranked=Ranked(x), color=color_of(x), laws=first.laws[:1])
        for share in SHARES:
            one = at_rarity(profile, round(1 / share))
            outside = any(not tail.passes.is_usual for tail in one.sides)
            faulted = any(tail.is_wrong for tail in one.sides) or plain_departure(one) is not None
            found.append((outside, faulted))
    return np.asarray(np.reshape(found, (records, len(SHARES), 2)).mean(axis=0))


def advised_laws(name: str, a: float, n: int, records: int) -> list[str]:
    """The upper level at 1 in 1,000, for an AR(1) process that is bent to have this law."""
    law, rng = LAWS[name], next(generators(f"{name} {a} {n}", 1))
    gaussian = mc.ar_process(a, n, records=records, rng=rng)
    fitted = [mc.fit_law(law.isf(stats.norm.sf(x))) for x in gaussian]
    errors = np.abs([one.law.isf(0.001) / law.isf(0.001) - 1 for one in fitted])
    median, worst = np.quantile(errors, [0.5, 0.9])
    return [f"{median:.1%} / {worst:.0%}", f"{np.mean([one.fits for one in fitted]):.0%}"]


def tails(records: int) -> None:
    def of_a_process(name: str) -> list[str]:
        covered = (f"{low:.0%} / {high:.0%}" for low, high in coverage(name, records // 2).T)
        return [name, *covered, *(f"{error:.1%}" for error in law_errors(name, records // 20))]

    def of_a_color(color: str, n: int) -> list[str]:
        rates = false_alarms(color, n, records // 5)
        return [color, f"{n:,}", *(f"{band:.1%} / {words:.1%}" for band, words in rates)]

    def of_a_law(name: str) -> list[str]:
        cases = [(0.0, 1000), (0.0, N), (0.9, N)]
        return [name, *(cell for a, n in cases for cell in advised_laws(name, a, n, records // 50))]

    print_table(
        f"Tails at N = {N:,}: coverage (lower / upper) in {records // 2} records, and the median "
        f"error at 1 in 1,000 in {records // 20}",
        ["Process", "Covered, 1 in 100", "1 in 1,000", "Error of `fit_law`", "Of the Gaussian"],
        map(of_a_process, PROCESSES),
    )
    print_table(
        f"False alarms in {records // 5} Gaussian records: outside the band / faulted in words",
        ["Color", "N", "1 in 100", "1 in 1,000"],
        (of_a_color(color, n) for color in COLORS for n in (2000, N)),
    )
    print_table(
        f"The advised law at 1 in 1,000: median / 90% error in {records // 50} records",
        ["Law", "White, N = 1,000", "Fits", "White, N = 10,000", "Fits", "AR 0.9", "Fits"],
        map(of_a_law, LAWS),
    )
