"""The groups and arrays of an HDF5 file. Nothing outside the file is ever opened."""

import re
import struct
from collections.abc import Hashable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import h5py
import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.variable import DEEPEST_NESTING, Path
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.guards import (
    check_value_count,
    check_variable_count,
    cut_short,
    damaged,
)

# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. The rest are plug-ins.
_BUILT_IN_FILTERS = (1, 2, 3, 4, 5, 6, 32000)
_SIGNATURE = re.compile(rb"(|.{512}|.{1024}|.{2048}|.{4096})\x89HDF\r\n\x1a\n", re.S)
# By the superblock's version: where it gives the size of an address, and where its addresses begin.
_SUPERBLOCKS = {0: (13, 24), 1: (13, 28), 2: (9, 12), 3: (9, 12)}
_LONGEST_SUPERBLOCK = 100  # bytes, which even an empty file exceeds
ELSEWHERE = "another file"  # the target of a link that is never followed


def children(group: h5py.Group) -> list[tuple[str, h5py.HLObject]]:
    """Only what is stored in the group itself: a link could lead to another file."""
    check_variable_count(len(group))
    stored = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
    return [(name, group[name]) for name in stored]


def load(node: h5py.Dataset) -> np.ndarray:
    settings = node.id.get_create_plist()
    if _is_elsewhere(node):
        raise InputError(
            "An array keeps its data in another file, which is never opened. "
            "Save a copy with the data inside."
        )
    filters = (settings.get_filter(index)[0] for index in range(settings.get_nfilters()))
    if any(code not in _BUILT_IN_FILTERS for code in filters):
        raise InputError(
            "An array is compressed by a plug-in, such as Blosc. "
            "Save it again with gzip, for instance with h5repack -f GZIP=4."
        )
    count = max(node.size, int(np.prod(node.chunks or 0, dtype=float)))
    check_value_count(count * max(1, node.dtype.itemsize // 8))
    stored = node.id.get_type()
    is_as_stored = not node.dtype.hasobject and stored.get_size() == node.dtype.itemsize
    if is_as_stored and stored.detect_class(h5py.h5t.BITFIELD):
        # PyTables stores a flag as one bit of a byte, for which h5py has no conversion.
        values = np.empty(node.shape, node.dtype)
        node.id.read(h5py.h5s.ALL, h5py.h5s.ALL, values, stored)
        return values
    return np.asarray(node[()])


def _is_elsewhere(node: h5py.HLObject) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.is_virtual or node.external)


def walk(node: h5py.HLObject, path: Path, seen: set[Any]) -> Iterator[Node]:
    if node.id in seen or len(path) > DEEPEST_NESTING:
        return
    seen.add(node.id)
    check_variable_count(len(seen))
    # Even the shape of a virtual array may be looked up in its other files.
    if _is_elsewhere(node):
        yield Node(path, {}, target=ELSEWHERE)
    elif isinstance(node, h5py.Group):
        yield (group := Node(path, _attributes(node)))
        check_variable_count(len(node))
        # PyTables keeps sorted copies of a table's columns in such a group.
        for name in node if group.text("class") != "TINDEX" else ():
            link, inner = node.get(name, getlink=True), (*path, f".{name}" if path else str(name))
            if isinstance(link, h5py.HardLink):
                yield from walk(node[name], inner, seen)
            else:
                target = link.path if type(link) is h5py.SoftLink else ELSEWHERE
                yield Node(inner, {}, target=target)
    elif isinstance(node, h5py.Dataset) and node.shape is not None and _is_plain(node.dtype):
        is_flag = node.id.get_type().get_class() == h5py.h5t.BITFIELD
        attributes, dtype = _attributes(node), np.dtype(bool) if is_flag else node.dtype
        yield Node(path, attributes, node.shape, dtype, partial(load, node), _dimensions(node))


def _dimensions(node: h5py.Dataset) -> tuple[Hashable, ...]:
    """The dimension scale of each axis, or None. A scale is that of its own first axis."""
    if h5py.h5ds.is_scale(node.id):
        return (node.id,)
    attached = node.attrs.get("DIMENSION_LIST", ())
    return tuple(node.file[scales[0]].id if len(scales) else None for scales in attached)


def _is_plain(dtype: np.dtype[Any]) -> bool:
    """Whether it holds values, and not references or ragged lists."""
    return dtype.kind != "O" or h5py.check_string_dtype(dtype) is not None


def _attributes(node: h5py.HLObject) -> dict[str, Any]:
    attributes = {}
    for name in node.attrs:
        with suppress(TypeError):  # a type that NumPy lacks
            stored = node.attrs.get_id(name)
            if stored.dtype.names or stored.get_type().detect_class(h5py.h5t.BITFIELD):
                continue
            if stored.shape is not None and _is_plain(stored.dtype):
                attributes[str(name)] = node.attrs[name]
    return attributes


def check_length(data: bytes) -> None:
    """The superblock's first address is its own, and its third is that of the file's end."""
    signature = _SIGNATURE.match(data)
    start = signature.end(1) if signature else 0
    block = data[start : start + _LONGEST_SUPERBLOCK]
    if not signature or len(block) < _LONGEST_SUPERBLOCK:
        raise damaged("its header is cut short or broken")
    if block[8] not in _SUPERBLOCKS:
        return
    size_at, first = _SUPERBLOCKS[block[8]]
    size = block[size_at]
    base, _, end = (
        int.from_bytes(block[first + size * index :][:size], "little") for index in range(3)
    )
    if len(data) < (promised := start + end - base):
        raise cut_short(f"{promised:,} bytes", f"{len(data):,}")


def check_heaps(data: bytes) -> None:
    """Texts sit in heaps, and the library never returns from one with an entry of no size."""
    for heap in re.finditer(rb"GCOL\x01...(.{8})", data, re.S):
        offset, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while offset + 16 <= end <= len(data):
            index, size = struct.unpack_from("<H6xQ", data, offset)
            if not (index or size) or size > end - offset:
                raise damaged("its store of texts is broken")
            offset += 16 + size + -size % 8 if index else size
