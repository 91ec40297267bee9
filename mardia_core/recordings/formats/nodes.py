"""An array of any NumPy type, or a group, with the attributes that HDF5 and TDMS give it."""

import math
import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from mardia_core.recordings.arrays.variable import LONGEST_TEXT, Kind, Path, Variable

_KINDS: dict[str, Kind] = {
    **dict.fromkeys("biuf", "real"),
    **dict.fromkeys("Mm", "date"),
    "c": "complex",
}


@dataclass(frozen=True, eq=False)
class Node:
    """`dimensions` has a key for each axis, equal for the arrays that share it. `notes` say what
    loading did, with {} for the name. A link has a `target`, and a group loads as nothing.
    """

    path: Path
    attributes: Mapping[str, Any]
    shape: tuple[int, ...] = ()
    dtype: np.dtype[Any] = field(default=np.dtype("V"))
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    dimensions: tuple[Hashable, ...] = ()
    target: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "".join(self.path)

    @cached_property
    def _known(self) -> dict[str, Any]:
        return {re.sub(r"[ _.]", "", name.lower()): v for name, v in self.attributes.items()}

    def values(self, *names: str) -> np.ndarray:
        """The first of these attributes, named in lowercase and without spaces or underscores."""
        return strings(np.ravel(next((self._known[n] for n in names if n in self._known), [])))

    def numbers(self, *names: str) -> np.ndarray:
        values = self.values(*names)
        return values if values.dtype.kind in "iuf" else np.empty(0)

    def number(self, *names: str) -> float | None:
        # By way of text, single-precision 0.01 becomes the double 0.01.
        numbers = self.numbers(*names)
        return float(str(numbers[0])) if numbers.size == 1 and np.isfinite(numbers[0]) else None

    def text(self, *names: str) -> str:
        values = self.values(*names)
        return values[0].strip() if values.size == 1 and values.dtype.kind == "U" else ""

    def texts(self) -> list[str]:
        """The array's own values, written out."""
        return [str(value).strip().removesuffix(".0") for value in strings(self.load()).flat]

    def variables(self, **stated: Any) -> Iterator[Variable]:
        """The array, or each field of its records, with what the format states about it."""
        load = cache(self.load)
        for name in self.dtype.names or ():
            path, dtype = (*self.path, f".{name}" if self.path else name), self.dtype[name]
            load_field = partial(lambda name: load()[name], name)
            member = Node(path, {}, self.shape + dtype.shape, dtype.base, load_field)
            yield from member.variables(**stated)
        described = partial(Variable, self.path, shape=self.shape, notes=self.notes, **stated)
        is_short = math.prod(self.shape) * self.dtype.itemsize <= 4 * LONGEST_TEXT
        if kind := _KINDS.get(self.dtype.kind):
            yield described(kind=kind, load=load)
        elif self.dtype.kind in "USO" and is_short:
            yield described(kind="text", load=lambda: strings(load()))


def strings(array: np.ndarray) -> np.ndarray:
    """Texts of any kind as Unicode. Other arrays stay as they are."""
    if array.dtype.kind == "O":  # texts of any length, from HDF5 or TDMS
        texts = [text.encode() if isinstance(text, str) else text for text in array.flat]
        array = np.array([bytes(text[:200]) for text in texts], bytes).reshape(array.shape)
    return np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array
