"""An experiment's results so far."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mardia_core.arrays import Bools, Ints
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.rates import RejectionRates
from mardia_core.experiments.testing import Outcome

_DETAILED_VARIANTS = 6
# The closed forms treat B as normal, and so exceed α by up to this much on short Gaussian records.
_ALPHA_SLACK = 0.01


@dataclass(frozen=True, eq=False)
class Tally:
    """Never changed, so a reader can hold one while a worker makes the next.

    Only experiments with few variants keep each record's `outcome`, for histograms.
    """

    experiment: Experiment
    done: int
    rejected: Bools  # shaped (tests, variants, records)
    outcome: Outcome

    @classmethod
    def empty(cls, experiment: Experiment) -> "Tally":
        shape = (len(experiment.tests), len(experiment.variants))
        return cls(experiment, 0, np.empty((*shape, 0), bool), Outcome(*np.empty((4, *shape, 0))))

    @cached_property
    def rejections(self) -> Ints:
        return np.asarray(self.rejected.sum(axis=-1))

    @property
    def finished(self) -> bool:
        return self.done >= self.experiment.records

    @property
    def rates(self) -> RejectionRates:
        e = self.experiment
        return RejectionRates(
            parameter=e.parameter,
            values=e.values,
            tests=e.tests,
            labels=e.labels,
            alpha=e.alpha,
            rejections=self.rejections,
            done=self.done,
            total=e.records,
        )

    def advanced(self, records: int) -> "Tally":
        experiment = self.experiment
        done = min(self.done + records, experiment.records)
        new, outcome = experiment.run(range(self.done, done)), self.outcome
        if len(experiment.variants) <= _DETAILED_VARIANTS:
            outcome = Outcome(*np.concatenate([outcome, new], axis=-1))
        rejected = np.concatenate([self.rejected, new.pvalue <= experiment.alpha], axis=-1)
        return Tally(experiment, done, rejected, outcome)

    def first(self, records: int) -> "Tally":
        """As it was after so many records."""
        outcome = Outcome(*(values[..., :records] for values in self.outcome))
        return Tally(
            self.experiment, min(records, self.done), self.rejected[..., :records], outcome
        )

    def without(self, tests: Collection[str]) -> "Tally":
        rows = [row for row, test in enumerate(self.experiment.tests) if test not in tests]
        rest = replace(self.experiment, tests=tuple(self.experiment.tests[row] for row in rows))
        outcome = Outcome(*(values[rows] for values in self.outcome))
        return Tally(rest, self.done, self.rejected[rows], outcome)

    def of(self, test: str, variant: int = 0) -> Outcome:
        row = self.experiment.tests.index(test)
        return Outcome(*(values[row, variant] for values in self.outcome))

    def beyond_chance(self, test: str, variant: int = 0) -> bool:
        """Whether the rate is above what Gaussian records give, by more than its own error."""
        low = self.rates.low[self.experiment.tests.index(test), variant]
        return bool(low > self.experiment.alpha + _ALPHA_SLACK)

    def rate(self, test: str, variant: int = 0) -> float:
        return float(self.rejections[self.experiment.tests.index(test), variant] / self.done)


def complete(experiment: Experiment) -> Tally:
    return Tally.empty(experiment).advanced(experiment.records)
