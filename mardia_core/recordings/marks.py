"""Marks: those that trigger channels code, and how all of them follow their samples."""

from collections.abc import Iterable, Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.guards import check_count
from mardia_core.recordings.model import Channel, Mark

_MOST_MARKS = 500_000
# A channel that changes more often than this, a sample, is a measurement or a clock.
_MOST_CHANGES = 0.5
# A file's scaling leaves a whole code this far off at most.
_ROUNDING = 0.1


def check_mark_count(marks: int) -> None:
    check_count(marks, _MOST_MARKS, "marks in the recording")


def in_order(marks: Iterable[Mark]) -> tuple[Mark, ...]:
    """Marks of one instant keep the order that they have."""
    return tuple(sorted(marks, key=lambda mark: mark.onset))


def shifted(marks: Iterable[Mark], seconds: float) -> list[Mark]:
    return [Mark(onset + seconds, duration, text) for onset, duration, text in marks]


def stretched(marks: Iterable[Mark], factor: float) -> list[Mark]:
    return [Mark(onset * factor, duration * factor, text) for onset, duration, text in marks]


def trigger_marks(triggers: Sequence[Channel]) -> list[Mark]:
    """A mark wherever a channel steps to a code.

    It has no duration: a cut through a pulse would otherwise leave a false event at the start.
    """
    found = {channel.name: _steps(channel.values, channel.sample_rate or 1) for channel in triggers}
    active = {name: marks for name, marks in found.items() if marks}
    if len(active) == 1:
        return active.popitem()[1]
    return [
        mark._replace(text=f"{name} {mark.text}")
        for name, marks in active.items()
        for mark in marks
    ]


def _steps(values: Floats, rate: float) -> list[Mark]:
    known = np.isfinite(values)
    if not known.any():
        return []
    if known.mean() < 0.5:  # a table's column of events, left blank between them
        values, known = np.where(known, values, 0), np.ones_like(known)
    rows = np.flatnonzero(known)
    codes = values[rows]
    if np.all(np.abs(codes - codes.round()) < _ROUNDING) and np.ptp(codes) > 0.5:
        codes = codes.round()
    changes = np.flatnonzero(np.diff(codes)) + 1
    if not 0 < changes.size <= min(_MOST_CHANGES * codes.size, _MOST_MARKS):
        return []
    rest = _resting_code(codes)
    steps = zip(rows[changes].tolist(), codes[changes].tolist(), strict=True)
    return [Mark(row / rate, 0.0, f"{code:.10g}") for row, code in steps if code != rest]


def _resting_code(codes: Floats) -> float:
    """Zero, unless unused inputs float high and so hold another code for most of the time."""
    middle = float(np.median(codes))
    return middle if codes.all() and np.mean(codes == middle) > 0.5 else 0.0
