"""A mean that moves: along a line, in slow swings, or in steps."""

from dataclasses import replace

import numpy as np

from mardia_core.causes.finding import AS_A_WHOLE
from mardia_core.causes.multiplicative import is_a_price
from mardia_core.causes.plain import mean_findings
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.courses import walks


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
        yield record.of_the_whole(finding), record
