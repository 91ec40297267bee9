"""A mean that moves: along a line, in slow swings, or in steps."""

from dataclasses import replace

import numpy as np

from mardia_core.causes.finding import AS_A_WHOLE, Axis, over_channels
from mardia_core.causes.multiplicative import is_a_price
from mardia_core.causes.plain import mean_findings
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.courses import walks
from mardia_core.signal_tools.residuals import standardized
from mardia_core.signal_tools.structure import Structure

_BY_A_STEP = 0.8  # of the variance; they must also leave only half of what a straight line does
_ON_THE_WAY = 0.06  # of the samples, at most, lie in the middle third between the two means


def find(record: Record) -> Found:
    moving = record.open_to("drift")
    for channel in np.flatnonzero(record.having("multiplicative")).tolist():
        moving[channel] &= not is_a_price(record.structures[channel])
    for finding in mean_findings(record.structures, record.axis, moving.tolist()):
        x, changing = record.x.copy(), np.zeros(record.axis.length, dtype=bool)
        for channel in finding.channels:
            structure, unit = record.fitted_to(channel)
            x[channel] -= structure.mean / unit
            for step in structure.steps:
                changing[step.start : step.stop] = True
        record = record.changed(x).without(changing)
        if not finding.spans and walks(record.seen[finding.channels[0]]):
            finding = replace(finding, prominence=min(finding.prominence, AS_A_WHOLE))
        if not finding.spans and len(finding.channels) == 1:
            title = _as_a_gradual_step(record.structures[finding.channels[0]], record.axis)
            if title:
                seen = over_channels(finding.variance * record.among(finding.channels))
                finding = replace(finding, title=title, prominence=seen)
        yield record.of_the_whole(finding), record


def _as_a_gradual_step(structure: Structure, axis: Axis) -> str:
    """The title for a smooth mean that the eye takes for a step, or nothing."""
    rows = np.flatnonzero(np.isfinite(structure.values))
    series = (structure.values - structure.fitted + structure.mean)[rows]
    series = standardized(series[None], np.ones(rows.size, dtype=bool))[0]
    before, sums = np.arange(1, rows.size), np.cumsum(series)[:-1]
    explained = sums**2 / (before * (rows.size - before))
    at, by_a_line = int(explained.argmax()), np.corrcoef(rows, series)[0, 1] ** 2
    if explained[at] < _BY_A_STEP or 1 - explained[at] > (1 - by_a_line) / 2:
        return ""
    low, high = sorted([series[: at + 1].mean(), series[at + 1 :].mean()])
    if np.mean(np.abs(series - (low + high) / 2) < (high - low) / 6) > _ON_THE_WAY:
        return ""
    way = "up" if sums[at] < 0 else "down"
    return f"A gradual step {way} in the mean, around {axis.moments([int(rows[at + 1])])}"
