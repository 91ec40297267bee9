"""The verdict and the first cause of one channel, as `diagnose` gives them for it alone."""

from dataclasses import replace
from typing import NamedTuple

from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.results import Cause
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.samples import Samples, as_samples
from mardia_core.stats.verdict import NormalityResult, judge
from mardia_core.stats.views import choose_views

NO_CLEAR_CAUSE = "No clear cause"


class Examined(NamedTuple):
    """There is no `cause` if the verdict passes, or if no sign is clear."""

    verdict: NormalityResult
    effect: float
    cause: Cause | None


def examine(data: Prepared, seed: int, alpha: float, signal: Samples | None = None) -> Examined:
    """Of the one channel of `data`, or of a `signal` on its clock. No remedy is tried."""
    samples = signal or as_samples(data)
    # The views standardize their samples in place, and a cause quotes values in their own unit.
    views = choose_views(samples.pick([0]), seed)
    verdict = judge(views, seed, alpha)
    if not verdict.rejected:
        return Examined(verdict, views.effect, None)
    found = explain(samples, views, verdict, replace(axis_of(data), names=samples.names), seed)
    cause = found.causes[0] if found.causes and found.settled else None
    return Examined(verdict, views.effect, cause)
