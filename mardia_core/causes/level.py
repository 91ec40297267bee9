"""Swings whose size changes over time: an earthquake, speech, a market's volatility."""

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.beats import rhythms_of
from mardia_core.causes.finding import Finding, Spans, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.errors import InputError
from mardia_core.locating.events import events_in
from mardia_core.signal_tools.sizes import changing_channels, local_scale, plainly_changing
from mardia_core.signal_tools.spikes import Spike, spike_mask
from mardia_core.text import figure

_QUIET, _PEAK = 0.05, 0.999  # quantiles of the running size
_EVENT = 2  # times the quiet size; a smaller change has no edges that could be dated
_OPENING = 0.02  # of the record; an onset so early has no before to be larger than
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
    if 16 * forgotten < calm.size or plainly_changing(record.values, record.kept):
        values, what = record.values[changing], "the signal"
        values -= np.median(_some(values[:, record.kept]), axis=1, keepdims=True)
        shown, length = np.ones_like(scale), max(window, min(2 * forgotten, calm.size // 32))
        shown[changing] = local_scale(values, record.kept & fit.calm, length, length)[0]
    quiet, peak = np.quantile(_some(shown[:, calm]), [_QUIET, _PEAK], axis=1)
    channels = strongest(peak / quiet * record.among(changing))
    lead, axis = channels[0], record.axis
    trace = np.where(record.kept, shown[lead] / quiet[lead], np.nan)
    top = int(np.nanargmax(trace))
    spans, when = _events(record, top) if peak[lead] > _EVENT * quiet[lead] else ((), "")
    times = figure(trace[top], 2) if trace[top] < 1e6 else "over a million"
    finding = Finding(
        "changing_level",
        f"The swings are larger {when}" if when else "The swings change in size over time",
        f"At its peak, near {axis.moments([top])}, {what}{axis.lead(channels)} swings {times} "
        "times as much as in the quiet parts.",
        channels,
        spans,
        trace=trace,
        caption=f"The size of {what}",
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


def _events(record: Record, top: int) -> tuple[Spans, str]:
    """The search for events gives the times, so that the headline and the events agree."""
    try:
        events = events_in(record.seen, record.noise, record.seed)
    except InputError:  # too short to have a background
        return (), ""
    if not (spans := tuple(zip(events.onset.tolist(), events.stop.tolist(), strict=True))):
        return (), ""
    start, stop = spans[events.strength.argmax()]
    if start <= top < stop:
        most = "at times, most " * (len(spans) > 1)
        return spans, f"{most}from {record.axis.stretch((start, stop))}"
    # The strongest event is the most sudden one, and the values may peak later or elsewhere.
    leads_up = _OPENING * record.axis.length < start < top
    return spans, f"from {record.axis.moments([start])}" * leads_up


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
