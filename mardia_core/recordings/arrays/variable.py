"""One array of a file, described before it is decoded."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np

from mardia_core.recordings.column import Column
from mardia_core.recordings.model import Mark
from mardia_core.recordings.time.numbers import names_time
from mardia_core.recordings.time.timing import Rate

# Steps such as ("data", ".trial", "{1}"), which spell the array's name when joined.
Path = tuple[str, ...]
Kind = Literal["real", "date", "complex", "text", "object"]

# Past these, a file is a database or is damaged, and walking it would take too long.
MOST_ELEMENTS = 2_000  # of one cell or struct array
DEEPEST_NESTING = 12
LONGEST_TEXT = 100_000
# Shorter arrays are settings, unless the file has nothing longer.
SHORTEST_SIGNAL = 16


@dataclass(frozen=True, eq=False)
class Variable:
    """`load` decodes the array. Text is an array of strings; an "object" can't be decoded.

    The later fields hold what the format states, and only the rest is guessed. `start` is a date,
    or seconds on the file's own clock. `notes` have {} for the name, and may grow in loading.
    """

    path: Path
    kind: Kind
    shape: tuple[int, ...] = ()
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    unit: str = ""
    labels: Sequence[str] = ()
    channels_in: str | None = None
    times: Callable[[], Column] | None = None
    rate: Rate | None = None
    start: datetime | float | None = None
    notes: Sequence[str] = ()
    marks: tuple[Mark, ...] = ()

    @property
    def name(self) -> str:
        return "".join(self.path)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def axes(self) -> tuple[int, ...]:
        """The shape without its ones."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def length(self) -> int:
        return max(self.shape, default=1)

    @cached_property
    def scope(self) -> Path:
        """The struct that it is a field of; empty at the top of the file."""
        return scope_of(self.path)

    @property
    def field(self) -> str:
        return self.path[len(self.scope)].removeprefix(".") if self.path else ""

    @cached_property
    def names_time(self) -> bool:
        unit = self.unit if " since " in self.unit else ""
        name = re.sub("(?i)data", "", self.field)  # a date only in tables of some languages
        is_named = len(self.axes) < 2 and names_time(Column.of(0, name, "", unit, np.empty(0)))
        return self.kind == "date" or is_named

    @property
    def dimensions(self) -> str:
        return " × ".join(f"{length:,}" for length in self.axes)


def scope_of(path: Path) -> Path:
    fields = [at for at, step in enumerate(path) if step.startswith(".")]
    return path[: fields[-1]] if fields else ()


def is_index(step: str) -> bool:
    return re.fullmatch(r"[{(]\d+[})]", step) is not None


def words(name: str) -> list[str]:
    """The lowercase words of a name such as "sampleRate_Hz"."""
    name = re.sub(r"[kMG]Hz", lambda unit: f"_{unit[0].lower()}", name.replace("µ", "u"))
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)]
