"""Finding where the data begins among titles, preambles and headers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import dropwhile

from mardia_core.recordings.column import MOST_COLUMNS
from mardia_core.recordings.guards import check_count
from mardia_core.recordings.signals.screening import NoTableError
from mardia_core.recordings.tables.blocks import Row, spread
from mardia_core.recordings.tables.text.grid import Grid
from mardia_core.recordings.tables.text.separators import SPACES
from mardia_core.recordings.tables.values.cells import ABSENT, VALUES, Kind, is_comment, kind_of

_HEAD_ROWS = 3000
_HEAD_CELLS = 200_000
_PROBED_CELLS = 4000
_THOUSANDS = re.compile(r"[-+$]?[\d.,]*\d ?[Kk]")
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Shape:
    """The kind of cell that each column usually holds."""

    kinds: tuple[Kind, ...]

    @cached_property
    def value_columns(self) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in VALUES]

    def tally(self, row: Row) -> tuple[int, int]:
        """How many of the value columns hold what they should, and how many something else."""
        found = [(kind_of(row.cell(c)), self.kinds[c]) for c in self.value_columns]
        right = sum(kind in (usual, Kind.NUMBER) for kind, usual in found)
        right += sum(
            self.kinds[c] is Kind.NUMBER and bool(_THOUSANDS.fullmatch(row.cell(c)))
            for c in self.value_columns
        )
        return right, len(found) - right - sum(kind in ABSENT for kind, _ in found)

    def admits(self, row: Row) -> bool:
        right, wrong = self.tally(row)
        begins_well = kind_of(row.cell(0)) is self.kinds[0]
        return right > wrong or (right == wrong and begins_well) or not wrong

    def is_typical(self, row: Row) -> bool:
        right, wrong = self.tally(row)
        labeled = self.kinds[0] in ABSENT and kind_of(row.cell(0)) is Kind.WORD
        return 2 * right > len(self.value_columns) and not wrong and not labeled


@dataclass(frozen=True)
class Layout:
    """`above` holds the rows before the data, and `data` the first rows of the data."""

    shape: Shape
    above: list[Row]
    data: list[Row]

    @cached_property
    def probe(self) -> list[Row]:
        """Rows of data from all over the head of the table."""
        return [row for row in _probe(self.data) if self.shape.admits(row)] or self.data[:1]

    @cached_property
    def labels(self) -> list[str]:
        """The first cells of the header and preamble, by which their repeats are known."""
        if self.shape.kinds[0] is Kind.WORD:
            labels = {row.cell(0) for row in self.above[-1:]} - {row.cell(0) for row in self.probe}
        else:
            labels = {row.cell(0) for row in self.above}
        return [label for label in labels if kind_of(label) is Kind.WORD]


def read_head(grid: Grid, lines: range, header_line: int | None) -> list[Row]:
    head, cells = [], 0
    for row in dropwhile(lambda row: row.line < lines.start, grid.rows() if lines else ()):
        if row.line >= lines.stop:
            break
        head.append(row)
        if row.line > (header_line or 0):
            # Comments and rows without digits count for little, as the data may lie past them.
            may_be_data = has_content(row) and _DIGIT.search("".join(row.cells))
            cells += max(len(row.cells), _HEAD_CELLS // _HEAD_ROWS if may_be_data else 2)
            if cells > _HEAD_CELLS:
                break
    return head


def find_layout(head: list[Row], separator: str, header_line: int | None) -> Layout:
    rows = [row for row in head if row.line > (header_line or 0) and has_content(row)]
    shape = _usual_shape(_probe([row for row in rows if _DIGIT.search("".join(row.cells))]))
    start = _first_steady_row(rows, shape)
    if start is None or (separator == SPACES and _is_prose(rows[start:], shape)):
        raise NoTableError
    while start and _continues_upward(rows, start - 1, shape, header_line):
        start -= 1
    line = rows[start].line
    return Layout(shape, [row for row in head if row.line < line], rows[start:])


def has_content(row: Row) -> bool:
    return any(row.cells) and not is_comment(row.cells[0])


def holds_values(row: Row, more_than: int = 1) -> bool:
    kinds = [kind_of(cell) for cell in spread([cell for cell in row.cells if cell], 50)]
    return sum(kind in VALUES for kind in kinds) > max(more_than, kinds.count(Kind.WORD))


def _probe(rows: Sequence[Row]) -> Sequence[Row]:
    width = max((len(row.cells) for row in rows), default=1)
    remedy = "If each row is a channel, set the channels to lie in rows."
    check_count(width, MOST_COLUMNS, "columns", remedy)
    return spread(rows, min(200, max(20, _PROBED_CELLS // width)))


def _usual_shape(rows: Sequence[Row]) -> Shape:
    """The commonest kinds among the rows of the length that holds the most values."""
    by_length: dict[int, list[list[Kind]]] = {}
    for row in rows:
        kinds = [kind_of(cell) for cell in row.cells]
        if _value_count(kinds):
            by_length.setdefault(len(kinds), []).append(kinds)
    if not by_length:
        raise NoTableError
    group = max(by_length.values(), key=lambda group: sum(map(_value_count, group)))
    # Weighting by the values in a row keeps a long preamble from outvoting a short table.
    weights = [_value_count(kinds) ** 2 for kinds in group]
    usual = []
    for column in zip(*group, strict=True):
        votes: Counter[Kind] = Counter()
        for kind, weight in zip(column, weights, strict=True):
            votes[kind] += weight * (2 if kind in VALUES else 1)
        usual.append(votes.most_common(1)[0][0])
    return Shape(tuple(usual))


def _value_count(kinds: Sequence[Kind]) -> int:
    return sum(kind in VALUES for kind in kinds)


def _is_prose(rows: Sequence[Row], shape: Shape) -> bool:
    """Words split at spaces make a table only if the numbers among them keep their places."""
    if shape.kinds.count(Kind.WORD) < len(shape.value_columns):
        return False
    tallies = [shape.tally(row) for row in spread(rows, 100)]
    misfits = sum(wrong > 0 or not right for right, wrong in tallies)
    return len(tallies) < 5 or misfits > 0.2 * len(tallies)


def _first_steady_row(rows: Sequence[Row], shape: Shape) -> int | None:
    """The first typical row that is followed mostly by data."""
    for index, row in enumerate(rows[:-1]):
        if shape.is_typical(row):
            following = rows[index + 1 : index + 13]
            is_steady = sum(map(shape.admits, following)) >= 0.7 * len(following)
            if is_steady and not _is_small_table_above(rows, index, shape):
                return index
    return None


def _is_small_table_above(rows: Sequence[Row], start: int, shape: Shape) -> bool:
    """Whether new names soon follow, which makes the numbers before them part of the preamble."""
    earlier = [row.cells for row in rows[max(0, start - 6) : start]]
    for index in range(start + 1, min(start + 30, start + (len(rows) - start) // 4 + 1)):
        row = rows[index]
        labels = {row.cell(column) for column in shape.value_columns} - {""}
        if len(labels) > 1 and row.cells not in earlier and is_names(row, shape):
            return index <= start + 3 or row.line > rows[index - 1].line + 1
    return False


def is_names(row: Row, shape: Shape) -> bool:
    right, wrong = shape.tally(row)
    return not right and wrong >= max(1, len(shape.value_columns) - 1)


def _continues_upward(
    rows: Sequence[Row], index: int, shape: Shape, header_line: int | None
) -> bool:
    """Whether the row above the data is data too, though flawed or with cells missing."""
    row = rows[index]
    right, wrong = shape.tally(row)
    is_labeled = kind_of(row.cell(0)) is Kind.WORD and shape.kinds[0] is not Kind.WORD
    under_names = header_line is not None or _is_under_names(rows, index, shape)
    if wrong and not right:
        is_flawed_number = re.fullmatch(r"[^:=(\[]*\d[.,]\d+\W*", row.cell(0))
        return under_names and len(shape.kinds) == 1 and bool(is_flawed_number)
    is_whole = len(row.cells) >= len(shape.kinds)
    if wrong:
        is_label = is_labeled and not re.search(r"\d[.,:]\d", row.cell(0))
        begins_with_value = kind_of(row.cell(shape.value_columns[0])) in VALUES
        words = {cell for cell in row.cells if kind_of(cell) is Kind.WORD}
        is_like_data = is_whole and begins_with_value and len(words) <= right
        return not is_label and (is_like_data or (under_names and (is_whole or right > wrong)))
    if is_labeled:  # settings may stand beside the data, but not in place of it
        return right == len(shape.value_columns) and shape.value_columns[0] > 1
    if right:
        return is_whole or under_names
    is_rule = any(re.fullmatch(r"[-_]{2,}", cell) for cell in row.cells)
    return is_whole and not is_rule and Kind.WORD not in map(kind_of, row.cells)


def _is_under_names(rows: Sequence[Row], index: int, shape: Shape) -> bool:
    """Whether the nearest row above that holds no values is a row of names."""
    for above in range(index - 1, max(-1, index - 30), -1):
        right, wrong = shape.tally(rows[above])
        if wrong and not right:
            return is_names(rows[above], shape)
    return False
