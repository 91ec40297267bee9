"""The verdict, with the causes of a rejection and the remedies that were seen to help."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.causes import shapes
from mardia_core.causes.finding import Axis, Finding
from mardia_core.causes.passing import passed, plain_to_see
from mardia_core.causes.ranking import Ranked, ranked
from mardia_core.causes.record import Record
from mardia_core.causes.results import Cause, Diagnosis
from mardia_core.causes.search import search
from mardia_core.causes.trial import Bench, with_remedies
from mardia_core.clocks.clock import Clock
from mardia_core.preparation.kinds import like_groups
from mardia_core.preparation.prepared import Prepared, clock_of, rate_of, recording_of
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.model import Channel, Recording
from mardia_core.signal_tools.structure import fitting_once
from mardia_core.stats.parts import drivers
from mardia_core.stats.samples import Samples, as_samples
from mardia_core.stats.verdict import NormalityResult, judge
from mardia_core.stats.views import Views, choose_views
from mardia_core.stats.whitening import squared_distances
from mardia_core.text import distinct_names, quoted

_WHOLE_UP_TO, _PART = 2**23, 2**21  # values; the search holds some twenty copies of them


def diagnose(
    x: ArrayLike | Prepared,
    *,
    sample_rate: float | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    draws: int | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Give the verdict, and if it rejects, say why.

    Each cause leaves a sign of its own, and those found are taken out in turn. What dominates the
    plot leads: a cycle, steps, a trend or an event that holds a third of the variance. The others
    follow by the excess kurtosis and skewness that goes with each. Shares are a guide to the order
    and no more, since causes interact. A remedy is offered only after it was tried.

    Parameters
    ----------
    x
        A `Prepared`, or data shaped (n,) or (n, p).
    sample_rate
        In Hz, so that times and frequencies have units. A `Prepared` brings its own.
    rng, alpha, draws, progress
        As for `normality_test`.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> x[1240] = 9
    >>> diagnose(x, sample_rate=100, rng=0).headline
    'Not Gaussian: one spike, at 12.4 s; without it, no evidence against.'
    """
    alpha, seed = between("alpha", alpha, 1e-6, 1), root_seed(rng)
    rate, samples = rate_of(x, sample_rate), as_samples(x)
    views = choose_views(replace(samples, values=samples.values.copy()), seed)
    verdict = judge(views, seed, alpha, draws, progress)
    if isinstance(x, Prepared):
        return explain(samples, views, verdict, axis_of(x), seed, recording_of(x))
    names, clock = distinct_names(list(samples.names)), Clock.suited_to(rate, views.length)
    channels = (Channel(n, values, rate) for n, values in zip(names, samples.values, strict=True))
    axis = Axis(names, clock, 0, clock.step, views.length, Recipe(channels=tuple(names)))
    return explain(samples, views, verdict, axis, seed, Recording(tuple(channels)))


def axis_of(data: Prepared) -> Axis:
    return Axis(data.names, clock_of(data), data.start, data.step, len(data.values), data.recipe)


@fitting_once()
def explain(
    samples: Samples,
    views: Views,
    verdict: NormalityResult,
    axis: Axis,
    seed: int,
    recording: Recording | None = None,
) -> Diagnosis:
    """The causes of a verdict that is already known. Without a `recording`, no remedy is tried."""
    rows, limit = _searched(views), ""
    if (length := rows.stop - rows.start) < axis.length:
        limit = (
            "The record is so long that causes were looked for only around its most extreme "
            f"sample, from {axis.stretch((rows.start, rows.stop))}."
        )
        samples = samples.pick(range(len(samples.names)), rows)
        axis = replace(axis, start=axis.position(rows.start), length=length)
    if not verdict.rejected:
        seen = plain_to_see(samples, views, axis, seed, verdict.alpha) if recording else []
        every = list(range(len(axis.names)))
        plain = [_cause(finding, every, False, 0.0, axis) for finding in seen]
        return passed(verdict, plain, samples.values, axis)
    units = {channel.name: channel.unit for channel in recording.channels} if recording else {}
    groups = like_groups(samples.values, axis.names, [units.get(name, "") for name in axis.names])
    record_of = partial(Record.of, samples, views.floored, seed, axis)
    named = ranked([(group, search(record_of(group))) for group in groups])
    settled = bool(named) or verdict.at_floor
    if not named:
        whole = record_of(group := list(range(len(axis.names))))
        named = [Ranked(_as_the_verdict_reads_it(whole, verdict), group, leads=False, share=1.0)]
    causes = [_cause(*one, axis) for one in named]
    diagnosis = Diagnosis(verdict, tuple(causes), settled, True, None, limit)
    if recording is None or not settled:
        return diagnosis
    recipe = axis.recipe
    if limit:
        recipe = replace(recipe, start=axis.start, stop=axis.position(length))
        views = choose_views(replace(samples, values=samples.values.copy()), seed)
    bench = Bench(
        recording=recording,
        recipe=recipe,
        x=samples.values,
        axis=axis,
        views=views,
        seed=seed,
        alpha=verdict.alpha,
    )
    return with_remedies(diagnosis, bench)


def _searched(views: Views) -> slice:
    p = views.colored.n_channels
    if p * views.length <= _WHOLE_UP_TO:
        return slice(0, views.length)
    name, length = list(views.series)[-1], _PART // p
    extreme = int(views.rows(name)[squared_distances(views.series[name]).argmax()])
    start = min(max(extreme - length // 2, 0), views.length - length)
    return slice(start, start + length)


def _as_the_verdict_reads_it(record: Record, verdict: NormalityResult) -> Finding:
    part = drivers(verdict)[0]
    kind, in_values = part.departure.replace(" ", "_"), part.view == "recording"
    shape = record.shapes[0 if in_values or not record.valid.any() else 1]
    scores = {"asymmetry": np.abs(shape.skewness), "heavy_tails": shape.kurtosis}
    channels = tuple(np.argsort(-scores.get(kind, -shape.kurtosis)).tolist())
    view = "values" if shape is record.shapes[0] else "innovations"
    return shapes.described(kind, view, record, channels)


def _cause(finding: Finding, group: list[int], leads: bool, share: float, axis: Axis) -> Cause:
    names, title = tuple(axis.names[group[c]] for c in finding.channels), finding.title
    if len(names) < len(axis.names) and finding.kind != "dependence":
        others = f"{quoted(names[:1])} and {len(names) - 1} more channels"
        title += f", in {quoted(names) if len(names) <= 2 else others}"
    timed = finding.kind in ("tone", "repeating")
    return Cause(
        kind=finding.kind,
        title=title,
        message=f"{title}. {finding.evidence}",
        share=float(share),
        frequency=float(finding.frequency / axis.step) if timed else None,
        channels=names,
        spans=tuple((axis.position(start), axis.position(stop)) for start, stop in finding.spans),
        remedy=None,
        _finding=finding,
        _start=axis.start,
        _leads=leads,
    )
