"""The verdict and the published tests on the AR(1) records of the R Journal's RJ-2024-008."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from benchmarks.tables import generators, print_table
from mardia_core.arrays import Floats
from mardia_core.experiments.testing import TESTS, Batch, label_of
from mardia_core.stats.published import PUBLISHED

ALPHA = 0.05
RUN_IN = 500  # samples that the article discards
LAWS: dict[str, Callable[[np.random.Generator, int], Floats]] = {
    "Normal": lambda g, n: g.standard_normal(n),
    "Lognormal": lambda g, n: g.lognormal(size=n),
    "Student t₃": lambda g, n: g.standard_t(3, n),
    "χ²₁₀": lambda g, n: g.chisquare(10, n),
    "Gamma(7, 1)": lambda g, n: g.gamma(7, size=n),
    "Beta(7, 1)": lambda g, n: g.beta(7, 1, n),
}
# Innovations, N and the AR coefficient, with the rates in % that Table 1 of the article gives for
# Lobato-Velasco, Epps and Psaradakis-Vávra, each from 1,000 records. Cells without them are ours.
CELLS: dict[tuple[str, int, float], tuple[float, ...]] = {
    ("Normal", 100, -0.4): (4.1, 5.6, 5.2),
    ("Normal", 100, 0): (4.7, 6.2, 5.1),
    ("Normal", 100, 0.4): (3.5, 6.3, 5.0),
    ("Normal", 250, 0.4): (3.7, 6.3, 4.5),
    ("Normal", 250, 0.9): (),
    ("Lognormal", 100, -0.4): (100, 90.8, 100),
    ("Student t₃", 100, -0.4): (79.7, 24.3, 70.0),
    ("Student t₃", 100, 0): (90.2, 37.0, 85.1),
    ("Student t₃", 100, 0.4): (82.9, 24.8, 69.5),
    ("Student t₃", 250, 0.4): (98.3, 78.0, 96.0),
    ("χ²₁₀", 100, -0.4): (49.4, 26.7, 49.8),
    ("χ²₁₀", 100, 0): (77.0, 54.8, 80.4),
    ("χ²₁₀", 100, 0.4): (61.0, 36.0, 55.0),
    ("χ²₁₀", 250, 0.4): (97.7, 72.1, 93.3),
    ("χ²₁₀", 250, 0.9): (),
    ("Gamma(7, 1)", 100, 0): (99.9, 99.6, 100),
    ("Gamma(7, 1)", 100, 0.4): (98.8, 96.5, 99.8),
    ("Beta(7, 1)", 100, 0): (),
    ("Beta(7, 1)", 100, 0.4): (),
}


def published(records: int) -> None:
    count, tests = records // 2, ("verdict", *PUBLISHED)

    def row(law: str, n: int, ar: float) -> list[str]:
        streams = list(generators(f"published {law} {n} {ar}", count))
        x = lfilter([1], [1, -ar], [LAWS[law](g, RUN_IN + n) for g in streams])[:, None, RUN_IN:]
        batch = Batch(x, [[int(g.integers(2**53))] for g in streams], ALPHA, (2, 2))
        cells = [f"{100 * np.mean(TESTS[test](batch).pvalue <= ALPHA):.1f}" for test in tests]
        for column, rate in enumerate(CELLS[law, n, ar], start=1):
            cells[column] += f" ({rate:.1f})"
        return [law, str(n), f"{ar:g}".replace("-", "−"), *cells]

    print_table(
        f"Rejections, % of {count:,} at α = 5%, with the article's rates in brackets",
        ["Innovations", "N", "AR", *(label_of(test, 1) for test in tests)],
        (row(*cell) for cell in CELLS),
    )
