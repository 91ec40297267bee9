"""A process, some tests and a swept parameter in; rejection counts out, batch by batch."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mardia_core.arguments import between, one_of, root_seed, whole_number
from mardia_core.arrays import Floats, Seed
from mardia_core.errors import InputError
from mardia_core.experiments.rates import RejectionRates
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

    def run(self, records: range) -> Outcome:
        """Each field is shaped (tests, variants, records)."""
        size = max(process.n * process.channels for process in self.variants)
        most = max(1, _BATCH_VALUES // size)
        even = -(-len(records) // max(2, -(-len(records) // most)))
        parts = [records[block] for block in blocks(len(records), even)]
        # Below this much work a second thread only adds waiting.
        threaded = len(records) * size * len(self.variants) >= 4 * _BATCH_VALUES
        results = gather(self._run_batch, parts if threaded else [records], threaded=threaded)
        return Outcome(*np.concatenate(results, axis=-1))

    def rates(self, pvalues: Floats) -> RejectionRates:
        return self.counted((pvalues <= self.alpha).sum(axis=-1), pvalues.shape[-1])

    def counted(self, rejections: Any, done: int) -> RejectionRates:
        return RejectionRates(
            self.parameter, self.values, self.tests, self.labels, self.alpha, rejections, done,
            self.records,
        )  # fmt: skip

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


def sweep(process: Any, parameter: str, values: Sequence[float]) -> tuple[Process, ...]:
    names = [field.name for field in dataclasses.fields(process)]
    one_of("parameter", parameter, names)
    if len(values) == 0:
        raise InputError(f"There are no values for {parameter}. Give at least one.")
    return tuple(dataclasses.replace(process, **{parameter: value}) for value in values)


def simulate(
    process: Process,
    parameter: str | None = None,
    values: Sequence[float] = (),
    *,
    tests: Sequence[str] = PAPER_TESTS,
    records: int = 2000,
    batch: int = 250,
    alpha: float = 0.05,
    embedding: tuple[int, int] = (2, 2),
    rng: Seed = None,
) -> Iterator[RejectionRates]:
    """Yield the running rejection rates of `tests` as `parameter` of `process` takes `values`.

    The tests are "marginal_iid" and "marginal" (B̂₁ of the first channel), "joint_iid" and "joint"
    (all channels, or the (dim, stride) `embedding` of a single one) and "verdict". The last
    result depends on the seed, but not on `batch`.

    >>> from mardia_core import ARProcess
    >>> *_, rates = simulate(ARProcess(n=200), "ar", [0.0, 0.9], records=100, rng=0)
    >>> rates.rate.shape
    (3, 2)
    """
    if not tests:
        raise InputError(f"There are no tests to run. Choose among {', '.join(TESTS)}.")
    experiment = Experiment(
        (process,) if parameter is None else sweep(process, parameter, values),
        tuple(one_of("A test", test, TESTS) for test in tests),
        whole_number("records", records, 1),
        between("alpha", alpha, 1e-6, 1),
        root_seed(rng),
        (whole_number("dim", embedding[0], 1), whole_number("stride", embedding[1], 1)),
        parameter,
        () if parameter is None else tuple(map(float, values)),
    )
    return _running_rates(experiment, whole_number("batch", batch, 1))


def _running_rates(experiment: Experiment, batch: int) -> Iterator[RejectionRates]:
    rejections = 0
    for block in blocks(experiment.records, batch):
        latest = experiment.rates(experiment.run(range(block.start, block.stop)).pvalue)
        rejections = rejections + latest.rejections  # type: ignore[assignment]
        yield experiment.counted(rejections, block.stop)
