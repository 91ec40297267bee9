"""One column of a table or an array, once its values are read."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints

MOST_COLUMNS = 5000
MOST_CATEGORIES = 500


@dataclass(frozen=True, eq=False)
class Column:
    """`label` is the file's own word for it, perhaps blank; `name` is distinct from all others.

    `values` is NaN where a cell holds no number, and `is_text` marks those cells that hold
    something else, of which `example` is one. If the cells are dates or clock times, the column
    `is_time`: its values are seconds, from `origin` if there are dates, and a `doubt` says how
    else they could be read.
    """

    position: int
    label: str
    name: str
    unit: str
    values: Floats
    is_text: Bools
    example: str = ""
    categories: Any = None  # for a column of few distinct words, Arrow's DictionaryArray of them
    is_time: bool = False
    origin: datetime | None = None
    doubt: str = ""
    day_first: bool | None = None
    utc_offset: timedelta | None = None

    @classmethod
    def of(cls, position: int, label: str, name: str, unit: str, values: Floats) -> "Column":
        """A column without text."""
        return cls(position, label, name, unit, values, np.broadcast_to(False, values.size))

    @cached_property
    def words(self) -> list[str]:
        """The words of the label in lower case: "elapsedTime_ms" has three."""
        label = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2})", " ", self.label)
        return re.findall(r"[^\W\d_]+", label.lower())

    @property
    def present(self) -> Floats:
        known = np.isfinite(self.values)
        return self.values if known.all() else self.values[known]

    @cached_property
    def is_whole(self) -> bool:
        return not any(np.any(part > np.floor(part)) for part in (self.values[:50], self.values))

    def keeping(self, rows: Bools) -> "Column":
        return self if rows.all() else self.taking(rows)

    def taking(self, rows: Ints | Bools | slice) -> "Column":
        words = self.categories and self.categories.take(np.arange(self.values.size)[rows])
        return replace(self, values=self.values[rows], is_text=self.is_text[rows], categories=words)
