"""A mean that moves: along a line, in slow swings, or in steps."""

from itertools import pairwise

import numpy as np

from mardia_core.causes.finding import Axis, Finding, so_many, strongest
from mardia_core.causes.record import Found, Record
from mardia_core.preparation.recipe import Remedy
from mardia_core.preparation.transforms import combined
from mardia_core.signal_tools.drift import Drift, find_drift
from mardia_core.text import percent

_SLOWEST = 24  # cycles in the record that a high-pass keeps, so that its filter stays short
_JUMP = 3  # samples on each side of a step, whose place is no surer than that


def find(record: Record) -> Found:
    if any(remedy.value == "log-returns" for one in record.found for remedy in one.remedies):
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
        _remedies(lead, axis),
        trace=lead.mean,
        plain=True,
    )
    yield finding, record.changed(x)


def title_of(drift: Drift, axis: Axis) -> str:
    if drift.steps:
        what = so_many(len(drift.steps), "step").replace("One", "A")
        return f"{what} in the mean, at {axis.moments(drift.steps)}"
    return "A trend" if drift.one_way else "A slow drift of the mean"


def _remedies(drift: Drift, axis: Axis) -> list[Remedy]:
    if drift.steps:
        start, stop = max(pairwise([0, *drift.steps, axis.length]), key=lambda s: s[1] - s[0])
        before, after = [(0, start + _JUMP)] * (start > 0), [(stop - _JUMP, axis.length)]
        return axis.leaving_out(
            "Test the longest level stretch", before + after * (stop < axis.length)
        )
    ways = {"Remove the trend": "detrend"} if drift.straight else {}
    ways["Take differences"] = "difference"
    remedies = [Remedy(k, "transform", combined(axis.recipe.transform, v)) for k, v in ways.items()]
    band = axis.within_band(min(_SLOWEST / axis.length, 0.2), None)
    return [*remedies[:-1], Remedy("Filter out the drift", "band", band), remedies[-1]]
