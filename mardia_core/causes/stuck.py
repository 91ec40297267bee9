"""A long run of one value, or a fill value far from the rest: a dropout, padding, a code."""

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.finding import Finding, over_channels, spans_of, stretches, strongest
from mardia_core.causes.record import FEWEST_ROWS, Found, Record
from mardia_core.text import count, figure, percent

_SHORTEST = 12  # samples; a coarse sensor holds a value this long now and then
_LONGER = 8  # times the long runs of the other values, which show how still the signal can be
_FEW_RUNS = 4  # an extreme value that is met more often is a wall or a floor
_FEWEST_FILLS = 3  # two equal spikes may be chance
_AT_AN_END = 0.01  # of the range; a meter at rest may read so far under its floor
_APART = 1.0  # a fill value lies this many times the others' range beyond them


def find(record: Record) -> Found:
    marks = np.array([_stuck(values) for values in record.seen])
    if not (channels := strongest(marks.sum(axis=1))):
        return
    axis, rows, lead = record.axis, np.asarray(marks.any(axis=0)), marks[channels[0]]
    spans, value = spans_of(rows), record.seen[channels[0], lead][0]
    finding = Finding(
        "stuck",
        f"The signal is stuck at {figure(value, 6)} {stretches(axis, spans)}",
        f"{count(int(lead.sum()), 'sample')} ({percent(lead.mean())}){axis.lead(channels)} hold "
        "exactly one value, as in a dropout or padding, or where a logger marks a missing reading.",
        channels,
        spans,
        plain=True,
        prominence=over_channels(np.maximum(marks.mean(axis=1), record.variance_in(rows))),
    )
    most = rows.mean() > 0.5 or (record.kept & ~rows).sum() < FEWEST_ROWS
    yield finding, record.closed(channels) if most else record.without(rows)


def _stuck(values: Floats) -> Bools:
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths, held = np.diff(starts, append=values.size), values[starts]
    known = held[np.isfinite(held)]
    marked = np.zeros(starts.size, dtype=bool)
    for value in {held[lengths.argmax()], known.min(), known.max()}:
        own, others = held == value, known[known != value]
        if others.size < _SHORTEST or lengths[own].sum() < _FEWEST_FILLS:
            continue
        low, high = others.min(), others.max()
        if max(low - value, value - high) > _APART * (high - low) > 0:
            marked |= own & (lengths[own].sum() < values.size / 2)
        elif low + _AT_AN_END * (high - low) < value < high or own.sum() <= _FEW_RUNS:
            usual = np.quantile(lengths[~own], 0.99)
            marked |= own & (lengths >= max(_SHORTEST, _LONGER * usual))
    return np.repeat(marked, lengths)
