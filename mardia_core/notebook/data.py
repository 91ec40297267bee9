"""Let every public function take the same kinds of data."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from mardia_core.preparation.inputs import (
    as_frame,
    as_recording,
    has_dates,
    is_file,
    read_dated,
    undated_notes,
)
from mardia_core.preparation.prepare import prepare
from mardia_core.preparation.prepared import Prepared, describe_extent, rate_of
from mardia_core.recordings.model import Recording
from mardia_core.stats.samples import as_table
from mardia_core.text import Summarized

Options = ParamSpec("Options")
Result = TypeVar("Result")

_NOTES = """Notes
-----
The data may also be a file's path, a `Recording`, or a DataFrame, whose dates are kept."""
_ROWS_AS_THEY_STAND = (
    "This result counts the table's own rows, so a jump across missing dates can pass for a "
    "departure. To allow for them, pass `prepare(table, skip_gaps=True)`."
)


def as_the_page_would(x: Any, sample_rate: float | None = None) -> Prepared:
    if isinstance(x, Prepared):
        rate_of(x, sample_rate)  # for its refusal
        return x
    return prepare(x, skip_gaps=True, sample_rate=sample_rate)


def taking_any_data(
    function: Callable[Concatenate[Any, Options], Result],
    *,
    drawn_on_data: bool = False,
    counts_rows: bool = False,
    needs_prepared: bool = False,
) -> Callable[Concatenate[Any, Options], Result]:
    """`function` takes an array or a `Prepared` first, or only the latter if it `needs_prepared`.

    A file or a Recording gets the page's choices. A table is tested in all its columns, at its
    own dates. If the result `counts_rows`, those stay the table's own: no gap is opened. A
    result that is `drawn_on_data` holds on to it, for `plot`.
    """
    signature = inspect.signature(function)
    first = next(iter(signature.parameters))

    @wraps(function)
    def public(*arguments: Any, **keywords: Any) -> Result:
        call = signature.bind(*arguments, **keywords)
        given = data = call.arguments[first]
        rate, notes = keywords.get("sample_rate"), []
        if needs_prepared or is_file(given) or isinstance(given, Recording):
            data = as_the_page_would(given, rate)
        elif has_dates(given):
            data = _at_its_dates(given, rate, keep_rows=counts_rows)
        elif hasattr(given, "iloc") and rate is None:
            notes = undated_notes(as_frame(given))
        if data is not given:
            notes = [f"Tested: {describe_extent(data)}", *data.notes]
        call.arguments[first] = data
        result = function(*call.args, **call.kwargs)
        if notes and isinstance(result, Summarized):
            object.__setattr__(result, "_data_notes", notes)
        if drawn_on_data:
            object.__setattr__(result, "_found_in", (data, rate))
        return result

    public.__doc__ = f"{inspect.getdoc(function)}\n\n{_NOTES}"
    public.__module__ = "mardia_core"  # where pickle finds it, for a pool of processes
    return public


def data_behind(result: object) -> Prepared | None:
    """What a result was found in, if it holds on to that."""
    data, rate = getattr(result, "_found_in", (None, None))
    if data is None or isinstance(data, Prepared):
        return data
    recording, _ = as_recording(data, rate)
    return prepare(recording, channels=[c.name for c in recording.channels], keep_gaps=True)


def _at_its_dates(x: Any, rate: float | None, keep_rows: bool) -> Prepared:
    table = as_frame(x)
    signals = [name for name in table.columns if table[name].dtype.kind not in "mM"]
    # Text is refused here, where the readers would leave it out.
    table[signals] = as_table(table[signals])[0].astype(float)
    recording = read_dated(table, sample_rate=rate, signal_columns=signals, keep_rows=keep_rows)
    names = [channel.name for channel in recording.channels]
    data = prepare(recording, channels=names, skip_gaps=True)
    notes = [*recording.notes, *data.notes]
    if keep_rows and recording.uneven:
        notes.append(_ROWS_AS_THEY_STAND)
    return replace(data, notes=tuple(notes))
