"""The verdict, with the causes of a rejection ranked by their share of the excess."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.causes.finding import Finding
from mardia_core.causes.in_sizes import account_in_sizes
from mardia_core.causes.in_values import account_in_values
from mardia_core.causes.ledger import Ledger
from mardia_core.causes.remainder import described
from mardia_core.causes.remedies import remedy_for
from mardia_core.causes.sentences import KINDS, Axis, describe
from mardia_core.errors import InputError
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepared import Prepared, clock_of, rate_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.stats.parts import drivers
from mardia_core.stats.samples import Samples, as_samples
from mardia_core.stats.sentences import coverage, only_innovations
from mardia_core.stats.verdict import NormalityResult, judge, verdict_pvalue
from mardia_core.stats.views import Views, choose_views
from mardia_core.stats.whitening import squared_distances
from mardia_core.text import Summarized, listing, p_equals, percent

_WORTH_NAMING = 0.03
_WHOLE_UP_TO, _PART = 2**23, 2**21  # values; the search holds some twenty copies of them
_SHAPES = ("asymmetry", "heavy_tails", "light_tails", "dependence")


@dataclass(frozen=True, eq=False)
class Cause:
    """One reason for a rejection. `title` names it, and `message` adds the evidence.

    `kind` is "clipping", "tone", "drift", "resampling", "repeating", "changing_level", "outliers",
    "dependence", "asymmetry", "heavy_tails" or "light_tails". `share` is its part of the excess.
    `frequency` is in Hz, or cycles a sample without a rate; only "tone" and "repeating" have one.
    `spans` are (start, stop) in seconds, or samples without a rate; none means all through.
    Giving `prepare` the `remedy`'s `value` for its `option` deals with the cause.
    """

    kind: str
    title: str
    message: str
    share: float
    frequency: float | None
    channels: tuple[str, ...]
    spans: tuple[tuple[float, float], ...]
    remedy: Remedy | None
    _finding: Finding = field(repr=False)


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis(Summarized):
    """`causes` come strongest first, and there are none unless the verdict rejects.

    `settled` is False if no sign was clear, so that the cause given is only the verdict's own
    reading. `anything_left` tells whether a departure remains once every cause with a place or
    a frequency is accounted for. `retest_pvalue` is the verdict then, where that can be exact.
    `limit` says so if the record is too long for more than a part to be searched.
    """

    verdict: NormalityResult
    causes: tuple[Cause, ...] = ()
    settled: bool = True
    anything_left: bool = False
    retest_pvalue: float | None = None
    limit: str = ""

    @property
    def headline(self) -> str:
        """The first cause; or the verdict, if it doesn't reject."""
        if not self.causes:
            return self.verdict.headline
        first = self.causes[0]
        if not self.settled:
            return f"No clear cause; perhaps {KINDS[first.kind].lower()}."
        if len(self.causes) == 1 and self.retest_pvalue is not None and not self.anything_left:
            several = first.kind in ("outliers", "drift") and len(first.spans) > 1
            return f"{first.title}; without {'them' if several else 'it'}, no evidence against."
        return f"{first.title}."

    @property
    def conclusion(self) -> str:
        """Whether anything is left once the causes are accounted for."""
        return f"{self.limit} {self._what_is_left}".strip()

    @property
    def _what_is_left(self) -> str:
        located = [cause for cause in self.causes if cause.kind not in _SHAPES]
        these = listing(
            list(dict.fromkeys(f"the {KINDS[cause.kind].lower()}" for cause in located))
        )
        if not self.causes:
            return ""
        if not self.settled:
            return (
                "The signs don't settle it: none stands out from chance. The departure is faint, "
                "or the rejection is a false alarm."
            )
        if not located:
            return "It runs all through the record, so nothing can be removed to deal with it."
        if self.anything_left:
            rest = sum(cause.share for cause in self.causes if cause.kind in _SHAPES)
            amount = f"{percent(rest)} of the excess" if rest else "a faint departure"
            return f"Even without {these}, {amount} is left, all through the record."
        if self.retest_pvalue is None:
            return f"Without {these}, little or nothing is left."
        return (
            f"Without {these}, there is no evidence against a Gaussian process "
            f"({p_equals(self.retest_pvalue)}, in a retest after cleaning that the data chose)."
        )

    def summary(self) -> str:
        if not self.causes:
            return self.verdict.summary()
        ranked = [
            f"{rank}. {cause.message} ({share_of_excess(cause)} of the excess)"
            for rank, cause in enumerate(self.causes, start=1)
        ]
        return "\n".join(
            [
                f"{self.headline} {coverage(self.verdict)}".strip(),
                *ranked,
                self.conclusion,
                "",
                self.verdict.summary(),
            ]
        )


def share_of_excess(cause: Cause) -> str:
    return "under 1%" if cause.share < 0.01 else f"{cause.share:.0%}"


def finding_of(cause: Cause) -> Finding:
    return cause._finding


def diagnose(
    x: ArrayLike | Prepared,
    *,
    sample_rate: float | None = None,
    rng: Seed = None,
    alpha: float = 0.05,
    draws: int | None = None,
    progress: Progress | None = None,
) -> Diagnosis:
    """Give the verdict on `x`, shaped (n,) or (n, p), and if it rejects, say why.

    Each cause leaves a sign of its own. Those found are accounted for in turn, and a cause's share
    is the part of the excess kurtosis and skewness that goes with it. Shares are a guide to the
    order, and no more: causes interact. A `Prepared` brings its own `sample_rate`.

    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> x[1240] = 9
    >>> diagnose(x, sample_rate=100, rng=0).headline
    'One spike, at 12.4 s; without it, no evidence against.'
    """
    alpha, seed = between("alpha", alpha, 1e-6, 1), root_seed(rng)
    rate, samples = rate_of(x, sample_rate), as_samples(x)
    clock = Clock.suited_to(rate, n := samples.values.shape[1])
    axis = axis_of(x) if isinstance(x, Prepared) else Axis(samples.names, clock, 0, clock.step, n)
    views = choose_views(replace(samples, values=samples.values.copy()), seed)
    return explain(samples, views, judge(views, seed, alpha, draws, progress), axis, seed)


def axis_of(prepared: Prepared) -> Axis:
    length = len(prepared.values)
    return Axis(prepared.names, clock_of(prepared), prepared.start, prepared.step, length)


def explain(
    samples: Samples, views: Views, verdict: NormalityResult, axis: Axis, seed: int
) -> Diagnosis:
    """The causes of a verdict that is already known. Uses up `samples`."""
    if not verdict.rejected:
        return Diagnosis(verdict)
    rows, limit = _searched(views), ""
    if rows.stop - rows.start < axis.length:
        samples = samples.pick(range(len(samples.names)), rows)
        limit = (
            "The record is so long that causes were looked for only around its most extreme "
            f"sample, from {axis.stretch((rows.start, rows.stop))}."
        )
    # A power of two scales exactly, and keeps the fourth powers of any unit within range.
    exponent = np.frexp(np.nanmax(np.abs(samples.values), axis=1))[1]
    history = replace(
        samples.history,
        rounding=np.ldexp(samples.history.rounding, -exponent),
        stop_band=np.ldexp(samples.history.stop_band, -exponent),
    )
    x = np.ldexp(samples.values, -exponent[:, None], out=samples.values)
    if history.kept is not None:
        x[:, ~history.kept] = np.nan
    ledger = Ledger(x, history.floor * views.floored, seed)
    account_in_values(ledger, recording_judged=not only_innovations(verdict))
    account_in_sizes(ledger)
    found = ledger.found
    least = _WORTH_NAMING * sum(finding.effect for finding in found)
    named = [finding for finding in found if finding.plain_to_see or finding.effect >= least]

    anything_left, pvalue = any(finding.kind in _SHAPES for finding in named), None
    if named and ledger.exact and not (anything_left or limit):
        cleaned = Samples(ledger.x, samples.names, history).without_gaps()
        pvalue = _retest(cleaned, seed, verdict.alpha)
        anything_left = pvalue is not None and pvalue <= verdict.alpha
    named = [finding.within(rows, axis.length) for finding in named] if limit else named
    settled = bool(named) or verdict.at_floor
    if not named:
        named, anything_left = [_as_the_verdict_reads_it(views, verdict)], True
    total = sum(finding.effect for finding in named) or 1.0
    named.sort(key=lambda finding: -finding.effect)
    causes = tuple(_cause(finding, finding.effect / total, axis) for finding in named)
    return Diagnosis(verdict, causes, settled, anything_left, pvalue, limit)


def _searched(views: Views) -> slice:
    p = views.colored.n_channels
    if p * views.length <= _WHOLE_UP_TO:
        return slice(0, views.length)
    name, length = list(views.series)[-1], _PART // p
    extreme = int(views.rows(name)[squared_distances(views.series[name]).argmax()])
    start = min(max(extreme - length // 2, 0), views.length - length)
    return slice(start, start + length)


def _retest(cleaned: Samples, seed: int, alpha: float) -> float | None:
    try:
        return verdict_pvalue(cleaned, [seed, 0x2E7E], alpha)
    except InputError:  # the causes were all that there was
        return None


def _as_the_verdict_reads_it(views: Views, verdict: NormalityResult) -> Finding:
    part = drivers(verdict)[0]
    kind, view = part.departure.replace(" ", "_"), views.series[part.view]
    moments = np.mean(view**3 if kind == "asymmetry" else view**4, axis=1)
    clearest = np.argmin(moments) if kind == "light_tails" else np.argmax(np.abs(moments))
    finding = described(kind, part.view, view[clearest], tuple(range(verdict.n_channels)), 1.0)
    return replace(finding, form="joint")


def _cause(finding: Finding, share: float, axis: Axis) -> Cause:
    title, evidence = describe(finding, axis)
    timed = finding.kind in ("tone", "repeating")
    return Cause(
        finding.kind,
        title,
        f"{title}. {evidence}",
        float(share),
        float(finding.frequency / axis.step) if timed else None,
        tuple(axis.names[c] for c in finding.channels),
        tuple((axis.position(start), axis.position(stop)) for start, stop in finding.spans),
        remedy_for(finding, axis),
        finding,
    )
