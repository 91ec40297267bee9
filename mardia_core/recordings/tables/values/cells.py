"""What kind of thing a cell holds."""

import re
from enum import Enum

import numpy as np
import pyarrow as pa

from mardia_core.arrays import Bools
from mardia_core.recordings.tables.blocks import is_among, matches, may_contain
from mardia_core.recordings.tables.values.numbers import any_number, split_suffix
from mardia_core.recordings.time.stamps import is_stamp

# These patterns are read by both Python and Arrow.
MISSING = (
    r"(?i)^([+-]?(nan|inf|infinity|∞)|n/?a|n\.a\.|<na>|nat|null|none|nil|missing|n/d|"
    r"[-–—*?._]+|#+|#(n/a|nv|value!|div/0!|ref!|num!|null!|name\?|wert!)|-?1\.#[a-z]+0*)$"
)
_COMMENT = re.compile(r"^(#+($|[^\d#])|#\d+[^\d]|%.|//|!|;.|```)")
_MISSING = re.compile(MISSING)
_PLAIN = re.compile(r"-?\d+\.?\d*", re.A)


class Kind(Enum):
    BLANK = "blank"
    MISSING = "missing"
    NUMBER = "number"
    QUANTITY = "number with a unit"
    STAMP = "date or time"
    WORD = "word"


VALUES = (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP)
ABSENT = (Kind.BLANK, Kind.MISSING)


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.BLANK
    if _PLAIN.fullmatch(cell) or any_number(cell) is not None:
        return Kind.NUMBER
    if _MISSING.match(cell):
        return Kind.MISSING
    if is_stamp(cell):
        return Kind.STAMP
    return Kind.QUANTITY if split_suffix(cell)[1] else Kind.WORD


def is_comment(first_cell: str) -> bool:
    """Whether a row that begins so is a comment. A spreadsheet's #N/A is not."""
    is_mark = first_cell == "#"
    return is_mark or (bool(_COMMENT.match(first_cell)) and not _MISSING.match(first_cell))


def are_comments(first_cells: pa.Array) -> Bools:
    if not may_contain(first_cells, b"#", b"%", b"//", b"!", b";", b"`"):
        return np.zeros(len(first_cells), bool)
    suspects = first_cells.filter(matches(first_cells, _COMMENT.pattern)).unique().to_pylist()
    return is_among(first_cells, list(filter(is_comment, suspects)))
