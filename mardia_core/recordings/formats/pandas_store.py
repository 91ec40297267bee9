"""Tables as pandas' `to_hdf` stores them, in its fixed or its table format."""

import pickletools
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from mardia_core.errors import InputError
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.formats.npy import OBJECTS, strings
from mardia_core.recordings.guards import damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.typed import read_typed_table
from mardia_core.text import listing, quoted

Nodes = Mapping[str, Node]
Columns = Iterator[tuple[str, pa.Array]]

_TICKS = re.compile(r"(datetime64|timedelta64)(?:\[([mun]?s))?")


def frames(nodes: Nodes) -> tuple[list[str], list[Node]]:
    """The names of the tables, longest first, and the nodes that belong to none."""
    lengths: dict[str, int] = {}
    rest, key = [], ""
    for node in nodes.values():  # a group comes just before its members
        if key and node.name.startswith(f"{key}."):
            is_own = node.name == key + node.path[-1]
            lengths[key] = max((lengths[key], *node.shape[:is_own]))
        elif node.text("pandastype"):
            key, lengths[node.name] = node.name, 0
        else:
            rest.append(node)
    return sorted(lengths, key=lambda key: -lengths[key]), rest


def read(nodes: Nodes, parts: Sequence[str], options: ReadOptions) -> Recording:
    key, notes = options.part or parts[0], []
    if key not in parts:
        raise InputError(f"There is no table named {key}. Choose one of: {listing(parts, 12)}.")
    if options.part is None and len(parts) > 1:
        notes.append(f"Read {key}; {listing(parts[1:], most=4)} can be chosen instead.")
    columns = list(_table(nodes, key) if f"{key}.table" in nodes else _fixed(nodes, key, notes))
    if len({len(cells) for _, cells in columns}) > 1:
        raise damaged("the columns of its table differ in length")
    table = pa.table([cells for _, cells in columns], [name for name, _ in columns])
    return replace(read_typed_table(table, options, notes), part=key)


def _fixed(nodes: Nodes, key: str, notes: list[str]) -> Columns:
    """An array for each axis, and one for each block of columns of one type."""
    is_series = f"{key}.values" in nodes
    for name, cells in _axis(nodes, f"{key}.{'index' if is_series else 'axis1'}"):
        yield name or "index", cells
    if is_series:
        yield _name(nodes[key]), _cells(nodes[f"{key}.values"])
    columns: list[tuple[str, pa.Array]] = []
    pickled = []
    for block in (f"{key}.{name}" for name in _blocks(nodes[key])):
        names = _names(nodes, f"{block}_items")
        if (node := nodes.get(f"{block}_values")) and node.shape:
            values = node.load().reshape(node.shape[0], -1).T
            names = names if len(names) == len(values) else [""] * len(values)
            columns += zip(names, (_cells(node, column) for column in values), strict=True)
        else:
            pickled += names
    if pickled:
        notes.append(f"Left out {quoted(pickled)}: {OBJECTS}.")
    yield from _in_order(columns, _names(nodes, f"{key}.axis0"))


def _blocks(group: Node) -> list[str]:
    return [name.removesuffix("_items_variety") for name in group.attributes if "_items_v" in name]


def _axis(nodes: Nodes, name: str) -> Columns:
    """An index, or each level of one that has several."""
    if name in nodes:
        yield _name(nodes[name]), _cells(nodes[name])
    number = 0
    while (level := nodes.get(f"{name}_level{number}")) and f"{name}_label{number}" in nodes:
        yield _name(level), _taken(_cells(level), nodes[f"{name}_label{number}"].load())
        number += 1


def _names(nodes: Nodes, axis: str) -> list[str]:
    levels = (map(str, cells.to_pylist()) for _, cells in _axis(nodes, axis))
    return list(map(" ".join, zip(*levels, strict=False)))


def _name(node: Node) -> str:
    """PyTables pickles a name that is no text, such as None."""
    name = node.text("name")
    return " ".join(_unpickled(name.encode())) if name == "N." or "\n" in name else name


def _table(nodes: Nodes, key: str) -> Columns:
    """An array of records, whose fields are the index, single columns and blocks of them."""
    group, table = nodes[key], nodes[f"{key}.table"]
    columns: list[tuple[str, pa.Array]] = []
    fields = table.dtype.names or ()
    # Each field's name is followed by its settings, such as "tz" and "index_name".
    info = _unpickled(group.attributes.get("info"))
    starts = [at for at, word in enumerate(info) if word in fields and info[at - 1] != "index_name"]
    settings = {info[start]: info[start:end] for start, end in pairwise([*starts, len(info)])}
    for field in fields:
        own = dict(pairwise(settings.get(field, [])))
        kind, names = (table.attributes.get(f"{field}_{fact}") for fact in ("dtype", "kind"))
        described = Node((), {"kind": kind or names or "", "tz": own.get("tz", "")})
        values = np.atleast_2d(table.load()[field].T)
        cells = [_cells(described, column) for column in values]
        if categories := nodes.get(f"{key}.meta.{field}.meta.table"):
            cells = [_taken(_cells(described, categories.load()["values"]), c) for c in values]
        if field == "index":
            yield own.get("index_name", "index"), cells[0]
        else:
            columns += zip(_spread(_unpickled(names), len(cells)), cells, strict=True)
    yield from _in_order(
        columns, _spread(_unpickled(group.attributes.get("non_index_axes"))[1:], len(columns))
    )


def _spread(words: list[str], count: int) -> list[str]:
    """The names of so many columns. Each has a word for every level of the header."""
    levels, rest = divmod(len(words), max(count, 1))
    return ["" if rest else " ".join(words[n * levels : (n + 1) * levels]) for n in range(count)]


def _in_order(columns: list[tuple[str, pa.Array]], names: list[str]) -> Columns:
    places = {name: place for place, name in enumerate(names)}
    return iter(sorted(columns, key=lambda column: places.get(column[0], 0)))


def _cells(node: Node, values: NDArray[Any] | None = None) -> pa.Array:
    """Values of the node with their type, since dates and durations are stored as integers."""
    values = np.ravel(node.load() if values is None else values)
    kind = node.text("valuetype", "kind")
    if (ticks := _TICKS.match(kind)) and values.dtype == np.int64:
        cells = pa.array(values.view(f"{ticks[1]}[{ticks[2] or 'ns'}]"))
        is_zoned = ticks[1] == "datetime64" and node.text("tz")
        return cells.cast(pa.timestamp(cells.type.unit, "UTC")) if is_zoned else cells
    if values.dtype.kind in "iuf":
        is_flag = kind == "bool" or node.dtype == bool
        return pa.array(values.astype(bool if is_flag else values.dtype.newbyteorder("=")))
    return pa.array(strings(values)) if values.dtype.kind == "S" else pa.nulls(values.size)


def _taken(choices: pa.Array, codes: NDArray[Any]) -> pa.Array:
    codes = codes.astype(np.int64).ravel()
    return choices.take(pa.array(codes, mask=(codes < 0) | (codes >= len(choices))))


def _unpickled(pickle: Any) -> list[str]:
    """The texts and numbers in a pickle, in order. It is only listed, and never run."""
    words: list[str] = []
    memo, last = dict[Any, Any](), None
    with suppress(ValueError):
        for code, value, _ in pickletools.genops(pickle if isinstance(pickle, bytes) else b""):
            if code.name == "PUT":
                memo[value] = last
            last = memo.get(value) if code.name == "GET" else None if code.name == "PUT" else value
            words += [] if last is None else [str(last)]
    return words
