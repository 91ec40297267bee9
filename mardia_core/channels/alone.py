"""The verdict and the first cause of one channel, as `diagnose` gives them for it alone."""

from dataclasses import replace
from typing import NamedTuple

from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.passing import plain_structure
from mardia_core.causes.results import Cause
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.samples import Samples, as_samples
from mardia_core.stats.verdict import NormalityResult, judge
from mardia_core.stats.views import Views, choose_views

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
    return Examined(verdict, views.effect, _clear_cause(data, samples, views, verdict, seed))


def cause_of_flagged(data: Prepared, seed: int, alpha: float) -> Cause | None:
    """The same cause, sooner, for one channel that another test has flagged.

    A cause with a sign of its own doesn't depend on the number of surrogates. Only where none has
    one does it take the whole verdict, which names the departure if it lies beyond all of them.
    """
    samples = as_samples(data)
    views = choose_views(samples.pick([0]), seed)
    brief = replace(judge(views, seed, alpha, brief=True), at_floor=False)
    if cause := _clear_cause(data, samples, views, brief, seed):
        return cause
    verdict = judge(views, seed, alpha)
    if brief.rejected and not verdict.at_floor:
        return None
    return _clear_cause(data, samples, views, verdict, seed)


def structure_of_passed(data: Prepared) -> str:
    """The title of the cycle, steps or trend of one channel, or nothing."""
    found = plain_structure(as_samples(data).values, axis_of(data))
    return found[0].title if found else ""


def _clear_cause(
    data: Prepared, samples: Samples, views: Views, verdict: NormalityResult, seed: int
) -> Cause | None:
    if not verdict.rejected:
        return None
    found = explain(samples, views, verdict, replace(axis_of(data), names=samples.names), seed)
    return found.causes[0] if found.causes and found.settled else None
