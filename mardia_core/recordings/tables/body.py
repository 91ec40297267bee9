"""Reading the rows below the header into columns, and telling what each row is."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from mardia_core.errors import InputError
from mardia_core.recordings.column import Column
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.tables.blocks import Block, is_among, matches, may_contain
from mardia_core.recordings.tables.layout.headers import Header
from mardia_core.recordings.tables.layout.preamble import COUNT
from mardia_core.recordings.tables.layout.rows import SUMMARY, Role, Rows
from mardia_core.recordings.tables.layout.shape import Layout
from mardia_core.recordings.tables.text.grid import Grid
from mardia_core.recordings.tables.values.cells import Kind, are_comments, kind_of
from mardia_core.recordings.tables.values.reader import NumberReader, Reader, column_readers
from mardia_core.text import distinct_names

_MOST_REMARKS_KEPT = 2000
# More rows than any footer or run of error messages has. Words are slow to read, so it stops there.
_MOST_WORDY_ROWS = 1_000_000


def read_body(
    grid: Grid,
    layout: Layout,
    header: Header,
    last_line: int,
    day_first: bool | None,
    notes: list[str],
) -> tuple[list[Column], Rows]:
    width = max(len(layout.shape.kinds), len(header.names))
    width = width if header.names else max(width, *(len(row.cells) for row in layout.probe))
    if grid.separator == "," and _splits_decimals(layout, header):
        raise InputError(
            "The rows have more cells than there are names, so the comma seems to be both the "
            "separator and the decimal mark. Export the table with semicolons or decimal points."
        )
    first_line = layout.data[0].line
    density = len(layout.data) / (layout.data[-1].line - first_line + 1)
    expected = int((last_line - first_line + 1) * density) * len(layout.shape.value_columns)
    check_value_count(max(last_line - first_line, expected))

    samples = [[row.cell(column) for row in layout.probe] for column in range(width)]
    readers = column_readers(samples, grid.decimal, grid.separator, notes)
    numeric = {at: reader for at, reader in enumerate(readers) if isinstance(reader, NumberReader)}
    measured = [numeric[at] for at in layout.shape.value_columns if at in numeric]
    parts, height = [], 0
    for block in grid.blocks(first_line, last_line, width + 1):
        height += block.lines.size
        check_value_count(height * width // 2)  # columns of text take room too
        parts.append(_read_block(block, readers, layout, bool(header.names)))
        wordy = min((reader.texts for reader in measured or numeric.values()), default=height)
        if wordy > max(_MOST_WORDY_ROWS, height / 2):
            raise InputError(
                f"Up to line {block.lines[-1]:,}, most rows hold words in place of numbers. "
                "Remove those rows, or write their values as plain numbers in one unit."
            )

    labels, units = ([*cells, *[""] * width][:width] for cells in (header.names, header.units))
    columns = []
    for position, (reader, name) in enumerate(zip(readers, distinct_names(labels), strict=True)):
        named = Column.of(position, labels[position], name, units[position], np.empty(0))
        columns.append(reader.finish(named, day_first, notes))
    return columns, Rows.join(parts)


def _splits_decimals(layout: Layout, header: Header) -> bool:
    if not 0 < len(header.names) <= layout.shape.value_columns[-1]:
        return False
    cells = [cell for row in layout.probe for cell in row.cells if kind_of(cell) is Kind.NUMBER]
    is_fragment = any(re.match(r"-0$|0\d", cell) for cell in cells)
    return is_fragment and not any("." in cell for cell in cells)


def _read_block(block: Block, readers: Sequence[Reader], layout: Layout, has_names: bool) -> Rows:
    first, kinds, size = block.column(0), layout.shape.kinds, block.lines.size
    is_comment, is_repeat = are_comments(first), np.zeros(size, bool)
    if may_contain(first, *(label.encode() for label in layout.labels)):
        is_repeat = is_among(first, layout.labels)

    values, texts = np.zeros((2, size), np.int16)
    is_labeled, is_summary = np.zeros((2, size), bool)
    for position, reader in enumerate(readers):
        is_value, is_text = reader.add(block.column(position), is_comment | is_repeat)
        kind = kinds[position] if position < len(kinds) else Kind.WORD
        has_no_unit = isinstance(reader, NumberReader) and not reader.suffixes.powers
        if kind is Kind.QUANTITY and has_no_unit:
            is_value, is_text = is_value | is_text, np.zeros(size, bool)  # a note will explain
        values += is_value & (kind is not Kind.WORD)
        texts += is_text & (kind in (Kind.NUMBER, Kind.QUANTITY, Kind.STAMP))
        if position == 0 and is_text.any():
            words = first.unique()  # a column of labels has few, so each is examined once
            is_summary = is_among(first, words.filter(matches(words, SUMMARY)).to_pylist())
            is_labeled = is_text & (kind is not Kind.WORD)

    roles = np.full(size, Role.DATA, np.int8)
    overflows = block.lengths > len(readers)
    if overflows.any():
        roles[overflows & matches(block.column(len(readers)), r"^[-+.]?\d")] = Role.TOO_LONG
    is_odd = (values <= texts) | is_comment | is_repeat | is_labeled | is_summary
    lengths = np.minimum(block.lengths, len(readers) + 1).astype(np.int16)
    if not (odd := np.flatnonzero(is_odd)).size:
        return Rows(block.lines, lengths, roles, {})

    cells = [block.column(position).take(odd) for position in range(len(readers) + 1)]
    lines = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*cells, " "))
    values, texts, is_labeled = values[odd], texts[odd], is_labeled[odd]
    last_two = [cells[position] for position in layout.shape.value_columns[-2:]]
    is_wordy = (values == 0) | is_labeled & (texts > values)
    is_names = is_wordy & (texts >= 2)
    is_names &= pc.not_equal(last_two[0], last_two[-1]).to_numpy(zero_copy_only=False)
    above = [row.cell(layout.shape.value_columns[-1]) for row in layout.above[-6:]]
    # The first that holds is the row's role.
    tests = {
        Role.BLANK: lengths[odd] == 0,
        Role.COUNT: matches(lines, COUNT) & (not has_names),
        Role.COMMENT: is_comment[odd],
        Role.REPEAT: is_repeat[odd] | is_names & is_among(last_two[-1], list(filter(None, above))),
        Role.EMPTY: (values == 0) & matches(lines, "^$"),
        Role.NAMES: is_names,
        Role.REMARK: is_wordy & is_labeled & (texts < max(2, len(layout.shape.value_columns))),
        Role.SUMMARY: is_summary[odd] & is_labeled,
        Role.LABELED: (values > 0) & (is_labeled | is_summary[odd]),
        Role.DATA: values > 0,
        Role.MISSING: (texts == 0) & (lengths[odd] >= len(kinds)),
    }
    roles[odd] = np.select(list(tests.values()), list(tests), Role.FLAWED)
    worded = np.flatnonzero(np.isin(roles[odd], (Role.NAMES, Role.REMARK)))[:_MOST_REMARKS_KEPT]
    remarks = zip(block.lines[odd[worded]].tolist(), lines.take(worded).to_pylist(), strict=True)
    return Rows(block.lines, lengths, roles, dict(remarks))
