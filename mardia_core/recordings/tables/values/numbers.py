"""Numbers as people and programs write them, also with a unit or a multiplier: 12.5 mV, 1.2K."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Floats
from mardia_core.recordings.tables.blocks import matches, may_contain, translated
from mardia_core.recordings.units import is_unit
from mardia_core.text import excerpt, warn

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$"
_SWAP_MARKS = bytes.maketrans(b",.", b".,")
_DECORATION = str.maketrans({"−": "-", "–": "-", "’": "'"} | dict.fromkeys("$€£¥₹"))
# One mark before three digits may be a decimal mark or may group thousands.
_EITHER_WAY = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")
_COMMON_BLANKS = pa.array(["", "NA", "N/A", "#N/A", "NULL"])
_QUANTITY = re.compile(r"(.*\d) ?(%|[°º]?[^\W\d_]{1,5}(?:/[^\W\d_]{1,3}[²2]?)?|°)")
_MULTIPLIERS = {"": 0, "K": 3, "k": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "G": 9, "T": 12}
_PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_LONGEST_NUMBER = 400
_DECISIVE_VOTES = 30


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{2,3}})*[{grouping} ']\d{{3}}"
    return re.compile(
        rf"([+-]?) *(?=[{decimal}]?\d)({whole})?(?:[{decimal}](\d*))?(?:[eEdD]([+-]?\d+))?", re.A
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(cell: str, decimal: str) -> float | None:
    if len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii() or "$" in cell:
        cell = unicodedata.normalize("NFKC", cell).translate(_DECORATION).strip()
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    elif cell.endswith("-"):
        cell = "-" + cell[:-1]
    match = _PATTERNS[decimal].fullmatch(cell)
    if not match:
        return None
    sign, whole, fraction, exponent = match.groups("0")
    return float(f"{sign}{re.sub(r'[^0-9]', '', whole)}.{fraction}e{exponent}")


def any_number(cell: str) -> float | None:
    """The number in a cell, whichever its decimal mark."""
    number = parse_number(cell, ".")
    return parse_number(cell, ",") if number is None else number


def evident_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark, if some cells can be read in one way only."""
    votes: Counter[str] = Counter()
    for cell in cells:
        marks = [mark for mark in ".," if parse_number(cell, mark) is not None]
        if len(marks) == 1:
            votes[marks[0]] += 1
            if votes[marks[0]] == _DECISIVE_VOTES:
                break
    return votes.most_common(1)[0][0] if votes else None


def table_decimal(cells: Sequence[str], separator: str, notes: list[str]) -> str:
    """The decimal mark of a table, with a note if its cells leave that open."""
    if evident := evident_decimal(cells):
        return evident
    open_cells = [c for c in cells if _EITHER_WAY.fullmatch(c) and any_number(c) is not None]
    if not open_cells:
        return "."
    example = open_cells[0]
    if "." in example and separator != ";":
        return "."
    # Counts of 1,234 come with counts of 987, whereas a fixed format gives every cell decimals.
    some_are_bare = any(len(cell) == 3 and cell.isdigit() for cell in cells)
    decimal = "," if "," in example and separator != "," and not some_are_bare else "."
    warn(
        notes,
        f"In numbers such as {excerpt(example)} the mark could be a decimal mark or group "
        f"thousands. This one was read as {parse_number(example, decimal):g}. "
        "If that is wrong, set the decimal mark.",
    )
    return decimal


def first_decimal(cells: pa.Array) -> str:
    """The decimal mark that some of these cells show, if any."""
    if not may_contain(cells, b".", b","):
        return ""
    marked = cells.filter(pc.match_substring_regex(cells, r"^[-+]?\d*[.,]\d"))[:200].to_pylist()
    return evident_decimal(marked) or ""


def parse_numbers(cells: pa.Array, decimal: str) -> Floats:
    """Correctly rounded values, NaN where a cell holds no number."""
    pointed = translated(cells, _SWAP_MARKS) if decimal == "," else cells
    if pc.min(pc.binary_length(cells)).as_py() == 0 or may_contain(cells, b"N"):
        pointed = pc.if_else(pc.is_in(cells, _COMMON_BLANKS), "nan", pointed)
    with suppress(pa.ArrowInvalid):
        pointed[:20].cast(pa.float64())  # failing is slow, so a column of words fails here
        return pointed.cast(pa.float64()).to_numpy()

    plain = pc.match_substring_regex(pointed, _PLAIN)
    values = pc.if_else(plain, pointed, "nan").cast(pa.float64())
    values = values.to_numpy(zero_copy_only=False, writable=True)
    unusual = pc.and_not(pc.match_substring_regex(cells, r"^[^\pL]*\pN"), plain)
    others = cells.filter(unusual).dictionary_encode()
    parsed = [parse_number(cell, decimal or ".") for cell in others.dictionary.to_pylist()]
    where = unusual.to_numpy(zero_copy_only=False)
    values[where] = np.array(parsed, dtype=float)[others.indices.to_numpy()]
    return values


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
            while low - 3 in seen:
                low -= 3
            while high + 3 in seen:
                high += 3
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
        suffixes = pa.array(list(self.powers), pa.string())
        exponents = pa.array([f"e{p}" if p else "" for p in self.powers.values()], pa.string())
        endings = exponents.take(pc.index_in(pc.struct_field(parts, "suffix"), suffixes))
        bare = pc.binary_join_element_wise(pc.struct_field(parts, "number"), endings, "")
        converted = cells.filter(pc.not_equal(endings, ""))[:1].to_pylist()
        # What is left has another suffix, or lacks one that matters.
        others = pc.if_else(pc.match_substring_regex(cells, r"[1-9][\d.,]*$"), "", cells)
        return pc.coalesce(bare, others), "".join(converted)
