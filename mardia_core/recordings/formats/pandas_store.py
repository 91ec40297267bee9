"""Tables as pandas' `to_hdf` stores them, in its fixed or its table format."""

import pickletools
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.recordings.column import Column
from mardia_core.recordings.formats.nodes import Node, strings
from mardia_core.recordings.formats.npy import OBJECTS
from mardia_core.recordings.guards import damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.typed import period_starts, read_typed_table
from mardia_core.recordings.time.axes import row_numbers
from mardia_core.text import listing, quoted

Nodes = Mapping[str, Node]
Columns = list[tuple[str, pa.Array]]

_EARLIEST_UNIX_TIME = 6e8  # more than any table has rows
_PERIOD = re.compile(r"offsets ([A-Z][a-z]+End|Week|Day|Hour|Minute|Second|Milli) \d+ False ?(\d*)")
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
    index, columns = _table(nodes, key) if f"{key}.table" in nodes else _fixed(nodes, key, notes)
    columns = [*(level for name, cells in index for level in _level(name, cells, notes)), *columns]
    if len({len(cells) for _, cells in columns}) > 1:
        raise damaged("the columns of its table differ in length")
    table = pa.table([cells for _, cells in columns], [name for name, _ in columns])
    return replace(read_typed_table(table, options, notes), part=key)


def _level(name: str, cells: pa.Array, notes: list[str]) -> Columns:
    """An index without a name may give times or row numbers, but is never a signal."""
    if name or not pa.types.is_integer(cells.type):
        return [(name or ("" if pa.types.is_floating(cells.type) else "index"), cells)]
    column = Column.of(0, "index", "", "", cells.to_numpy(zero_copy_only=False).astype(float))
    if len(cells) < 2 or row_numbers(column, True) is not None:
        return [("index", cells)]
    if column.values.min() > _EARLIEST_UNIX_TIME:
        return [("time", cells)]
    notes.append("Left out the index, which labels the rows.")
    return []


def _fixed(nodes: Nodes, key: str, notes: list[str]) -> tuple[Columns, Columns]:
    """The index and the columns, from an array for each axis and each block of one type."""
    if series := nodes.get(f"{key}.values"):
        return _axis(nodes, f"{key}.index"), [(_name(nodes[key]), _cells(series, series.load()))]
    columns: Columns = []
    for block in re.findall(r"(block\d+)_items_variety", " ".join(nodes[key].attributes)):
        names = _names(nodes, f"{key}.{block}_items")
        if (node := nodes.get(f"{key}.{block}_values")) and node.shape:
            cells = [_cells(node, values) for values in np.atleast_2d(node.load().T)]
            columns += zip(_spread(names, len(cells)), cells, strict=True)
        else:
            notes.append(f"Left out {quoted(names)}: {OBJECTS}.")
    return _axis(nodes, f"{key}.axis1"), _in_order(columns, _names(nodes, f"{key}.axis0"))


def _axis(nodes: Nodes, name: str) -> Columns:
    """An index, or each level of one that has several."""
    if index := nodes.get(name):
        return [(_name(index), _cells(index, index.load()))]
    levels: Columns = []
    while (level := nodes.get(f"{name}_level{len(levels)}")) and (
        codes := nodes.get(f"{name}_label{len(levels)}")
    ):
        levels.append((_name(level), _taken(_cells(level, level.load()), codes.load())))
    return levels


def _names(nodes: Nodes, axis: str) -> list[str]:
    levels = (map(str, cells.to_pylist()) for _, cells in _axis(nodes, axis))
    return list(map(" ".join, zip(*levels, strict=False)))


def _name(node: Node) -> str:
    return _attribute(node, "name")


def _attribute(node: Node, name: str) -> str:
    """PyTables pickles an attribute that is no text, such as None."""
    text = node.text(name)
    return " ".join(_unpickled(text.encode())) if text == "N." or "\n" in text else text


def _table(nodes: Nodes, key: str) -> tuple[Columns, Columns]:
    """The same from an array of records, whose fields are single columns and blocks of them."""
    group, table = nodes[key].attributes, nodes[f"{key}.table"]
    fields, records = table.dtype.names or (), table.load()
    # Each field's name is followed by its settings, such as "tz" and "index_name".
    info = _unpickled(group.get("info"))
    starts = [at for at, word in enumerate(info) if word in fields and info[at - 1] != "index_name"]
    settings = {info[start]: info[start:end] for start, end in pairwise([*starts, len(info)])}
    index: Columns = []
    columns: Columns = []
    for field in fields:
        own = dict(pairwise(words := settings.get(field, [])))
        dtype, kind = (table.attributes.get(f"{field}_{fact}", "") for fact in ("dtype", "kind"))
        facts = {"kind": dtype or kind, "tz": own.get("tz", ""), "freq": " ".join(words)}
        described = Node((), facts)
        block = np.atleast_2d(records[field].T)
        cells = [_cells(described, values) for values in block]
        if categories := nodes.get(f"{key}.meta.{field}.meta.table"):
            cells = [_taken(_cells(described, categories.load()["values"]), c) for c in block]
        if field == "index":
            index.append((own.get("index_name", ""), cells[0]))
        else:
            columns += zip(_spread(_unpickled(kind), len(cells)), cells, strict=True)
    header = _unpickled(group.get("non_index_axes"))[1:]
    return index, _in_order(columns, _spread(header, len(columns)))


def _spread(words: list[str], count: int) -> list[str]:
    """The names of so many columns. Each has a word for every level of the header."""
    levels, rest = divmod(len(words), max(count, 1))
    return ["" if rest else " ".join(words[n * levels : (n + 1) * levels]) for n in range(count)]


def _in_order(columns: Columns, names: list[str]) -> Columns:
    places = {name: place for place, name in enumerate(names)}
    return sorted(columns, key=lambda column: places.get(column[0], 0))


def _cells(node: Node, values: np.ndarray) -> pa.Array:
    """Values of the node with their type, since dates and durations are stored as integers."""
    values, kind = values.ravel(), node.text("valuetype", "kind")
    if (ticks := _TICKS.match(kind)) and values.dtype == np.int64:
        cells = pa.array(values.view(f"{ticks[1]}[{ticks[2] or 'ns'}]"))
        is_zoned = ticks[1] == "datetime64" and node.text("tz")
        return cells.cast(pa.timestamp(cells.type.unit, "UTC")) if is_zoned else cells
    if kind == "integer" and (period := _PERIOD.search(_attribute(node, "freq"))):
        offset = getattr(late_import("pandas").offsets, period[1])
        return period_starts(values, offset(1, False, *map(int, period[2].split())))
    if values.dtype.kind in "iuf":
        is_flag = kind == "bool" or node.dtype == bool
        return pa.array(values.astype(bool if is_flag else values.dtype.newbyteorder("=")))
    return pa.array(strings(values)) if values.dtype.kind == "S" else pa.nulls(values.size)


def _taken(choices: pa.Array, codes: np.ndarray) -> pa.Array:
    codes = codes.astype(np.int64).ravel()
    return choices.take(pa.array(codes, mask=(codes < 0) | (codes >= len(choices))))


def _unpickled(pickle: Any) -> list[str]:
    """The texts and numbers in a pickle, in order. It is only listed, and never run."""
    words: list[str] = []
    memo, last = dict[Any, Any](), None
    with suppress(ValueError):
        for code, value, _ in pickletools.genops(pickle if isinstance(pickle, bytes) else b""):
            if code.name == "PUT":
                memo[value], last = last, None
                continue
            last = memo.get(value) if code.name == "GET" else value
            if last is not None:
                words.append(str(last))
    return words
