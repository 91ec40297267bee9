"""The tests that an experiment can apply, by name, to a batch of records."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.stats.kurtosis import NullMoments, colored_null, iid_null, kurtosis
from mardia_core.stats.psaradakis_vavra import psaradakis_vavra
from mardia_core.stats.published import PUBLISHED, without_draws
from mardia_core.stats.samples import History, Samples, delay_rows
from mardia_core.stats.verdict import verdict_pvalue
from mardia_core.stats.whitening import whiten_batch
from mardia_core.text import statistic_label

_ENOUGH = 5  # bootstrap draws beyond the record, after which it can't be rejected


class Outcome(NamedTuple):
    """One value a record. A test leaves NaN in the fields that it doesn't have."""

    pvalue: Floats
    statistic: Floats
    mean: Floats
    variance: Floats


@dataclass
class Batch:
    """Records shaped (records, p, N), with the work that tests share done once.

    A scope is "marginal" (the first channel) or "joint" (all, or the embedding of a single one).
    """

    values: Floats
    seeds: Sequence[Sequence[int]]
    alpha: float
    embedding: tuple[int, int]
    _whitened: dict[str, tuple[Floats, Floats]] = field(default_factory=dict)

    def whitened(self, scope: str) -> tuple[Floats, Floats]:
        """The whitened records, in float32 since a rate can't show the difference, and B."""
        if scope not in self._whitened:
            x = self.values[:, :1] if scope == "marginal" else self.values
            if scope == "joint" and x.shape[1] == 1:
                x = delay_rows(x[:, 0], *self.embedding)
            z = whiten_batch(x).astype(np.float32)
            self._whitened[scope] = z, kurtosis(z)
        return self._whitened[scope]


def _closed_form(scope: str, method: str) -> Callable[[Batch], Outcome]:
    def apply(batch: Batch) -> Outcome:
        z, statistic = batch.whitened(scope)
        null: NullMoments = iid_null(*z.shape[1:]) if method == "iid" else colored_null(z)
        every = np.ones_like(statistic)
        return Outcome(null.pvalue(statistic), statistic, null.mean * every, null.variance * every)

    return apply


def _verdict(batch: Batch) -> Outcome:
    p = batch.values.shape[1]
    pvalues = [
        verdict_pvalue(Samples(x.astype(float), ("",) * p, History.blank(p)), seed, batch.alpha)
        for x, seed in zip(batch.values, batch.seeds, strict=True)
    ]
    return Outcome(np.array(pvalues), *np.full((3, len(pvalues)), np.nan))


def _published(name: str) -> Callable[[Batch], Outcome]:
    def apply(batch: Batch) -> Outcome:
        z = batch.whitened("marginal")[0][:, 0].astype(float)
        bootstraps = name == "psaradakis_vavra"
        statistic, pvalue = _bootstrap(z, batch) if bootstraps else without_draws(name, z)
        return Outcome(pvalue, statistic, *np.full((2, len(z)), np.nan))

    return apply


def _bootstrap(z: Floats, batch: Batch) -> Floats:
    """Statistics and p-values, from just the draws that a decision at the batch's α needs."""
    draws = math.ceil(_ENOUGH / batch.alpha) - 1
    found = [
        psaradakis_vavra(x, np.random.default_rng([*seed, 0x51E7]), draws, enough=_ENOUGH)
        for x, seed in zip(z, batch.seeds, strict=True)
    ]
    return np.array(found).T


TESTS: dict[str, Callable[[Batch], Outcome]] = {
    "marginal_iid": _closed_form("marginal", "iid"),
    "marginal": _closed_form("marginal", "colored"),
    "joint_iid": _closed_form("joint", "iid"),
    "joint": _closed_form("joint", "colored"),
    "verdict": _verdict,
    **{name: _published(name) for name in PUBLISHED},
}
PAPER_TESTS = ("marginal_iid", "marginal", "joint")
SLOW_TESTS = frozenset({"verdict", "psaradakis_vavra"})  # these draw many records for each one


def label_of(test: str, joint_channels: int) -> str:
    if test == "verdict":
        return "Verdict"
    if test in PUBLISHED:
        return PUBLISHED[test].label
    channels = joint_channels if test.startswith("joint") else 1
    return statistic_label(channels, "iid" if test.endswith("iid") else "colored")
