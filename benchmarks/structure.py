"""What the fit of cycles, steps and trend finds, and how the test behaves once they are removed."""

import numpy as np
from scipy import signal

import mardia_core as mc
from benchmarks.tables import generators, print_table
from mardia_core.arrays import Floats
from mardia_core.signal_tools.structure import fit_structure

_RUN_IN = 1000


def colored(rng: np.random.Generator, ar: float, n: int, law: str = "normal") -> Floats:
    """Of unit variance."""
    noise = signal.lfilter([1], [1, -ar], getattr(rng, law)(size=n + _RUN_IN))[_RUN_IN:]
    return np.asarray(noise / noise.std())


def structured(rng: np.random.Generator, n: int) -> Floats:
    """A trend, two cycles and a step, each a few times as large as noise of unit variance."""
    time = np.arange(n)
    trend = rng.uniform(2, 6) * time / n
    step = rng.choice([-1, 1]) * rng.uniform(3, 6) * (time > n * rng.uniform(0.2, 0.8))
    periods = rng.uniform(10, 30), rng.uniform(40, 100)
    cycles = (rng.uniform(1.5, 4) * np.sin(2 * np.pi * (time / p + rng.uniform())) for p in periods)
    return np.asarray(trend + step + sum(cycles))


def rejected_without_structure(ar: float, n: int, law: str, records: int) -> float:
    def rejected(rng: np.random.Generator) -> bool:
        rest = mc.prepare(colored(rng, ar, n, law) + structured(rng, n), remove_structure=True)
        return mc.normality_test(rest, rng=rng, draws=199).rejected

    return float(np.mean([rejected(g) for g in generators(f"structure {ar} {n} {law}", records)]))


def found_in_noise(ar: float, n: int, records: int) -> tuple[float, float]:
    """The shares of Gaussian records that get a cycle, and a step."""
    fits = [fit_structure(colored(g, ar, n)) for g in generators(f"no structure {ar} {n}", records)]
    cycles, steps = np.mean([(bool(fit.cycles), bool(fit.steps)) for fit in fits], axis=0)
    return float(cycles), float(steps)


def steps_in_a_burst(ar: float, n: int, records: int) -> float:
    """The share of records that get a step, if the shocks are five times as large in a sixth."""

    def gets_a_step(rng: np.random.Generator) -> bool:
        shocks = rng.normal(size=_RUN_IN + n)
        shocks[_RUN_IN + n // 3 : _RUN_IN + n // 2] *= 5
        return bool(fit_structure(signal.lfilter([1], [1, -ar], shocks)[_RUN_IN:]).steps)

    return float(np.mean([gets_a_step(g) for g in generators(f"burst {ar} {n}", records)]))


def structure(records: int) -> None:
    def row(ar: float, n: int) -> list[str]:
        shares = (
            *found_in_noise(ar, n, records // 4),
            steps_in_a_burst(ar, n, records // 4),
            rejected_without_structure(ar, n, "normal", records // 4),
            rejected_without_structure(ar, n, "laplace", records // 40),
        )
        return [f"{ar:g}", f"{n:,}", *(f"{100 * share:.1f}" for share in shares)]

    found = "Noise has a cycle", "Noise has a step", "A burst has a step"
    print_table(
        f"Cycles, steps and trend, % of {records // 4} records ({records // 40} for Laplace)",
        ["AR", "N", *found, "Gaussian rest", "Laplace rest"],
        (row(ar, n) for ar in (0, 0.8, 0.95, 0.99) for n in (1000, 4000)),
    )
