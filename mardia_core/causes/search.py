"""The one loop: look for each cause's sign, take it out, and measure what went with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mardia_core.causes import (
    changing_size,
    clipping,
    dependence,
    drift,
    long_tail,
    multiplicative,
    resampling,
    rhythm,
    shapes,
    spikes,
    stuck,
    tones,
    two_states,
    zeros,
)
from mardia_core.causes.finding import Finding
from mardia_core.causes.record import FEWEST_ROWS, Found, Record

# What is plain in the values comes first, since it would spoil the fits that the others rest on.
_FAULTS = stuck.find, zeros.find, clipping.find, spikes.find_gross
_IN_VALUES = multiplicative.find, tones.find, two_states.find, drift.find, long_tail.find
_IN_INNOVATIONS = (
    resampling.find, rhythm.find, dependence.find, changing_size.find, spikes.find, shapes.find,
)  # fmt: skip


def search(record: Record) -> tuple[Finding, ...]:
    """Each with its effect."""
    record = _after(_FAULTS, record).with_structures()
    return _after(_IN_INNOVATIONS, _after(_IN_VALUES, record)).found


def _after(finders: Sequence[Callable[[Record], Found]], record: Record) -> Record:
    for find in finders:
        if find in _IN_INNOVATIONS and record.valid.sum() < FEWEST_ROWS:
            break
        for finding, after in find(record):
            # The root of the mean square, so that a cause in one channel of many isn't lost.
            went = 0 if after is record else np.sqrt(np.mean(record.effect_of(after) ** 2))
            effect = float(finding.effect + went) * finding.weight
            found = _with(record.found, replace(finding, effect=effect))
            record = after.noting(found)
    return record


def _with(found: tuple[Finding, ...], new: Finding) -> tuple[Finding, ...]:
    """Later asymmetry, or a finding without a title, add to the one of their kind."""
    for index, earlier in enumerate(found):
        if earlier.kind == new.kind == "outliers":  # the later finding lists the earlier spikes too
            return (
                *found[:index],
                *found[index + 1 :],
                replace(new, effect=earlier.effect + new.effect),
            )
        if earlier.kind == new.kind and (not new.title or new.kind == "asymmetry"):
            prominence = max(earlier.prominence, new.prominence)
            joined = replace(earlier, effect=earlier.effect + new.effect, prominence=prominence)
            return *found[:index], joined, *found[index + 1 :]
    return *found, new
