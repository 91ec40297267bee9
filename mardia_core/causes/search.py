"""The one loop: look for each cause's sign, take it out, and measure what went with it."""

from dataclasses import replace

import numpy as np

from mardia_core.causes import (
    clipping,
    dependence,
    drift,
    level,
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
from mardia_core.causes.record import FEWEST_ROWS, Record

# What is plain in the values comes first, since it would spoil the fit that the others rest on.
_IN_VALUES = (
    stuck.find, zeros.find, clipping.find, multiplicative.find, spikes.find_gross, tones.find,
    two_states.find, drift.find,
)  # fmt: skip
_IN_INNOVATIONS = (
    resampling.find, rhythm.find, dependence.find, level.find, spikes.find, shapes.find,
)  # fmt: skip


def search(record: Record) -> list[Finding]:
    """Each with its effect, the strongest first."""
    for find in (*_IN_VALUES, *_IN_INNOVATIONS):
        if find in _IN_INNOVATIONS and record.valid.sum() < FEWEST_ROWS:
            break
        for finding, after in find(record):
            # The root of the mean square, so that a cause in one channel of many isn't lost.
            went = 0 if after is record else np.sqrt(np.mean(record.effect_of(after) ** 2))
            effect = float(finding.effect + went) * finding.weight
            found = _with(record.found, replace(finding, effect=effect))
            record = after.noting(found)
    return sorted(record.found, key=lambda finding: -finding.effect)


def _with(found: tuple[Finding, ...], new: Finding) -> tuple[Finding, ...]:
    """Later spikes or asymmetry, or a finding without a title, add to the one of their kind."""
    for index, earlier in enumerate(found):
        if earlier.kind == new.kind and (not new.title or new.kind in ("outliers", "asymmetry")):
            joined = replace(earlier, effect=earlier.effect + new.effect)
            return *found[:index], joined, *found[index + 1 :]
    return *found, new
