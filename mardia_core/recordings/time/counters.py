"""Columns that only number the rows."""

import re

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.time.timeline import is_straight, steps_of

_COUNTER_WORD = re.compile(
    r"index|idx|ind|id|no|nr|num|number|sample|record|rec|row|rownames|n?seq|sequence|counter|"
    r"frame|packet|scan|point|obs|step|tick|unnamed"
)


def row_numbers(column: Column, is_first: bool) -> Floats | None:
    """The count, carried on where it wraps around, or None if the column is no counter."""
    is_named = column.label == "#" or any(map(_COUNTER_WORD.fullmatch, column.words))
    opening = steps_of(column.values[:200])
    if opening.size < (1 if is_named else 4) or np.mean(abs(opening) == 1) < 0.5:
        return None
    if not column.is_whole:
        return None
    present = column.present
    steps = np.diff(present)
    is_expected = is_named or (is_first and not column.label)
    if np.all(steps == 1) or (is_expected and np.all(steps == -1)):
        return column.values if steps[0] == 1 else -column.values
    period = np.ptp(present) + 1
    # An unexpected count that wraps may be a sawtooth signal, unless it wraps as a register does.
    is_register = period >= 128 and np.log2(period) % 1 == 0 and present.min() == 0
    if not (is_expected or is_register) or np.mean(steps == 1) < 0.7 or np.mean(steps == 0) > 0.05:
        return None
    numbers = column.values.copy()
    wraps = np.r_[0, np.cumsum(steps < -period / 2)]
    numbers[np.isfinite(numbers)] = present + period * wraps
    return numbers


def is_ramp(column: Column) -> bool:
    """Whether the values are equally spaced, as on an axis of frequency or depth."""
    values = column.values
    return values.size >= 10 and is_straight(values[:10], 0.04) and is_straight(values, 0.02)
