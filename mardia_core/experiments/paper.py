"""The paper's experiments, its printed results, and how ours compare."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mardia_core.arrays import Floats
from mardia_core.experiments.engine import Experiment, sweep
from mardia_core.experiments.rates import wilson_interval
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.copulas import CopulaProcess
from mardia_core.processes.detection import DetectionProcess
from mardia_core.processes.noise import Noise
from mardia_core.stats.kurtosis import gaussian_kurtosis

ALPHAS = (0.05, 0.10)
TABLE_RECORDS = 2000
COPULAS = {"gaussian": 0.8, "clayton": 2.0, "gumbel": 5.0}
# Table 1 as printed: for B̂₁ iid, B̂₁ and B̂₂, the rates at 5% and at 10%.
PRINTED = {
    "gaussian": ((0.1660, 0.2460), (0.0450, 0.0730), (0.0480, 0.0801)),
    "clayton": ((0.1011, 0.1651), (0.1060, 0.1701), (0.9890, 0.9920)),
    "gumbel": ((0.1189, 0.1930), (0.0390, 0.0860), (0.9920, 0.9960)),
}
_VARIANTS = (
    *(CopulaProcess(family, theta) for family, theta in COPULAS.items()),
    *(CopulaProcess(f, COPULAS[f], construction="frailty") for f in ("clayton", "gumbel")),
)
_COMPARISONS = len(_VARIANTS) * len(PAPER_TESTS) * len(ALPHAS)


@dataclass(frozen=True)
class Estimate:
    rate: float
    low: float
    high: float
    agrees: bool


@dataclass(frozen=True)
class TableRow:
    """One printed rate, and ours under each construction that exists for the family."""

    family: str
    test: str
    alpha: float
    printed: float
    ours: dict[str, Estimate]


def table_experiment(seed: int) -> Experiment:
    return Experiment(_VARIANTS, records=TABLE_RECORDS, seed=seed)


def detection_experiment(seed: int) -> Experiment:
    return sweep(DetectionProcess(), "snr_db", np.linspace(-20, 20, 300), records=500, seed=seed)


def compare_with_table(tally: Tally) -> list[TableRow]:
    rows = []
    for family, by_test in PRINTED.items():
        for test, by_alpha in zip(PAPER_TESTS, by_test, strict=True):
            for alpha, printed in zip(ALPHAS, by_alpha, strict=True):
                ours = {
                    variant.construction: _estimate(tally.of(test, index).pvalue <= alpha, printed)
                    for index, variant in enumerate(_VARIANTS)
                    if variant.family == family
                }
                rows.append(TableRow(family, test, alpha, printed, ours))
    return rows


def _estimate(rejected: np.ndarray, printed: float) -> Estimate:
    """Agreement allows for both Monte Carlo errors, and for the number of cells compared."""
    rate, done = float(rejected.mean()), rejected.size
    pooled = (rate * done + printed * TABLE_RECORDS) / (done + TABLE_RECORDS)
    error = np.sqrt(pooled * (1 - pooled) * (1 / done + 1 / TABLE_RECORDS))
    agrees = abs(rate - printed) <= -ndtri(0.025 / _COMPARISONS) * error
    low, high = wilson_interval(rejected.sum(), done)
    return Estimate(rate, float(low), float(high), bool(agrees))


@dataclass(frozen=True)
class UnequalPair:
    """Independent Gaussian AR(1) channels with different coefficients: where the misprint shows."""

    first: float = 0.8
    second: float = -0.8
    n: int = 1000

    @property
    def channels(self) -> int:
        return 2

    def generate(self, noise: Noise) -> Floats:
        pair = enumerate((self.first, self.second))
        return np.hstack([ARProcess(ar, self.n).generate(noise, row) for row, ar in pair])

    def predicted_means(self) -> tuple[float, float]:
        """E[B] from the true correlations, by the corrected formula and by the printed one."""
        lags, k, n = np.arange(1, self.n), gaussian_kurtosis(2), self.n
        a, d = self.first**lags, self.second**lags
        corrected = 2 * (a**2 + d**2) + (a + d) ** 2
        printed = 6 * (a**2 + d**2) - 4 * a * d
        means = [k - 2 * k / n - 4 / n**2 * (n - lags) @ q1 for q1 in (corrected, printed)]
        return float(means[0]), float(means[1])


def misprint_experiment(pair: UnequalPair, seed: int) -> Experiment:
    return Experiment((pair,), tests=("joint_iid",), records=20_000, seed=seed)


def running_mean(statistic: Floats) -> tuple[Floats, Floats, Floats]:
    """At some record counts: the count, the mean so far, and its 95% margin."""
    counts = np.unique(np.geomspace(2, statistic.size, 200).round().astype(int))
    means = np.cumsum(statistic)[counts - 1] / counts
    return counts, means, ndtri(0.975) * statistic.std(ddof=1) / np.sqrt(counts)
