"""A text as a grid of cells. Sheets are written out as text, and read in the same way."""

import re
from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.tables.blocks import Block, Row, may_contain
from mardia_core.recordings.tables.text.separators import LONGEST_LINE, SHEET, SPACES, splitter_of
from mardia_core.recordings.tables.values.cells import Kind, is_comment, kind_of
from mardia_core.text import excerpt

_BLOCK_BYTES = 2**21
_SAMPLE_BYTES = 2**18
_LINES_IN_A_CELL = 8


class Grid:
    """Splits UTF-8 text a block at a time, so that memory holds little besides the numbers.

    A text that `is_closed` ends as it should, and not in the middle of a line.
    """

    def __init__(
        self, text: bytes, separator: str | None, decimal: str | None, notes: list[str]
    ) -> None:
        self._text, self._end = text, len(text)
        sample = text[:_SAMPLE_BYTES].decode(errors="ignore").split("\n")
        if separator is None and (declared := re.match(r'"?sep=([,;|\t:])', sample[0])):
            separator = declared[1]
        self._splitter = splitter_of(sample, separator, decimal, notes)
        self.separator = self._splitter.separator
        self.decimal = decimal
        self.height = sum(map(_count_lines, self._chunks(0, _BLOCK_BYTES)))
        if self.height > max(_BLOCK_BYTES, 0.9 * len(text)):
            raise InputError("The file is almost wholly blank lines. Remove them and try again.")
        self.is_closed = text.endswith(b"\n") or self._drop_cut_line(notes)

    def rows(self) -> Iterator[Row]:
        """Every row, one at a time, to study the layout."""
        line = 1
        for chunk in self._chunks(0, _SAMPLE_BYTES):
            yield from self._split_rows(chunk, line)
            line += chunk.count(b"\n")

    def blocks(self, line: int, last_line: int, width: int) -> Iterator[Block]:
        """The rows from one line to another, in bulk. Columns past `width` may be left out."""
        start = 0
        for _ in range(line - 1):
            start = self._text.index(b"\n", start) + 1
        chunks = self._chunks(start, max(_BLOCK_BYTES, 8000 * width))
        while line <= last_line and (chunk := next(chunks, b"")):
            if (height := _count_lines(chunk)) > last_line - line + 1:
                height = last_line - line + 1
                chunk = b"".join(chunk.splitlines(keepends=True)[:height])
            if columns := self._regular_columns(chunk, height, width):
                lines = np.arange(line, line + height, dtype=np.int32)
                yield Block(columns, lines, np.full_like(lines, len(columns)))
            else:
                rows = self._split_rows(chunk, line)
                while batch := list(islice(rows, _BLOCK_BYTES // (width + 20))):
                    yield Block.from_rows(batch, width)
            line += height

    def turned(self, lines: Collection[int]) -> "Grid":
        """These lines as the columns of another grid."""
        columns: list[pa.Array] = []
        longest = 0
        for row in (row for row in self.rows() if row.line in lines):
            columns.append(self._all_cells(row))
            longest = max(longest, len(columns[-1]))
            check_value_count(len(columns) * longest)
        separator = "\t" if self.separator == SPACES else self.separator
        return Grid(_as_text(columns, longest, separator), separator, self.decimal, [])

    def _all_cells(self, row: Row) -> pa.Array:
        """Python would need 60 bytes for each cell of an enormous line, and Arrow needs 4."""
        if len(row.text) <= LONGEST_LINE:
            return pa.array(row.cells, pa.string())
        line = pc.ascii_trim_whitespace(pa.array([row.text], pa.string()))
        if self.separator == SPACES:
            return pc.ascii_split_whitespace(line).values
        return pc.ascii_trim(pc.split_pattern(line, self.separator).values, ' \t"')

    def _chunks(self, start: int, size: int) -> Iterator[bytes]:
        while start < self._end:
            end = self._text.find(b"\n", start + size, self._end) + 1 or self._end
            chunk = self._text[start:end]
            if len(chunk) > 10 * size and self.separator != SPACES:  # one enormous line
                check_value_count(chunk.count(self.separator.encode()))
            yield chunk
            start = end

    def _split_rows(self, chunk: bytes, first_line: int) -> Iterator[Row]:
        lines = chunk.decode().removesuffix("\n").split("\n")
        index, is_typed = 0, self.separator != SHEET
        while index < len(lines):
            count = self._lines_in_row(lines, index) if '"' in lines[index] else 1
            text = " ".join(lines[index : index + count])
            yield Row(first_line + index, self._splitter.split(text), text * is_typed)
            index += count

    def _lines_in_row(self, lines: list[str], index: int) -> int:
        """More than one if quoted cells hold line breaks. A stray quote swallows nothing."""
        edge = re.escape(self.separator)
        opens, closes = f'(^|{edge})"([^"]|"")*$', f'([^"]|"")*"({edge}|$)'
        last = index
        while lines[last].count('"') % 2 == (last == index) and re.search(opens, lines[last]):
            below = range(last + 1, min(last + _LINES_IN_A_CELL, len(lines)))
            end = next((at for at in below if '"' in lines[at].replace('""', "")), None)
            if end is None or not re.match(closes, lines[end]):
                break
            last = end
        return last - index + 1

    def _regular_columns(self, chunk: bytes, height: int, width: int) -> list[pa.Array] | None:
        """The fast way, which works if every line is one row and all have the same length."""
        if self.separator == SPACES:
            columns = None if b'"' in chunk else _columns_between_spaces(chunk, height, width)
            return columns if len(columns or ()) >= min(len(self._splitter.ends), width) else None
        length = len(self._splitter.split(chunk[: chunk.find(b"\n")].decode(errors="ignore")))
        if not 0 < length <= width + 100 or (b'"' in chunk and b' "' in chunk):
            return None
        names = [str(index) for index in range(length)]
        try:
            table = csv.read_csv(
                pa.BufferReader(chunk),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(chunk) + 1),
                csv.ParseOptions(delimiter=self.separator),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pa.string()), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            return None
        if table.num_rows != height:
            return None
        columns = [cells.chunk(0) for cells in table.combine_chunks().columns[:width]]
        is_padded = b" " in chunk or b"\t" in chunk or not chunk.isascii()
        return [pc.utf8_trim_whitespace(cells) for cells in columns] if is_padded else columns

    def _drop_cut_line(self, notes: list[str]) -> bool:
        """Leaves out a last line that has no line end and stops in the middle of a number."""
        *above, last = self._text[-_SAMPLE_BYTES:].decode(errors="ignore").split("\n")
        rows = [self._splitter.split(line) for line in above[1:][-20:] if line.strip()]
        cells = last.split() if self.separator == SPACES else self._splitter.split(last)
        if len(rows) < 3 or not cells or is_comment(cells[0]) or not re.search(r"\d", last):
            return False
        if is_cut := _is_cut(cells[-1], [r[len(cells) - 1] for r in rows if len(r) >= len(cells)]):
            self._end = self._text.rfind(b"\n") + 1
            self.height -= 1
            notes.append(f"The last line, {excerpt(last)}, is incomplete and was left out.")
        return is_cut


def _as_text(columns: list[pa.Array], height: int, separator: str) -> bytes:
    for at, cells in enumerate(columns):
        if may_contain(cells, separator.encode()):
            cells = pc.binary_join_element_wise('"', cells, '"', "")
        columns[at] = pa.concat_arrays([cells, pa.repeat("", height - len(cells))])
    lines = pc.binary_join_element_wise(*columns or [pa.repeat("", 1)], separator)
    return pc.binary_join_element_wise(lines, "", "\n").buffers()[2].to_pybytes()


def _count_lines(chunk: bytes) -> int:
    line_ends = np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))
    return int(line_ends) + (not chunk.endswith(b"\n"))


def _is_cut(cell: str, endings: list[str]) -> bool:
    if not endings or any(kind_of(ending) is not Kind.NUMBER for ending in endings):
        return False
    if re.fullmatch(r"[+-]?|.*\d[eE][+-]?", cell):
        return True
    lengths = {_length_after_mark(ending) for ending in endings}
    is_fixed_format = len(endings) >= 10 and len(lengths) == 1
    # A format that drops trailing zeros also gives a short cell now and then.
    pads_with_zeros = any(re.search(r"0$|[eE]", ending) for ending in endings)
    is_short = kind_of(cell) is Kind.NUMBER and _length_after_mark(cell) < min(lengths)
    return is_fixed_format and pads_with_zeros and is_short


def _length_after_mark(number: str) -> int:
    fraction = re.search(r"[.,][^.,]*$", number)
    return len(fraction[0]) if fraction else 0


def _columns_between_spaces(chunk: bytes, height: int, width: int) -> list[pa.Array] | None:
    lines = pc.split_pattern(pa.array([chunk], pa.string()), "\n").values[:height]
    lines = pc.ascii_trim_whitespace(lines)
    rows = pc.ascii_split_whitespace(lines)
    length = len(rows[0])
    is_regular = pc.all(pc.equal(pc.list_value_length(rows), length)).as_py()
    if not is_regular or pc.any(pc.equal(lines, "")).as_py():
        return None
    return [pc.list_element(rows, index) for index in range(min(length, width))]
