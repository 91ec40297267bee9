"""Which arrays of a file could be the recording, and which is the likeliest."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.neighbors import Neighbors
from mardia_core.recordings.arrays.variable import SHORTEST_SIGNAL, Variable
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.time.axes import is_ramp, is_time
from mardia_core.recordings.time.typed import typed_column
from mardia_core.text import listing

_MOST_PARTS_INSPECTED = 8
_MOST_CODES = 12
_DWARFS = 10  # the ratio of sizes at which one array dwarfs another
_TRIAL = re.compile(r"(?:trial|epoch|sweep|segment|\brun)s?[{(]\d+", re.IGNORECASE)
# Where FieldTrip keeps sensor geometry and history.
_SETUP = re.compile(r"(^|\.)(grad|elec|opto|hdr|cfg)\.")


@dataclass(frozen=True, eq=False)
class Part:
    """One array, or vectors of one length that are read together."""

    members: tuple[Variable, ...]

    @property
    def name(self) -> str:
        return listing([member.name for member in self.members], most=4)

    @property
    def length(self) -> int:
        return self.members[0].length

    @property
    def size(self) -> int:
        return sum(member.size for member in self.members)

    @property
    def is_readable(self) -> bool:
        return self.members[0].kind != "complex" and len(self.members[0].axes) <= 2

    @property
    def is_setup(self) -> bool:
        return _SETUP.search(self.members[0].name) is not None

    @property
    def weight(self) -> float:
        """Length counts for more than width, or spectrograms and mixing matrices would win."""
        axes = self.members[0].axes
        if len(axes) == 2 and axes[0] == axes[1]:
            return self.length
        if len(axes) > 1:
            return self.length * math.sqrt(self.size / self.length)
        times = sum(member.names_time for member in self.members)
        return self.length * math.sqrt(max(len(self.members) - times, 0.9))


def find_parts(variables: Sequence[Variable], neighbors: Neighbors) -> list[Part]:
    """The parts, likeliest first. Each vector of a group is also a part, after the rest."""
    arrays = [v for v in variables if v.kind in ("real", "date", "complex") and v.size > 1]
    arrays = [array for array in arrays if array.length >= SHORTEST_SIGNAL] or arrays
    vectors = [array for array in arrays if len(array.axes) == 1 and array.kind != "complex"]
    in_scope = Counter((vector.scope, vector.size) for vector in vectors)
    groups: dict[object, list[Variable]] = {}
    for vector in vectors:
        # Some files give each channel a struct of its own; those belong together too.
        scope = vector.scope if in_scope[vector.scope, vector.size] > 1 else None
        stated = neighbors.rate(vector)
        # Trials follow one another, so they are not channels.
        trial = tuple(_TRIAL.findall(vector.name))
        clock = vector.times or (stated and stated.hertz)
        groups.setdefault((scope, trial, vector.size, clock), []).append(vector)
    grouped = set(vectors)
    parts = [Part((array,)) for array in arrays if array not in grouped]
    parts += [Part(tuple(group)) for group in groups.values()]
    # Arrays that the format gives a time axis come before those that it doesn't.
    parts.sort(key=lambda part: (part.is_setup, not part.members[0].channels_in, -part.weight))
    singles = [Part((vector,)) for group in groups.values() if len(group) > 1 for vector in group]
    return parts + [part for part in singles if part.members[0].kind == "real"]


def choose_part(parts: Sequence[Part], wanted: str | None) -> Part:
    """The part named `wanted`, or else the likeliest that is more than times or labels."""
    if wanted is not None and any(part.name for part in parts):
        for part in parts:
            if part.name == wanted:
                return _usable(part, parts)
        names = listing([part.name for part in parts], most=12)
        raise InputError(f"There is no array named {wanted}. Choose one of: {names}.")
    readable = [part for part in parts if part.is_readable][:_MOST_PARTS_INSPECTED]
    candidates = (part for part in readable if not _is_time_axis(part))
    best = next(candidates, parts[0])
    accessory = best.is_readable and _is_accessory(best)
    if accessory:
        # Small counts look like labels too, so they give way only to an array of some size.
        sizable = (part for part in candidates if _DWARFS * part.size >= best.size)
        if signal := next((part for part in sizable if not _is_accessory(part)), None):
            best, accessory = signal, False
    # Beside epochs or complex samples, the readable arrays are often only their labels.
    enough = best.size / _DWARFS if accessory else best.size * _DWARFS
    for part in (part for part in parts if not (part.is_readable or part.is_setup)):
        if part.size > enough or (part.size > best.size and part.length >= best.length):
            return _usable(part, parts)
    return _usable(best, parts)


def holds_codes(values: np.ndarray) -> bool:
    """Whether the values are a few whole numbers, as classes, masks and triggers are."""
    if values.dtype.kind not in "biuf":
        return False
    # The first values rule out nearly every signal without sorting all of it.
    for stretch in (values[:1000], values):
        codes = np.unique(stretch[np.isfinite(stretch)]).astype(np.float64)
        if codes.size > _MOST_CODES or np.any(codes % 1):
            return False
    return True


def _is_time_axis(part: Part) -> bool:
    if len(part.members[0].axes) != 1 or part.members[0].channels_in:
        return False
    check_value_count(part.size)
    columns = (typed_column(0, m.field, m.name, m.unit, m.load().ravel()) for m in part.members)
    return all(is_time(column) or is_ramp(column) for column in columns)


def _is_accessory(part: Part) -> bool:
    """Whether it holds only the setup, or codes and the times of events."""
    if part.is_setup:
        return True
    check_value_count(part.size)
    for member in part.members:
        values = member.load().squeeze()
        lines = np.atleast_2d(values if len(values) < member.length else values.T)
        if not all(holds_codes(line) or np.all(line[1:] >= line[:-1]) for line in lines):
            return False
    return True


def _usable(part: Part, parts: Sequence[Part]) -> Part:
    if part.is_readable:
        check_value_count(part.size)
        return part
    array = part.members[0]
    subject = f"The array {array.name}".strip()
    others = [other.name for other in parts if other.is_readable]
    choice = f", or choose another array: {listing(others)}" if others else ""
    flaw = f"has {len(array.axes)} dimensions ({array.dimensions}), and a recording has two"
    remedy = "Save one trial or slice as samples by channels"
    if array.kind == "complex":
        flaw, remedy = "holds complex numbers", "Save its real and imaginary parts as two columns"
    raise InputError(f"{subject} {flaw}. {remedy}{choice}.")
