"""The chosen part as named columns."""

from collections import Counter
from collections.abc import Sequence

from mardia_core.recordings.arrays.neighbors import Neighbors
from mardia_core.recordings.arrays.variable import Variable, is_index, words
from mardia_core.recordings.column import Column
from mardia_core.recordings.guards import check_count
from mardia_core.recordings.time.axes import is_time
from mardia_core.recordings.time.typed import typed_column
from mardia_core.text import distinct_names

_MOST_CHANNELS = 10_000
_MOST_TIME_VECTORS_TRIED = 4


def vector_columns(vectors: Sequence[Variable], neighbors: Neighbors) -> list[Column]:
    """Each vector under the name stored with it, or else under its own."""
    first, channels = vectors[0], len(vectors)
    in_scope = Counter(vector.scope for vector in vectors)
    one_cell = channels > 1 and len({(vector.scope, vector.field) for vector in vectors}) == 1
    stored = (neighbors.names(first, channels) if one_cell else None) or [
        neighbors.own_name(vector) if in_scope[vector.scope] == 1 else "" for vector in vectors
    ]
    shared_scope = len(first.scope) if len(in_scope) == 1 else 0
    own = ["".join(vector.path[shared_scope:]).removeprefix(".") for vector in vectors]
    names = distinct_names([name or path for name, path in zip(stored, own, strict=True)])
    units = (neighbors.units(first, channels) if one_cell else None) or [
        neighbors.own_unit(vector, alone=in_scope[vector.scope] == 1) for vector in vectors
    ]
    labels = [label or vector.field for label, vector in zip(stored, vectors, strict=True)]
    values = (vector.load().ravel() for vector in vectors)
    return list(map(typed_column, range(channels), labels, names, units, values))


def matrix_columns(
    matrix: Variable,
    neighbors: Neighbors,
    time_lengths: set[int],
    channels_in: str | None,
    notes: list[str],
) -> list[Column]:
    """The channels of a matrix, with a note on which way they run if that is a guess."""
    rows, columns = matrix.axes
    side = channels_in or matrix.channels_in or _channel_side(matrix, neighbors, time_lengths)
    channels = rows if side == "rows" else columns
    remedy = "Take the channels from the other direction."
    check_count(channels, _MOST_CHANNELS, f"channels in the array's {side}", remedy)
    values = matrix.load().reshape(rows, columns)
    labels = neighbors.names(matrix, channels) or [""] * channels
    units = neighbors.units(matrix, channels) or [""] * channels
    vectors = values if side == "rows" else values.T
    if not (channels_in or matrix.channels_in):
        notes.append(
            f"Took the {channels:,} {side} of the {rows:,} × {columns:,} array as channels."
        )
    return list(map(typed_column, range(channels), labels, distinct_names(labels), units, vectors))


def _channel_side(matrix: Variable, neighbors: Neighbors, time_lengths: set[int]) -> str:
    """A time vector or a list of names settles it. Otherwise time runs along the longer side."""
    rows, columns = matrix.axes
    if (rows in time_lengths) != (columns in time_lengths):
        return "columns" if rows in time_lengths else "rows"
    rows_named, columns_named = (bool(neighbors.names(matrix, n)) for n in (rows, columns))
    # A long list of labels beside few columns tags the samples, not the channels.
    if rows_named != columns_named and max(rows, columns) < 4 * min(rows, columns):
        return "rows" if rows_named else "columns"
    return "rows" if rows < columns else "columns"


def time_vectors(
    members: Sequence[Variable],
    variables: Sequence[Variable],
    neighbors: Neighbors,
    name: str | None,
) -> list[Column]:
    """The times that the format states, or else those that fit: `name`, then the nearest."""
    if members[0].times:
        return [members[0].times()]
    lengths = [(length,) for length in members[0].axes]
    fitting = [
        variable
        for variable in variables
        if variable.kind in ("real", "date")
        and variable.axes in lengths
        and variable not in members
    ]
    named = [v for v in fitting if v.names_time and not neighbors.describes_another(v, members[0])]
    named = _nearest_first(members[0], [v for v in named if v.name != name])
    columns = (
        typed_column(-1, v.field, v.name, neighbors.own_unit(v, alone=False), v.load().ravel())
        for v in (*(v for v in fitting if v.name == name), *named[:_MOST_TIME_VECTORS_TRIED])
    )
    return [column for column in columns if column.name == name or is_time(column)]


def _nearest_first(signal: Variable, others: Sequence[Variable]) -> list[Variable]:
    """Sort by the path shared with `signal`, then as time{2} goes with x{2}, and t_ecg with ecg."""
    own_words, indices = set(words(signal.field)), [*filter(is_index, signal.path)]

    def distance(other: Variable) -> tuple[int, bool, bool, int]:
        shared = 0
        while shared < len(other.scope) and other.path[: shared + 1] == signal.path[: shared + 1]:
            shared += 1
        unrelated = own_words.isdisjoint(words(other.field))
        return -shared, [*filter(is_index, other.path)] != indices, unrelated, len(other.path)

    return sorted(others, key=distance)
