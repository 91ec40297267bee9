"""One column of a table, once its cells are read."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from mardia_core.arrays import Bools, Floats, Ints

MOST_CATEGORIES = 500


@dataclass(frozen=True, eq=False)
class Categories:
    """The cells of a column of few distinct words, as `codes` that index the `names`."""

    codes: Ints
    names: list[str]


@dataclass(frozen=True, eq=False)
class Column:
    """`label` is the header's text, perhaps blank, and `name` is distinct from all others.

    `values` is NaN where a cell holds no number, and `is_text` marks those cells that hold
    something else, of which `example` is one. Only dates and times keep their `cells`.
    """

    position: int
    label: str
    name: str
    unit: str
    values: Floats
    is_text: Bools
    example: str = ""
    cells: pa.ChunkedArray | None = None
    categories: Categories | None = None

    @property
    def words(self) -> list[str]:
        """The words of the label in lower case: "elapsedTime_ms" has three."""
        label = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2})", " ", self.label)
        return re.findall(r"[^\W\d_]+", label.lower())

    @property
    def present(self) -> Floats:
        known = np.isfinite(self.values)
        return self.values if known.all() else self.values[known]

    @property
    def is_whole(self) -> bool:
        present = self.present
        return all(np.array_equal(part, np.rint(part)) for part in (present[:50], present))

    def keeping(self, rows: Bools) -> "Column":
        return self if rows.all() else self.taking(np.flatnonzero(rows))

    def taking(self, rows: Ints) -> "Column":
        words = self.categories
        return replace(
            self,
            values=self.values[rows],
            is_text=self.is_text[rows],
            cells=None if self.cells is None else self.cells.take(rows),
            categories=words and Categories(words.codes[rows], words.names),
        )
