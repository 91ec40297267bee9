"""A few samples far beyond what the others, or their own past, make likely."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.beats import beyond_the_knocks, rhythms_of
from mardia_core.causes.finding import UNSEEN, Finding, so_many, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools import spikes
from mardia_core.signal_tools.spikes import Spike
from mardia_core.text import figure

_PLAIN = 7  # standard deviations, from which a spike is named whatever its share
_NEAR, _VISIBLE = 25, 4  # samples on each side, and their standard deviations
_LISTED = 5


def find_gross(record: Record) -> Found:
    """Those that tower over all other values. They would spoil the search for any other sign."""
    if gross := spikes.towering(record.x):
        after = record.without(spikes.spike_mask(gross, record.kept.size))
        yield _finding(gross, record, "the other values", np.zeros(0)), after


def find(record: Record) -> Found:
    fit = record.fit
    wild = spikes.outliers(record.errors, record.valid, fit.order)
    if beats := rhythms_of(record):
        period = round(max(1 / beat.frequency for beat in beats))
        among = beyond_the_knocks(fit.spikes, fit.errors, fit.valid & ~record.valid, period)
        taken = spikes.spike_mask(among, fit.valid.size)
        wild = sorted(among + [spike for spike in wild if not taken[spike.start]])
    if wild:
        surprise = np.where(fit.valid, np.abs(record.errors).max(axis=0), np.nan)
        finding = _finding(wild, record, "what its past predicts", surprise)
        seen = any(_stands_out(spike, record.values) for spike in wild[:100])
        yield (
            replace(finding, weight=1 if seen else UNSEEN),
            record.resized(rows=spikes.outlier_mask(wild, record.values)),
        )


def _stands_out(spike: Spike, values: Floats) -> bool:
    """Whether the values themselves show it, against their neighbors on both sides."""
    series = values[spike.channels[0]]
    around = np.append(
        series[max(0, spike.start - _NEAR) : spike.start], series[spike.stop :][:_NEAR]
    )
    middle = np.median(around) if around.size else 0
    usual = np.quantile(np.abs(around - middle), 0.8) / 1.28 if around.size else 0
    return bool(np.abs(series[spike.start : spike.stop] - middle).max() > _VISIBLE * usual)


def _finding(found: list[Spike], record: Record, against: str, trace: Floats) -> Finding:
    axis, starts = record.axis, [spike.start for spike in found]
    hits = np.bincount([c for spike in found for c in spike.channels], minlength=len(record.x))
    largest = max(spike.size for spike in found)
    when = axis.moments(starts if len(found) <= _LISTED else starts[:1])
    return Finding(
        "outliers",
        f"{so_many(len(found), 'spike')}, {'the first ' * (len(found) > _LISTED)}at {when}",
        f"{'The largest' if len(found) > 1 else 'It'} lies "
        f"{figure(largest, 2) if largest < 1e6 else 'over a million'} standard deviations from "
        f"{against}.",
        strongest(hits),
        tuple((spike.start, spike.stop) for spike in found),
        trace=trace,
        plain=largest > _PLAIN,
    )
