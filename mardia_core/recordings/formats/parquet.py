"""Parquet: a table whose columns come with their types."""

import re
from dataclasses import replace
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.typed import period_starts, read_typed_table
from mardia_core.text import quoted

# A text of this many bytes counts as one value against the limit.
_BYTES_PER_VALUE = 32
_BATCH_ROWS = 2**16
_UNSIZED_BATCH_ROWS = 2**9  # few, where texts are decoded before their size is known


def read(data: bytes, options: ReadOptions) -> Recording:
    # The sizes of the column chunks are left alone: asking for damaged ones aborts the process.
    metadata = pq.read_metadata(pa.BufferReader(data))
    flat = [column.path for column in metadata.schema if not column.max_repetition_level]
    lists = {c.path.split(".")[0]: None for c in metadata.schema if c.max_repetition_level}
    check_value_count(metadata.num_rows * len(flat))
    try:
        # A text is stored once however often it occurs, so its copies are sized before they exist.
        file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat)
        table = _table(file, flat, _BATCH_ROWS)
    except OSError:  # Arrow can't read the delta encodings that way
        file = pq.ParquetFile(pa.BufferReader(data))
        table = _table(file, flat, _UNSIZED_BATCH_ROWS).combine_chunks()
    notes = [f"Left out {quoted(list(lists))}: lists, not one value to a row."] if lists else []
    table = _as_pandas_had_it(table, file.schema_arrow.pandas_metadata or {})
    return replace(read_typed_table(table, options, notes), format="Parquet")


def _table(file: pq.ParquetFile, columns: list[str], rows: int) -> pa.Table:
    tables, values = [], 0
    for group in range(file.num_row_groups if columns else 0):
        for batch in file.iter_batches(rows, [group], columns, use_threads=False):
            tables.append(pa.Table.from_batches([batch]).flatten())
            values += sum(_weight(chunk) for column in tables[-1] for chunk in column.chunks)
            check_value_count(values)
    return pa.concat_tables(tables) if tables else pa.table({})


def _weight(cells: pa.Array) -> int:
    size = cells.nbytes
    if isinstance(cells, pa.DictionaryArray):
        size = pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
    return int(max(len(cells), size // _BYTES_PER_VALUE))


def _as_pandas_had_it(table: pa.Table, metadata: dict[str, Any]) -> pa.Table:
    """pandas stores a table's index after its columns, under a made-up name if it has none."""
    kinds = {c.get("field_name"): c.get("numpy_type") for c in metadata.get("columns", [])}
    index, names, columns = metadata.get("index_columns", []), table.column_names, table.columns
    for at, name in enumerate(names):
        if period := re.fullmatch(r"period\[(.*)\]", str(kinds.get(name))):
            numbers = columns[at].cast(pa.int64()).fill_null(-(2**63))  # which pandas reads as NaT
            columns[at] = period_starts(numbers.to_numpy(), period[1])
    order = sorted(range(len(names)), key=lambda at: names[at] not in index)
    return pa.table(columns, [n.replace("__index_level_0__", "index") for n in names]).select(order)
