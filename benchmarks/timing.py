"""Time and memory of a call."""

import time
import tracemalloc
from collections.abc import Callable
from typing import NamedTuple

Work = Callable[[], object]


class Row(NamedTuple):
    """A measurement beside its baseline from the same run."""

    work: str
    ours: float
    baseline_name: str
    baseline: float
    target: str
    unit: str = "s"

    def cells(self) -> list[str]:
        ours, baseline = (f"{value:.3g} {self.unit}" for value in (self.ours, self.baseline))
        ratio = f"{self.ours / self.baseline:.2f}×"
        return [self.work, ours, f"{self.baseline_name}, {baseline}", ratio, self.target]


def seconds(work: Work) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best_times(*works: Work, repeats: int = 5) -> list[float]:
    """The best of each, taken in turns, so that a busy moment hits all alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def peak_megabytes(work: Work) -> float:
    """Arrays and Python objects; the FFT's own scratch space isn't seen."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6
