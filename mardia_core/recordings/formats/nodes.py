"""An array or a group with attributes, as in HDF5 and TDMS."""

import re
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.recordings.arrays.variable import Path, Variable
from mardia_core.recordings.formats.npy import strings, typed_variables


@dataclass(frozen=True, eq=False)
class Node:
    """`dimensions` has a key for each axis, equal for the arrays that share it. `notes` say what
    loading did, with {} for the name. A link has a `target`, and a group loads as nothing.
    """

    path: Path
    attributes: Mapping[str, Any]
    shape: tuple[int, ...] = ()
    dtype: np.dtype[Any] = field(default=np.dtype("V"))
    load: Callable[[], NDArray[Any]] = lambda: np.empty(0)
    dimensions: tuple[Hashable, ...] = ()
    target: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "".join(self.path)

    @cached_property
    def _known(self) -> dict[str, Any]:
        return {re.sub(r"[ _.]", "", name.lower()): v for name, v in self.attributes.items()}

    def values(self, *names: str) -> NDArray[Any]:
        """The first of these attributes, named in lowercase and without spaces or underscores."""
        return strings(np.ravel(next((self._known[n] for n in names if n in self._known), [])))

    def numbers(self, *names: str) -> NDArray[Any]:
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
        for variable in typed_variables(self.path, self.shape, self.dtype, cache(self.load)):
            yield replace(variable, notes=self.notes, **stated)
