"""Apply tests to the records of several variants of a process."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri

from mardia_core.arguments import between, one_of
from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.experiments.testing import PAPER_TESTS, TESTS, Batch, Outcome, label_of
from mardia_core.parallel import blocks, gather
from mardia_core.processes.noise import Noise, Process
from mardia_core.stats.samples import check_shape

_BATCH_VALUES = 2**17


@dataclass(frozen=True)
class Experiment:
    """Everything that fixes a simulation's outcome, so it can key a cache.

    Every variant sees the same noise, and record i is the same in any batch.
    """

    variants: tuple[Process, ...]
    tests: tuple[str, ...] = PAPER_TESTS
    records: int = 2000
    alpha: float = 0.05
    seed: int = 0
    embedding: tuple[int, int] = (2, 2)
    parameter: str | None = None
    values: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        dim, stride = self.embedding
        embeds = any(test.startswith("joint") for test in self.tests)
        for process in self.variants:
            check_shape(process.n, process.channels)
            if embeds and process.channels == 1:
                check_shape(max(1, (process.n - dim) // stride + 1), dim)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        channels = self.variants[0].channels
        return tuple(
            label_of(t, channels if channels > 1 else self.embedding[0]) for t in self.tests
        )

    @property
    def critical_z(self) -> float:
        return float(ndtri(1 - self.alpha / 2))

    def label(self, test: str) -> str:
        return self.labels[self.tests.index(test)]

    def run(self, records: range) -> Outcome:
        """Each field is shaped (tests, variants, records)."""
        size = max(process.n * process.channels for process in self.variants)
        most = max(1, _BATCH_VALUES // size)
        even = -(-len(records) // max(2, -(-len(records) // most)))
        parts = [records[block] for block in blocks(len(records), even)]
        # Below this much work a second thread only adds waiting.
        threaded = len(records) * size * len(self.variants) >= 4 * _BATCH_VALUES
        results = gather(self._run_batch, parts if threaded else [records])
        return Outcome(*np.concatenate(results, axis=-1))

    def _run_batch(self, records: range) -> Floats:
        noise = Noise(self.seed, records)
        # Variants of the same shape are stacked, so that a few records still fill a batch.
        size = len(records) * self.variants[0].n * self.variants[0].channels
        alike = len({(process.n, process.channels) for process in self.variants}) == 1
        outcomes = []
        for group in blocks(len(self.variants), _BATCH_VALUES // size if alike else 1):
            variants = self.variants[group]
            values = np.concatenate([process.generate(noise) for process in variants])
            seeds = [(self.seed, 0x7E57, record) for record in records] * len(variants)
            batch = Batch(values, seeds, self.alpha, self.embedding)
            found = np.array([TESTS[test](batch) for test in self.tests]).swapaxes(0, 1)
            outcomes.append(found.reshape(*found.shape[:2], len(variants), len(records)))
        return np.concatenate(outcomes, axis=2)


def sweep(process: Any, parameter: str, values: Iterable[float], **settings: Any) -> Experiment:
    """An experiment whose variants give `parameter` of `process` each of `values`."""
    one_of("parameter", parameter, [field.name for field in dataclasses.fields(process)])
    points = tuple(between(f"A value of {parameter}", v, -math.inf, math.inf) for v in values)
    if not points:
        raise InputError(f"There are no values for {parameter}. Give at least one.")
    variants = tuple(dataclasses.replace(process, **{parameter: point}) for point in points)
    return Experiment(variants, parameter=parameter, values=points, **settings)
