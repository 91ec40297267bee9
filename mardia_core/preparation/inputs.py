"""Whatever `prepare` is given, as a Recording of floats."""

import io
import math
import os
from dataclasses import replace
from typing import Any

import numpy as np

from mardia_core.arguments import between
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.read import read_recording
from mardia_core.stats.samples import Annotated, as_table
from mardia_core.text import Doubt, distinct_names, quoted


def is_file(x: object) -> bool:
    """Or a list of files that make one recording."""
    files = x if isinstance(x, list | tuple) and x else [x]
    return all(isinstance(one, str | bytes | os.PathLike | io.IOBase) for one in files)


def has_dates(x: Any) -> bool:
    """Whether it is a DataFrame or a Series with times in its index or in a column."""
    if not hasattr(x, "iloc") or x.empty:
        return False
    kinds = (x.index.dtype, *(x.infer_objects().dtypes if x.ndim == 2 else ()))
    return hasattr(x.index, "to_timestamp") or any(kind.kind in "mM" for kind in kinds)


def as_recording(x: Any, rate: float | None) -> tuple[Recording, list[str]]:
    """Also returns notes on what was done to a file or a table."""
    if isinstance(x, Annotated):
        raise InputError(
            "The data is prepared already. Prepare its recording again, with "
            "`recipe=data.recipe` and the further keywords."
        )
    if isinstance(x, Recording):
        if rate is not None:
            raise InputError(
                "A Recording has its own rate. Give `sample_rate` to `read_recording`."
            )
        return _in_floats(x), []
    if is_file(x):
        recording = read_recording(x, sample_rate=rate)
        return recording, list(recording.notes)
    rate = None if rate is None else between("sample_rate", rate, 0, math.inf)
    if has_dates(x):
        recording = read_dated(as_frame(x), sample_rate=rate)
        return recording, list(recording.notes)
    notes = []
    if hasattr(x, "iloc"):
        x = as_frame(x)
        notes = undated_notes(x) if rate is None else []
        is_number = late_import("pandas").api.types.is_numeric_dtype
        words = [name for name in x.columns if not is_number(x[name])]
        if 0 < len(words) < len(x.columns):
            x = x.drop(columns=words)
            notes.insert(0, f"Left out {quoted(words)}: not numbers.")
    table, names = as_table(x)
    channels = (Channel(name, values, rate) for name, values in zip(names, table.T, strict=True))
    return _in_floats(Recording(tuple(channels))), notes


def as_frame(x: Any) -> Any:
    """A DataFrame or a Series, with a name of its own for each column, and dates for periods."""
    if x.ndim == 1:
        x = x.to_frame("ch1" if x.name is None else x.name)
    x = x.infer_objects().set_axis(distinct_names(list(map(str, x.columns))), axis=1)
    if hasattr(x.index, "to_timestamp"):
        return x.to_timestamp()
    if getattr(x.index, "tz", None) and x.index.is_normalized:
        return x.tz_localize(None)  # in UTC, some midnights fall on the day before
    return x


def undated_notes(table: Any) -> list[str]:
    """For a table whose times pandas doesn't hold as such, as after a plain `read_csv`."""
    is_number = late_import("pandas").api.types.is_numeric_dtype
    index, clocks = table.index, []
    if index.name is not None or not is_number(index):
        clocks.append("the index")
    for name, column in table.items():
        if len(column) > 1 and column.dtype.kind in "iufO" and _only_rises(column):
            clocks.append(f'"{name}"')
    if not clocks:
        return []
    return [
        Doubt(
            f"The table has no column of pandas dates, so {clocks[0]} wasn't read as its times. "
            "To have them, pass the file's path, or make them an index with `pd.to_datetime`."
        )
    ]


def _only_rises(column: Any) -> bool:
    return bool(column.is_monotonic_increasing and column.is_unique)


def read_dated(table: Any, **options: Any) -> Recording:
    """The readers know about gaps, trading days and time zones, so it goes through them."""
    stored, texts = io.BytesIO(), table.select_dtypes("object").columns
    table.astype(dict.fromkeys(texts, "string")).to_parquet(stored)
    recording = read_recording(stored.getvalue(), "The table", missing=(), **options)
    return replace(recording, format="DataFrame", sources=())


def _in_floats(recording: Recording) -> Recording:
    if not recording.channels:
        raise InputError("The recording has no channel. Give it at least one.")
    channels = tuple(map(_channel_in_floats, recording.channels))
    return recording if channels == recording.channels else replace(recording, channels=channels)


def _channel_in_floats(channel: Channel) -> Channel:
    values = channel.values
    if type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1:
        return channel
    table = as_table(values, [channel.name] if np.ndim(values) == 1 else None)[0]
    if table.shape[1] != 1:
        raise InputError(f'Channel "{channel.name}" is a table. Make each column a channel.')
    return replace(channel, values=table[:, 0].astype(np.float64))
