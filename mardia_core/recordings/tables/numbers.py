"""Numbers as people and programs write them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Floats
from mardia_core.recordings.phrases import excerpt
from mardia_core.recordings.tables.buffers import may_contain, translated

_PLAIN = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?$"
_SWAP_MARKS = bytes.maketrans(b",.", b".,")
_DECORATION = str.maketrans({"−": "-", "–": "-", "’": "'"} | dict.fromkeys("$€£¥₹"))
_QUANTITY = re.compile(r"(.*\d) ?(%|[°º]?[^\W\d_]{1,5}(?:/[^\W\d_]{1,3}[²2]?)?|°)")
# One mark before three digits may be a decimal mark or may group thousands.
_EITHER_WAY = re.compile(r"\D*[1-9]\d{0,2}[.,]\d{3}\D*")
_COMMON_BLANKS = pa.array(["", "NA", "N/A", "#N/A", "NULL"])
_MULTIPLIERS = frozenset("pnuµμmkKMGB")
_LONGEST_NUMBER = 400
_DECISIVE_VOTES = 30


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{grouping} ']\d{{2,3}})*[{grouping} ']\d{{3}}"
    return re.compile(
        rf"([+-]?) *(?=[{decimal}]?\d)({whole})?(?:[{decimal}](\d*))?(?:[eEdD]([+-]?\d+))?", re.A
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@dataclass(frozen=True)
class NumberStyle:
    """How one column writes its numbers. `suffix` is a unit that follows each of them.

    `decimal` is blank for as long as the table has shown whole numbers only.
    """

    decimal: str
    suffix: str = ""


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


def split_suffix(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "12.5 mV". Other cells have no unit."""
    match = _QUANTITY.fullmatch(cell) if len(cell) < 40 else None
    return (match[1], match[2]) if match and any_number(match[1]) is not None else (cell, "")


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
    notes.append(
        f"In numbers such as {excerpt(example)} the mark could be a decimal mark or group "
        f"thousands. This one was read as {parse_number(example, decimal):g}. "
        "If that is wrong, set the decimal mark."
    )
    return decimal


def choose_styles(
    samples: Sequence[Sequence[str]], decimal: str | None, separator: str, notes: list[str]
) -> list[NumberStyle]:
    """A style for each column, from a sample of its cells that aren't missing."""
    pieces = [[split_suffix(cell) for cell in cells] for cells in samples]
    numbers = [[number for number, _ in column] for column in pieces]
    usual = decimal or table_decimal([c for cells in numbers for c in cells], separator, notes)
    if not decimal and not any(re.search("[.,]", cell) for cells in numbers for cell in cells):
        usual = ""
    styles = []
    for column, cells in zip(pieces, numbers, strict=True):
        suffixes = Counter(suffix for _, suffix in column).most_common(1)
        shared = suffixes[0][0] if suffixes and suffixes[0][1] >= 0.9 * len(column) else ""
        styles.append(NumberStyle(decimal or evident_decimal(cells) or usual, shared))
    return styles


def settled(style: NumberStyle, cells: pa.Array) -> NumberStyle:
    """The style with its decimal mark, once some cells show one."""
    if style.decimal or not may_contain(cells, b".", b","):
        return style
    marked = cells.filter(pc.match_substring_regex(cells, r"^[-+]?\d*[.,]\d"))[:200].to_pylist()
    return replace(style, decimal=evident_decimal(marked) or "")


def parse_numbers(cells: pa.Array, style: NumberStyle) -> Floats:
    """Correctly rounded values, NaN where a cell holds no number."""
    if style.suffix:
        bare = pc.utf8_rtrim_whitespace(pc.utf8_slice_codeunits(cells, 0, -len(style.suffix)))
        # A unit may go unsaid in some cells, but 950 among 1.2K and 3.4K is on another scale.
        others = cells
        if style.suffix in _MULTIPLIERS:
            others = pc.if_else(pc.match_substring_regex(cells, "[1-9]"), "", cells)
        cells = pc.if_else(pc.ends_with(cells, style.suffix), bare, others)
    pointed = translated(cells, _SWAP_MARKS) if style.decimal == "," else cells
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
    parsed = [parse_number(cell, style.decimal or ".") for cell in others.dictionary.to_pylist()]
    where = unusual.to_numpy(zero_copy_only=False)
    values[where] = np.array(parsed, dtype=float)[others.indices.to_numpy()]
    return values
