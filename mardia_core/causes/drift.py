"""A mean that moves: along a line, in slow swings, or in steps."""

import numpy as np

from mardia_core.causes.finding import Axis, Finding, so_many, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.signal_tools.courses import walks
from mardia_core.signal_tools.drift import Drift, find_drift
from mardia_core.text import percent

_JUMP = 3  # samples on each side of a step, whose place is no surer than that


def find(record: Record) -> Found:
    if any(one.scale == "log" and walks(record.x[one.channels[0]]) for one in record.found):
        return  # a price has no mean to drift
    drifts = {c: drift for c, values in enumerate(record.x) if (drift := find_drift(values))}
    shares = np.array([drifts[c].share if c in drifts else 0 for c in range(len(record.x))])
    if not (channels := strongest(shares)):
        return
    x, axis, lead = record.x.copy(), record.axis, drifts[channels[0]]
    for c, drift in drifts.items():
        x[c] -= drift.mean
        for step in drift.steps:
            x[:, step - _JUMP : step + _JUMP] = np.nan
    share = "nearly all" if lead.share > 0.97 else percent(lead.share)
    finding = Finding(
        "drift",
        title_of(lead, axis),
        f"That makes up {share} of the variance{axis.lead(channels)}.",
        channels,
        tuple((step, step + 1) for step in lead.steps),
        trace=lead.mean,
        plain=True,
    )
    yield finding, record.changed(x)


def title_of(drift: Drift, axis: Axis) -> str:
    if drift.steps:
        what = so_many(len(drift.steps), "step").replace("One", "A")
        return f"{what} in the mean, at {axis.moments(drift.steps)}"
    return "A trend" if drift.one_way else "A slow drift of the mean"
