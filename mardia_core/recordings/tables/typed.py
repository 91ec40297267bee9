"""A table whose columns come with their types, as in a Parquet file."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyarrow as pa

from mardia_core.imports import late_import
from mardia_core.recordings.column import Column
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.signals.assemble import Stated, recording_of
from mardia_core.recordings.signals.screening import NoTableError
from mardia_core.recordings.tables.blocks import spread
from mardia_core.recordings.tables.values.reader import column_readers
from mardia_core.recordings.time.typed import typed_column
from mardia_core.text import distinct_names, quoted


def read_typed_table(table: pa.Table, options: ReadOptions, notes: Sequence[str] = ()) -> Recording:
    """The signals among columns of numbers, dates, times, durations and text.

    Build the table with `pa.table({name: array})`. Nulls are missing values.
    """
    notes, columns, others = list(notes), [], []
    if table.num_rows < 2:
        raise NoTableError
    labels = table.column_names
    for position, name in enumerate(distinct_names(labels)):
        named = Column.of(position, labels[position], name, "", np.empty(0))
        if column := _filled(named, table[position], options, notes):
            columns.append(column)
        else:
            others.append(name)
    if others:
        notes.append(f"Left out as neither numbers, times nor text: {quoted(others)}.")
    return recording_of(columns, Stated(), options, notes)


def period_starts(numbers: np.ndarray, period: object) -> pa.Array:
    """The dates of pandas' periods, such as months, which it stores by their numbers."""
    periods = late_import("pandas").PeriodIndex.from_ordinals(numbers, freq=period)
    return pa.array(periods.asfreq("us", "start").asi8.view("datetime64[us]"))


def _filled(
    named: Column, cells: pa.ChunkedArray, options: ReadOptions, notes: list[str]
) -> Column | None:
    kind, types = cells.type, pa.types
    if types.is_dictionary(kind):
        return _filled(named, cells.cast(kind.value_type), options, notes)
    if types.is_string(kind) or types.is_large_string(kind) or types.is_boolean(kind):
        cells = cells.cast(pa.string()).fill_null("")
        sample = [cells[row].as_py() for row in spread(range(len(cells)), 200)]
        (reader,) = column_readers([sample], options.decimal, "", notes)
        for chunk in filter(len, cells.chunks):
            reader.add(chunk, np.zeros(len(chunk), bool))
        return reader.finish(named, options.day_first, notes)
    if types.is_time(kind):
        cells = cells.cast(pa.time64("ns")).cast(pa.int64()).cast(pa.duration("ns"))
    elif types.is_decimal(kind):
        cells = cells.cast(pa.string()).cast(pa.float64())  # a direct cast rounds wrongly
    elif not types.is_primitive(kind) or types.is_null(kind) or types.is_interval(kind):
        return None
    zoned = types.is_timestamp(kind) and kind.tz is not None
    column = typed_column(named.position, named.label, named.name, "", cells.to_numpy(), zoned)
    return replace(column, utc_offset=_first_offset(cells)) if zoned else column


def _first_offset(cells: pa.ChunkedArray) -> timedelta | None:
    try:
        first = cells.drop_null()[:1].cast(pa.timestamp("s", cells.type.tz), safe=False)[0].as_py()
    except (IndexError, KeyError, ValueError, OverflowError):  # no date, or an unknown zone
        return None
    offset: timedelta | None = first.utcoffset()
    return offset
