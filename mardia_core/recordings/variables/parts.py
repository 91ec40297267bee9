"""Which arrays of a file could be the recording, and which is the likeliest."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.variables.clock import has_time_name, role
from mardia_core.recordings.variables.neighbors import Neighbors
from mardia_core.recordings.variables.variable import Variable
from mardia_core.text import listing

# Shorter arrays are settings, unless the file has nothing longer.
_SHORTEST_SIGNAL = 16
_MOST_TIME_AXES_PASSED = 8


@dataclass(frozen=True, eq=False)
class Part:
    """One array, or vectors of one length that are read together."""

    members: tuple[Variable, ...]

    @property
    def name(self) -> str:
        return listing([member.name for member in self.members], most=4)

    @property
    def length(self) -> int:
        return max(self.members[0].axes, default=1)

    @property
    def size(self) -> int:
        return sum(member.size for member in self.members)

    @property
    def is_readable(self) -> bool:
        return self.members[0].kind != "complex" and len(self.members[0].axes) <= 2

    @property
    def weight(self) -> float:
        """Length counts for more than width, or spectrograms and mixing matrices would win."""
        axes = self.members[0].axes
        if len(axes) == 2 and axes[0] == axes[1]:
            return self.length
        if len(axes) > 1:
            return self.length * math.sqrt(self.size / self.length)
        times = sum(has_time_name(member.field) for member in self.members)
        return self.length * math.sqrt(max(len(self.members) - times, 0.9))


def find_parts(variables: Sequence[Variable], neighbors: Neighbors) -> list[Part]:
    """The parts, likeliest first. Each vector of a group is also a part, after the rest."""
    arrays = [v for v in variables if v.kind in ("real", "date", "complex") and v.size > 1]
    arrays = [array for array in arrays if max(array.shape) >= _SHORTEST_SIGNAL] or arrays
    vectors = [array for array in arrays if len(array.axes) == 1 and array.kind != "complex"]
    in_scope = Counter((vector.scope, vector.size) for vector in vectors)
    groups: dict[object, list[Variable]] = {}
    for vector in vectors:
        # Some files give each channel a struct of its own; those belong together too.
        scope = vector.scope if in_scope[vector.scope, vector.size] > 1 else None
        stated = neighbors.rate(vector)
        groups.setdefault((scope, vector.size, stated and stated.hertz), []).append(vector)
    grouped = set(vectors)
    parts = [Part((array,)) for array in arrays if array not in grouped]
    parts += [Part(tuple(group)) for group in groups.values()]
    parts.sort(key=lambda part: -part.weight)
    singles = [Part((vector,)) for group in groups.values() if len(group) > 1 for vector in group]
    return parts + [part for part in singles if part.members[0].kind == "real"]


def choose_part(parts: Sequence[Part], wanted: str | None) -> Part:
    """The part named `wanted`, or else the likeliest that is more than a time axis."""
    if wanted is not None and any(part.name for part in parts):
        for part in parts:
            if part.name == wanted:
                return _usable(part, parts)
        names = listing([part.name for part in parts], most=12)
        raise InputError(f"There is no array named {wanted}. Choose one of: {names}.")
    readable = [part for part in parts if part.is_readable]
    signals = (part for part in readable[:_MOST_TIME_AXES_PASSED] if not _is_time_axis(part))
    best = next(signals, parts[0])
    # Beside epochs or complex samples, the readable arrays are only their labels and settings.
    larger = (part for part in parts if part.size > best.size and part.length >= best.length)
    return _usable(next((part for part in larger if not part.is_readable), best), parts)


def _is_time_axis(part: Part) -> bool:
    if len(part.members[0].axes) != 1:
        return False
    check_value_count(part.size)
    return all(role(member.field, member.load().ravel()) != "signal" for member in part.members)


def _usable(part: Part, parts: Sequence[Part]) -> Part:
    if part.is_readable:
        check_value_count(part.size)
        return part
    array = part.members[0]
    subject = f"The array {array.name}".strip()
    others = [other.name for other in parts if other.is_readable]
    choice = f", or choose another array: {listing(others)}" if others else ""
    if array.kind == "complex":
        raise InputError(
            f"{subject} holds complex numbers. Save its real and imaginary parts as two "
            f"columns{choice}."
        )
    raise InputError(
        f"{subject} has {len(array.axes)} dimensions ({' × '.join(map(str, array.axes))}), and a "
        f"recording has two. Save one trial or slice as samples by channels{choice}."
    )
