"""Reading the rows of data into columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Bools, Floats, Ints
from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.naming import distinct_names
from mardia_core.recordings.tables.buffers import matches, may_contain
from mardia_core.recordings.tables.cells import (
    ABSENT,
    COMMENT,
    COMMENT_MARKS,
    MISSING,
    Kind,
    kind_of,
)
from mardia_core.recordings.tables.column import MOST_CATEGORIES, Categories, Column
from mardia_core.recordings.tables.grid import Block, Grid
from mardia_core.recordings.tables.headers import Header, unit_in_name
from mardia_core.recordings.tables.layout import Layout
from mardia_core.recordings.tables.numbers import NumberStyle, choose_styles, parse_numbers, settled
from mardia_core.recordings.tables.rows import SUMMARY, RowFacts, rows_to_keep
from mardia_core.recordings.tables.screening import mixed_suffixes
from mardia_core.text import count


@dataclass
class _ColumnReader:
    """Gathers one column block by block. Dates and times, which have no style, stay text.

    `words` gathers a column of words for as long as they are few, and is otherwise None.
    """

    style: NumberStyle | None
    words: list[pa.Array] | None
    values: list[Floats] = field(default_factory=list)
    is_text: list[Bools] = field(default_factory=list)
    cells: list[pa.Array] = field(default_factory=list)
    example: str = ""

    def add(self, cells: pa.Array, is_aside: Bools) -> tuple[Bools, Bools]:
        """Returns which of the cells hold a value, and which hold other text."""
        distinct, rows = self._distinct(cells)
        if self.style is None:
            self.cells.append(cells)
            is_value = matches(distinct, r"^[^\d]{0,20}\d\d?[^\d]{0,12}\d")
        else:
            self.style = settled(self.style, distinct)
            values = parse_numbers(distinct, self.style)
            # A copy lets Arrow reuse its memory for the next block.
            self.values.append(values[rows].copy())
            is_value = ~np.isnan(values)
        is_text = ~is_value
        if is_text.any():
            is_text[is_text] = ~matches(distinct.filter(is_text), f"^$|{MISSING}")
        is_value, is_text = is_value[rows], is_text[rows] & ~is_aside
        if is_text.any() and not self.example:
            self.example = cells[int(is_text.argmax())].as_py()
        self.is_text.append(is_text)
        return is_value, is_text

    def mixes_suffixes(self, usual: Kind) -> bool:
        """Whether the numbers have suffixes but share none, which leaves them all as text."""
        return usual is Kind.QUANTITY and not (self.style and self.style.suffix)

    def _distinct(self, cells: pa.Array) -> tuple[pa.Array, Ints | slice]:
        """The cells to examine, and each row's among them. Words are examined once each."""
        if self.words is None:
            return cells, slice(None)
        encoded = cells.dictionary_encode()
        self.words = [*self.words, encoded] if len(encoded.dictionary) <= MOST_CATEGORIES else None
        return encoded.dictionary, encoded.indices.to_numpy()

    def finish(self, position: int, label: str, name: str, unit: str) -> Column:
        is_text = np.concatenate(self.is_text)
        values = (
            np.concatenate(self.values) if self.style else np.broadcast_to(np.nan, is_text.size)
        )
        self.values.clear()
        unit = unit or unit_in_name(label) or (self.style.suffix if self.style else "")
        cells = None if self.style else pa.chunked_array(self.cells)
        categories = None
        if self.words:
            words = pa.chunked_array(self.words).combine_chunks()
            categories = Categories(words.indices.to_numpy(), words.dictionary.to_pylist())
        return Column(position, label, name, unit, values, is_text, self.example, cells, categories)


def read_body(grid: Grid, layout: Layout, header: Header, notes: list[str]) -> list[Column]:
    """Every column of the table, less the rows that are no data."""
    width = _width(layout, header)
    if grid.separator == "," and _splits_decimals(layout, header):
        raise InputError(
            "The rows have more cells than there are names, so the comma seems to be both the "
            "separator and the decimal mark. Export the table with semicolons or decimal points."
        )
    check_value_count(max(grid.height, _expected_values(grid, layout)))
    readers = _readers(grid, layout, width, notes)
    repeated = _labels_above(layout)
    facts, row_count = [], 0
    for block in grid.blocks(layout.data[0].line, width + 1):
        row_count += block.lines.size
        check_value_count(row_count * width // 2)  # columns of text take room too
        facts.append(_read_block(block, readers, layout, repeated).compacted())

    labels, units = ([*cells, *[""] * width][:width] for cells in (header.names, header.units))
    names = distinct_names(labels)
    columns = layout.shape.value_columns
    if all(readers[c].mixes_suffixes(layout.shape.kinds[c]) for c in columns):
        raise InputError(mixed_suffixes([names[c] for c in columns], readers[columns[0]].example))
    keep = _data_rows(facts, layout, header, notes)
    return [
        reader.finish(position, labels[position], names[position], units[position]).keeping(keep)
        for position, reader in enumerate(readers)
    ]


def _data_rows(facts: list[RowFacts], layout: Layout, header: Header, notes: list[str]) -> Bools:
    rows = RowFacts.join(facts)
    facts.clear()
    _report_odd_lengths(rows, layout, header, notes)
    return rows_to_keep(rows, layout.shape, notes)


def _width(layout: Layout, header: Header) -> int:
    width = max(len(layout.shape.kinds), len(header.names))
    return width if header.names else max(width, *(len(row.cells) for row in layout.probe))


def _splits_decimals(layout: Layout, header: Header) -> bool:
    if not 0 < len(header.names) <= layout.shape.value_columns[-1]:
        return False
    cells = [cell for row in layout.probe for cell in row.cells if kind_of(cell) is Kind.NUMBER]
    is_fragment = any(re.match(r"-0$|0\d", cell) for cell in cells)
    return is_fragment and not any("." in cell for cell in cells)


def _expected_values(grid: Grid, layout: Layout) -> int:
    lines = layout.data[-1].line - layout.data[0].line + 1
    rows = (grid.height - len(layout.above)) * len(layout.data) // lines
    return rows * len(layout.shape.value_columns)


def _readers(grid: Grid, layout: Layout, width: int, notes: list[str]) -> list[_ColumnReader]:
    samples, are_stamps, are_words = [], [], []
    for column in range(width):
        cells = [(row.cell(column), kind_of(row.cell(column))) for row in layout.probe]
        kinds = [kind for _, kind in cells if kind not in ABSENT]
        are_stamps.append(2 * kinds.count(Kind.STAMP) > len(kinds))
        are_words.append(2 * kinds.count(Kind.WORD) > len(kinds))
        samples.append([cell for cell, kind in cells if kind in (Kind.NUMBER, Kind.QUANTITY)])
    styles = choose_styles(samples, grid.decimal, grid.separator, notes)
    return [
        _ColumnReader(None if is_stamp else style, [] if is_words else None)
        for style, is_stamp, is_words in zip(styles, are_stamps, are_words, strict=True)
    ]


def _labels_above(layout: Layout) -> list[str]:
    """The first cells of the header and preamble, by which their repeats are known."""
    if layout.shape.kinds[0] is Kind.WORD:
        labels = {row.cell(0) for row in layout.above[-1:]} - {r.cell(0) for r in layout.probe}
    else:
        labels = {row.cell(0) for row in layout.above}
    return [label for label in labels if kind_of(label) is Kind.WORD]


def _read_block(
    block: Block, readers: Sequence[_ColumnReader], layout: Layout, repeated: list[str]
) -> RowFacts:
    first, shape, size = block.column(0), layout.shape, block.lines.size
    is_comment, is_repeat = np.zeros(size, bool), np.zeros(size, bool)
    if may_contain(first, *COMMENT_MARKS):
        is_comment = matches(first, COMMENT) & (~matches(first, MISSING) | matches(first, "^#$"))
    if may_contain(first, *(label.encode() for label in repeated)):
        is_repeat = pc.is_in(first, pa.array(repeated)).to_numpy(
            zero_copy_only=False, writable=True
        )
    is_aside = is_comment | is_repeat

    values, texts = np.zeros(size, np.int16), np.zeros(size, np.int16)
    is_labeled, is_summary = np.zeros(size, bool), np.zeros(size, bool)
    for position, reader in enumerate(readers):
        is_value, is_text = reader.add(block.column(position), is_aside)
        if position < len(shape.kinds) and shape.kinds[position] is not Kind.WORD:
            values += is_value
        if position in shape.value_columns:
            texts += is_text
        if position == 0 and is_text.any():
            is_summary = matches(first, SUMMARY)
            expects_text = shape.kinds[0] is Kind.WORD or reader.mixes_suffixes(shape.kinds[0])
            is_labeled = is_text & (not expects_text)

    is_empty = values + texts == 0
    has_names = (values == 0) & (texts >= 2)
    if is_empty.any():
        for position in range(len(readers)):
            is_empty &= pc.binary_length(block.column(position)).to_numpy() == 0
    if has_names.any():
        pair = [block.column(position) for position in shape.value_columns[-2:]]
        has_names &= pc.not_equal(*pair).to_numpy(zero_copy_only=False)
        for row in layout.above[-6:]:  # a repeated header may begin with a blank cell
            cell = row.cell(shape.value_columns[-1])
            is_repeat |= has_names & pc.equal(pair[-1], cell).to_numpy(zero_copy_only=False)
    overflows = block.lengths > len(readers)
    if overflows.any():
        overflows &= matches(block.column(len(readers)), r"^[-+.]?\d")
    return RowFacts(
        lines=block.lines,
        lengths=np.minimum(block.lengths, len(readers) + 1).astype(np.int16),
        values=values,
        texts=texts,
        is_comment=is_comment,
        is_repeat=is_repeat,
        is_empty=is_empty,
        is_labeled=is_labeled,
        is_summary=is_summary,
        has_names=has_names,
        overflows=overflows & ~is_aside,
    )


def _report_odd_lengths(rows: RowFacts, layout: Layout, header: Header, notes: list[str]) -> None:
    is_data = (rows.values > 0) & ~rows.is_comment & ~rows.is_repeat & ~rows.is_labeled
    long_lines = rows.lines[rows.overflows & is_data]
    lengths: Ints = rows.lengths[is_data]
    exceeds_names = bool(header.names) and len(layout.shape.kinds) > len(header.names)
    is_ragged = exceeds_names and np.sum(lengths <= len(header.names)) > 0.05 * lengths.size
    ends_in_number = layout.shape.kinds[-1] is Kind.NUMBER
    if long_lines.size > max(5, 0.1 * lengths.size) or (is_ragged and ends_in_number):
        raise InputError(
            "The rows differ in how many values they have, and some have more than there are "
            "columns. If numbers contain the separator, put them in quotes or export them with "
            "another one. Otherwise set the separator or the header line."
        )
    if long_lines.size:
        notes.append(
            f"Values past the last column were left out of {count(long_lines.size, 'row')}, "
            f"first on line {long_lines[0]}."
        )
