"""Whether a sensor gave a signal, judged by its samples as they were recorded."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.clocks.clock import Clock
from mardia_core.preparation.leaving_out import excluded_rows
from mardia_core.preparation.recipe import Recipe
from mardia_core.preparation.selection import varies
from mardia_core.recordings.model import Channel, Recording

# Why a channel has no figures. Each follows "is".
MISSING, FLAT, EMPTY, BAD, UNUSABLE = "missing", "flat", "empty", "left out as bad", "unusable"

_SHORTEST_FREEZE = 12  # samples; a coarse sensor holds a value this long now and then
_LONGER = 8  # times the other long runs of one value, which show how still the signal can be


def in_the_stretch(channel: Channel, recording: Recording, recipe: Recipe) -> Floats:
    """Before any filter, which would leave rounding errors where the signal is flat."""
    if recipe.start is None and recipe.stop is None and not recipe.exclude:
        return channel.values
    clock, length = Clock.of(recording, channel), channel.values.size
    rows = slice(*clock.rows(recipe.start, recipe.stop, length))
    return channel.values[rows][~excluded_rows(recipe.exclude, clock, length)[rows]]


def fault_of(values: Floats) -> str:
    """Nothing for a stretch without rows, which is the recipe's fault and not the sensor's."""
    known = values[np.isfinite(values)]
    if varies(known) or not values.size:
        return ""
    return FLAT if known.size else EMPTY


def lost_share(values: Floats) -> float:
    """Of the samples, those that are missing or frozen at one value."""
    known = values[np.isfinite(values)]
    changes = np.flatnonzero(known[1:] != known[:-1]) + 1
    runs = np.diff(changes, prepend=0, append=known.size)
    frozen = 0
    if runs.size > 1 and runs.max() >= _SHORTEST_FREEZE:
        usual = np.quantile(np.delete(runs, runs.argmax()), 0.99, method="lower")
        frozen = int(runs[runs >= max(_SHORTEST_FREEZE, _LONGER * usual)].sum())
    return 1 - (known.size - frozen) / max(values.size, 1)
