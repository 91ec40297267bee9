"""A few samples far beyond what the others, or their own past, make likely."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats, complete_rows
from mardia_core.causes.beats import beyond_the_knocks, rhythms_of
from mardia_core.causes.finding import (
    AS_A_WHOLE,
    UNSEEN,
    Finding,
    over_channels,
    so_many,
    strongest,
)
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools import spikes
from mardia_core.signal_tools.courses import walks
from mardia_core.signal_tools.spikes import Spike
from mardia_core.text import figure

_PLAIN = 7  # standard deviations, from which a spike is named whatever its share
_NEAR, _VISIBLE = 25, 4  # samples on each side, and their standard deviations
_COMPARABLE = 0.2  # of a towering spike's height; beside it, a lower one is part of the noise
_MISPRINT = 20  # standard deviations; in a walk, such a spike is the one thing that is wrong
_ABOVE_THE_WALK = AS_A_WHOLE + 0.05
_LISTED, _COUNTED = 5, 9  # spikes; the count of more depends on where the line is drawn


def find_gross(record: Record) -> Found:
    """Those that tower over all other values. They would spoil the search for any other sign."""
    if gross := spikes.towering(record.x) or spikes.dwarfing(record.x):
        after = record.without(spikes.spike_mask(gross, record.kept.size))
        yield _finding(gross, record, "the other values"), replace(after, gross=tuple(gross))


def find(record: Record) -> Found:
    fit = record.fit
    wild = spikes.outliers(record.errors, record.valid, fit.order)
    if beats := rhythms_of(record):
        period = round(max(1 / beat.frequency for beat in beats))
        among = beyond_the_knocks(fit.spikes, fit.errors, fit.valid & ~record.valid, period)
        taken = spikes.spike_mask(among, fit.valid.size)
        wild = sorted(among + [spike for spike in wild if not taken[spike.start]])
    if not wild:
        return
    after = record.resized(rows=spikes.outlier_mask(wild, record.values))
    surprise = np.where(fit.valid, np.abs(record.errors).max(axis=0), np.nan)
    seen = [spike for spike in wild if _stands_out(spike, record.values)]
    if 2 * len(seen) >= len(wild):
        seen = wild  # the others are of their kind, and the picture of the surprises shows them
    if record.gross:
        least = _COMPARABLE * min(abs(_peak(spike, record)[1]) for spike in record.gross)
        seen = [spike for spike in seen if abs(_peak(spike, record)[1]) > least]
        named = sorted([*record.gross, *_with_their_equals(seen, record)])
        yield _finding(named, record, "the other values", max(s.size for s in record.gross)), after
    elif seen:
        finding = _finding(_with_their_equals(seen, record), record, "what its past predicts")
        yield replace(finding, trace=surprise), after
    else:
        finding = _finding(wild, record, "what its past predicts", noun="sudden jump")
        yield replace(finding, trace=surprise, weight=UNSEEN, prominence=0.0), after


def _with_their_equals(named: list[Spike], record: Record) -> list[Spike]:
    """With any other excursion of the values that goes as far, such as a cluster of spikes."""
    if rhythms_of(record):
        return named  # their equals are its knocks
    found, known = list(named), complete_rows(record.x)
    for channel in {spike.channels[0] for spike in named}:
        series = record.x[channel]
        sizes = np.where(known, np.abs(series - np.median(series[known])), 0)
        own = [spike for spike in named if spike.channels[0] == channel]
        least = min(sizes[spike.start : spike.stop].max() for spike in own)
        # Where they stand out only from their neighbors, what towers over all must still be named.
        least = max(least, spikes.gaussian_bound(known.size) * spikes.typical_size(sizes[None])[0])
        far = np.flatnonzero((sizes >= least) & ~spikes.outlier_mask(found, record.values))
        runs = np.split(far, np.flatnonzero(np.diff(far) > _NEAR) + 1) if far.size else []
        # Many more, or long ones, are an event, and have a cause of their own.
        if len(runs) <= _COUNTED + len(own) and all(np.ptp(run) < _NEAR for run in runs):
            found += [Spike(int(run[0]), int(run[-1]) + 1, 0.0, (channel,)) for run in runs]
    return sorted(found)


def _stands_out(spike: Spike, values: Floats) -> bool:
    """Whether the values themselves show it, against their neighbors on both sides."""
    series = values[spike.channels[0]]
    around = np.append(
        series[max(0, spike.start - _NEAR) : spike.start], series[spike.stop :][:_NEAR]
    )
    middle = np.median(around) if around.size else 0
    usual = np.quantile(np.abs(around - middle), 0.8) / 1.28 if around.size else 0
    return bool(np.abs(series[spike.start : spike.stop] - middle).max() > _VISIBLE * usual)


def _finding(
    found: list[Spike], record: Record, against: str, largest: float = 0.0, noun: str = "spike"
) -> Finding:
    axis, largest = record.axis, largest or max(spike.size for spike in found)
    hits = np.bincount([c for spike in found for c in spike.channels], minlength=len(record.x))
    channels, peaks = strongest(hits), [_peak(spike, record) for spike in found]
    what = so_many(len(found), noun) if len(found) <= _COUNTED else f"Many {noun}s"
    if len(found) <= _LISTED:
        when = f"at {axis.moments([row for row, _ in peaks])}"
    else:
        own = (p for p, s in zip(peaks, found, strict=True) if s.channels[0] == channels[0])
        row, height = max(own, key=lambda peak: abs(peak[1]), default=peaks[0])
        when = f"the {'largest' if height > 0 else 'deepest'} at {axis.moments([row])}"
    return Finding(
        "outliers",
        f"{what}, {when}",
        f"{'The farthest' if len(found) > 1 else 'It'} lies "
        f"{figure(largest, 2) if largest < 1e6 else 'over a million'} standard deviations from "
        f"{against}.",
        channels,
        tuple((spike.start, spike.stop) for spike in found),
        plain=largest > _PLAIN,
        farthest=largest,
        prominence=_prominence(found, record),
    )


def _peak(spike: Spike, record: Record) -> tuple[int, float]:
    """The row that lies farthest from the values around it, and its height over them."""
    series = record.seen[spike.channels[0]]
    middle = np.nanmedian(series[max(0, spike.start - _NEAR) : spike.stop + _NEAR])
    heights = np.nan_to_num(series[spike.start : spike.stop] - middle)
    at = int(np.abs(heights).argmax())
    return spike.start + at, float(heights[at] / record.gain[spike.channels[0]])


def _prominence(found: list[Spike], record: Record) -> float:
    """The share of the variance that they hold; in a walk, that of its changes."""
    rows = spikes.outlier_mask(found, record.values)
    shares = record.variance_in(rows)
    for channel in {spike.channels[0] for spike in found}:
        if walks(record.seen[channel]):
            changes = np.diff(record.seen[channel] / record.gain[channel]) ** 2
            shares[channel] = np.nansum(changes[rows[1:]]) / np.nansum(changes)
            if any(spike.size > _MISPRINT and channel in spike.channels for spike in found):
                shares[channel] = max(shares[channel], _ABOVE_THE_WALK)
    return over_channels(shares)
