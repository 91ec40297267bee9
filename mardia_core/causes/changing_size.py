"""Swings whose size changes over time: an earthquake, speech, a market's volatility."""

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.beats import rhythms_of
from mardia_core.causes.finding import (
    Axis,
    Finding,
    Spans,
    over_channels,
    spans_of,
    strongest,
)
from mardia_core.causes.plain import VISIBLE
from mardia_core.causes.record import Found, Record
from mardia_core.errors import InputError
from mardia_core.locating.events import events_in
from mardia_core.signal_tools.sizes import changing_channels, local_scale, plainly_changing
from mardia_core.signal_tools.spikes import Spike, spike_mask
from mardia_core.text import figure

_QUIET, _PEAK = 0.05, 0.999  # quantiles of the running size
_EVENT = 2  # times the quiet size; a smaller change has no edges that could be dated
_SEEN = 3  # times the quiet size, for values about a steady mean to show a change themselves
_LARGER = 1.5  # times the spread of the rest, for a stretch to be named
_ONLY_QUICK = 0.5  # the weight, beside another cause, of a change that the plot hardly shows
_FEWEST = 8  # samples that have a spread
_TENFOLD = 10**2  # in energy
_LULL = 0.2  # of the stretch that it would become part of
_OPENING = 0.02  # of the record; a stretch that comes so near an end has none of its own there
# A spike is a sudden change of size if one flank is so many times larger: in the innovations, or in
# the values, whose flanks differ more by chance.
_EDGE, _FLANK = (1.5, 10), 120


def find(record: Record) -> Found:
    fit, forgotten = record.fit, record.color[1]
    period = round(max((1 / beat.frequency for beat in rhythms_of(record)), default=0))
    calm = record.valid & fit.ordinary
    if not (changing := _changing(record, calm, period)):
        return
    scale = np.ones_like(fit.errors)
    scale[changing], window = local_scale(record.errors[changing], calm, 2 * period)
    # The owner sees the values, so their own size is told if they move fast enough to have one.
    shown, what = scale, "what the past can't predict"
    if 16 * forgotten < calm.size or _shows_in_the_values(record, changing):
        values, what = record.values[changing], "the signal"
        values -= np.median(_some(values[:, record.kept]), axis=1, keepdims=True)
        shown, length = np.ones_like(scale), max(window, min(2 * forgotten, calm.size // 32))
        shown[changing] = local_scale(values, record.kept & fit.calm, length, length)[0]
    quiet, peak = np.quantile(_some(shown[:, calm]), [_QUIET, _PEAK], axis=1)
    channels = strongest(peak / quiet * record.among(changing))
    lead, axis = channels[0], record.axis
    trace = np.where(record.kept, shown[lead] / quiet[lead], np.nan)
    top = int(np.nanargmax(trace))
    # The search for events is slow, and of no use where the plot shows only another cause.
    is_aside = shown is scale and any(one.prominence > VISIBLE for one in record.found)
    spans = _events(record) if peak[lead] > _EVENT * quiet[lead] and not is_aside else ()
    swings = record.values[lead] if shown is not scale else record.errors[lead] * record.valid
    when = _when(trace, np.where(record.kept, swings, np.nan), spans, record.axis)
    subject = "The swings" if shown is not scale else "The quick swings"
    times = figure(trace[top], 2) if trace[top] < 1e6 else "over a million"
    opening = "At its peak"
    if fit.calm.sum() < record.kept.sum():
        opening += ", single extremes aside"
    finding = Finding(
        "changing_level",
        f"{subject} {when or 'change in size over time'}",
        f"{opening}, near {axis.moments([top])}, {what}{axis.lead(channels)} swings {times} "
        "times as much as in the quiet parts.",
        channels,
        spans,
        trace=trace,
        caption=f"The size of {what}",
        weight=_ONLY_QUICK if shown is scale and record.found else 1,
        prominence=_prominence(shown[:, calm], record) if shown is not scale else 0.0,
    )
    views = list(zip((record.errors, record.values), _EDGE, strict=True))
    edges = [s for s in fit.spikes if any(_at_an_edge(s, x, calm, times) for x, times in views)]
    yield finding, record.resized(scale, spike_mask(edges, calm.size), shown)


def _changing(record: Record, calm: Bools, period: int) -> list[int]:
    fit, forgotten = record.fit, record.color[1]
    memory, judged = fit.order + 2, fit.order > 0 and bool(record.judged.all())
    # A signal that was bent, as by exp, has innovations whose size follows its own slow course.
    bent = judged and forgotten > memory
    found = changing_channels(record.errors, calm, memory, period, fit.predicted if bent else None)
    found += plainly_changing(record.values, record.kept & fit.calm)
    if bent and len(set(found)) < len(record.x):
        found += changing_channels(record.errors, calm, forgotten, period)
    if judged and not found:
        lasting = max(memory, 2 * forgotten)
        found += changing_channels(record.values, record.kept & fit.calm, lasting, period)
    return sorted(set(found))


def _shows_in_the_values(record: Record, changing: list[int]) -> bool:
    if plainly_changing(record.values, record.kept):
        return True
    seen = plainly_changing(record.values, record.kept, _SEEN)
    return any(c in changing and record.structures[c].trend_share < VISIBLE for c in seen)


def _events(record: Record) -> Spans:
    """The search for events gives the spans, so that the cause and the events agree."""
    try:
        events = events_in(record.seen, record.noise, record.seed)
    except InputError:  # too short to have a background
        return ()
    return tuple(zip(events.onset.tolist(), events.stop.tolist(), strict=True))


def _when(trace: Floats, swings: Floats, events: Spans, axis: Axis) -> str:
    """The stretch around the peak of the running size, if the swings there bear it out."""
    top, n = int(np.nanargmax(trace)), trace.size
    usual = float(np.nanmedian(trace))
    # A third of the way up, on the scale of ratios, from the usual size or else from the quiet one.
    base = usual if trace[top] > _EVENT * usual else 1.0
    loud = _loud_stretches(np.nan_to_num(trace), base * (trace[top] / base) ** (1 / 3))
    start, stop = next((span for span in loud if span[0] <= top < span[1]), (0, n))
    # An event's onset is exact, and a faint first arrival may come well before the peak.
    for onset, end in events:
        near = abs(onset - start) < (stop - start) / 4 and end > start
        leads_up = onset < start < end and _is_larger(swings[onset:start], swings[:onset], _EVENT)
        if onset <= top and (near or leads_up):
            start = onset
            break
    if not _is_larger(swings[start:stop], np.append(swings[:start], swings[stop:]), _LARGER):
        return ""
    if any(
        trace[a:b][np.isfinite(trace[a:b])].max() > np.sqrt(base * trace[top])
        for a, b in loud
        if b <= start or a >= stop
    ):
        return f"are larger at times, most from {axis.stretch((start, stop))}"
    if stop > (1 - _OPENING) * n:
        return f"are larger from {axis.moments([start])} on"
    if start < _OPENING * n:
        return f"are larger until {axis.moments([stop])}"
    return f"are larger from {axis.stretch((start, stop))}"


def _loud_stretches(trace: Floats, bound: float) -> Spans:
    """A lull that is short beside the stretches on its sides doesn't part them."""
    joined: list[tuple[int, int]] = []
    for start, stop in spans_of(trace > bound):
        if joined and start - joined[-1][1] < _LULL * (stop - joined[-1][0]):
            start = joined.pop()[0]
        joined.append((start, stop))
    return tuple(joined)


def _is_larger(inside: Floats, outside: Floats, times: float) -> bool:
    sides = [side[np.isfinite(side)] for side in (inside, outside)]
    if min(side.size for side in sides) < _FEWEST:
        return False
    return bool(sides[0].std() > times * sides[1].std())


def _prominence(sizes: Floats, record: Record) -> float:
    """The share of the variance that lies beyond the usual size."""
    energy = _some(sizes) ** 2
    quiet, usual, peak = np.quantile(energy, [_QUIET, 0.5, _PEAK], axis=1)
    # Where the size changes tenfold, the eye measures from the quiet parts.
    beyond = (1 - np.where(peak > _TENFOLD * quiet, quiet, usual) / energy.mean(axis=1)).clip(0)
    beyond[record.having("multiplicative", "asymmetry")] = 0  # it was measured on another scale
    left = [1 - fit.step_share - fit.trend_share for fit in record.structures]
    cycles = record.having("tone") * [fit.cycle_share for fit in record.structures]
    return over_channels(beyond * (left - cycles))


def _some(values: Floats) -> Floats:
    """Enough samples for a quantile."""
    return values[..., :: 1 + values.shape[-1] // 10_000]


def _at_an_edge(spike: Spike, x: Floats, calm: Bools, times: float) -> bool:
    flanks = (
        slice(max(0, spike.start - _FLANK), spike.start),
        slice(spike.stop, spike.stop + _FLANK),
    )
    sides = [x[spike.channels[0], flank][calm[flank]] for flank in flanks]
    if min(side.size for side in sides) < _FLANK / 4:
        return False
    low, high = sorted(np.abs(side - np.median(side)).mean() for side in sides)
    return bool(high > times * low)
