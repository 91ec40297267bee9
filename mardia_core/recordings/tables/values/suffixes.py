"""Units and multipliers that follow numbers, as in 12.5 mV and 1.2K."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.recordings.tables.values.buffers import matches, may_contain
from mardia_core.recordings.tables.values.numbers import any_number
from mardia_core.recordings.units import is_unit

_QUANTITY = re.compile(r"(.*\d) ?(%|[°º]?[^\W\d_]{1,5}(?:/[^\W\d_]{1,3}[²2]?)?|°)")
_MULTIPLIERS = {"": 0, "K": 3, "k": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "G": 9, "T": 12}
_PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}


def split_suffix(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "12.5 mV". Other cells have no unit."""
    match = _QUANTITY.fullmatch(cell) if len(cell) < 40 else None
    return (match[1], match[2]) if match and any_number(match[1]) is not None else (cell, "")


@dataclass(frozen=True)
class Suffixes:
    """`powers` holds the power of ten that takes each accepted suffix to the column's `unit`."""

    unit: str
    powers: dict[str, int]

    @classmethod
    def among(cls, cells: Sequence[str]) -> "Suffixes":
        """From a sample of numbers. None is accepted unless nearly all are of one family."""
        found = Counter(split_suffix(cell)[1] for cell in cells if cell.strip("0.,"))
        unit = max(found, key=found.__getitem__, default="")
        if unit in _MULTIPLIERS:
            # Numbers pass through K on their way to M. An M among plain numbers is some flag.
            seen = {_MULTIPLIERS.get(suffix) for suffix in found}
            low = high = _MULTIPLIERS[unit]
            for _ in _MULTIPLIERS:
                low, high = low - 3 * (low - 3 in seen), high + 3 * (high + 3 in seen)
            family = {name: p for name, p in _MULTIPLIERS.items() if low - 3 <= p <= high + 3}
            unit = unit if low == high else ""  # a K on every number may be for kelvin
            zero = _MULTIPLIERS[unit]
        else:
            base = unit[1:] if unit[0] in _PREFIXES and is_unit(unit[1:]) else unit
            family = {prefix + base: power for prefix, power in _PREFIXES.items()}
            zero = family[""] = family[unit]  # the unit may go unsaid
        if sum(found[suffix] for suffix in family) < 0.9 * found.total():
            return cls("", {})
        return cls(unit, {suffix: power - zero for suffix, power in family.items()})

    def removed(self, cells: pa.Array) -> tuple[pa.Array, str]:
        """The cells as bare numbers, and one of those that had to be converted, if any."""
        letters = {suffix[-1].encode() for suffix in self.powers if suffix}
        if not self.unit and not may_contain(cells, *letters):
            return cells, ""
        if self.unit and matches(cells, rf"^$|\d ?{re.escape(self.unit)}$").all():  # the quick way
            return pc.utf8_rtrim_whitespace(pc.utf8_slice_codeunits(cells, 0, -len(self.unit))), ""
        parts = pc.extract_regex(cells, r"^(?P<number>.*?\d) ?(?P<suffix>[\pL%°]\D*2?|)$")
        which = pc.index_in(
            pc.struct_field(parts, "suffix"), pa.array(list(self.powers), pa.string())
        )
        endings = pa.array([f"e{p}" if p else "" for p in self.powers.values()], pa.string()).take(
            which
        )
        bare = pc.binary_join_element_wise(pc.struct_field(parts, "number"), endings, "")
        converted = cells.filter(pc.not_equal(endings, ""))[:1].to_pylist()
        # What is left has another suffix, or lacks one that matters.
        others = pc.if_else(pc.match_substring_regex(cells, r"[1-9][\d.,]*$"), "", cells)
        return pc.coalesce(bare, others), "".join(converted)
