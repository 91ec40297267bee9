"""HDF5, and netCDF-4, which is built on it. Nothing outside the file is ever opened."""

import io
import re
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.variable import DEEPEST_NESTING, Path, check_variable_count
from mardia_core.recordings.formats.attributes import read_nodes
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.guards import check_value_count, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. The rest are plug-ins.
_BUILT_IN_FILTERS = (1, 2, 3, 4, 5, 6, 32000)
# What netCDF puts where nothing was written, unless an attribute names another value.
_NETCDF_FILLS = {"f4": 15 * 2.0**119, "f8": 15 * 2.0**119, "i2": 1 - 2**15, "i4": 1 - 2**31}


def read(data: bytes, options: ReadOptions) -> Recording:
    _check_heaps(data)
    with h5py.File(io.BytesIO(data), "r") as file:
        outside: list[str] = []
        nodes = list(_nodes(file, (), set(), outside))
        name = "netCDF-4" if "_NCProperties" in file.attrs else "HDF5"
        return read_nodes(nodes, options, name, outside)


def children(group: h5py.Group) -> list[tuple[str, h5py.HLObject]]:
    """Only what is stored in the group itself: a link could lead to another file."""
    check_variable_count(len(group))
    stored = (n for n in group if isinstance(group.get(n, getlink=True), h5py.HardLink))
    return [(name, group[name]) for name in stored]


def load(node: h5py.Dataset) -> NDArray[Any]:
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
    return np.asarray(node[()])


def _is_elsewhere(node: h5py.HLObject) -> bool:
    return isinstance(node, h5py.Dataset) and bool(node.is_virtual or node.external)


def _nodes(node: h5py.HLObject, path: Path, seen: set[Any], outside: list[str]) -> Iterator[Node]:
    if node.id in seen or len(path) > DEEPEST_NESTING:
        return
    seen.add(node.id)
    check_variable_count(len(seen))
    # Even the shape of a virtual array may be looked up in its other files.
    if _is_elsewhere(node):
        outside.append("".join(path))
    elif isinstance(node, h5py.Group):
        yield Node(path, _attributes(node))
        step = "." if path else ""
        links = (n for n in node if isinstance(node.get(n, getlink=True), h5py.ExternalLink))
        outside += ("".join(path) + step + name for name in links)
        for name, child in children(node):
            yield from _nodes(child, (*path, f"{step}{name}"), seen, outside)
    elif isinstance(node, h5py.Dataset) and node.shape is not None and _is_plain(node.dtype):
        attributes = _attributes(node)
        if "DIMENSION_LIST" in node.attrs and node.dtype.str[1:] in _NETCDF_FILLS:
            attributes.setdefault("_FillValue", _NETCDF_FILLS[node.dtype.str[1:]])
        if "not a netCDF variable" not in str(attributes.pop("NAME", "")):
            yield Node(path, attributes, node.shape, node.dtype, partial(load, node))


def _is_plain(dtype: np.dtype[Any]) -> bool:
    """Whether it holds values, and not references or ragged lists."""
    return dtype.kind != "O" or h5py.check_string_dtype(dtype) is not None


def _attributes(node: h5py.HLObject) -> dict[str, Any]:
    attributes = {}
    for name in node.attrs:
        try:
            dtype = node.attrs.get_id(name).dtype
            if _is_plain(dtype) and not dtype.names:
                attributes[str(name)] = node.attrs[name]
        except TypeError:  # a type that NumPy lacks
            continue
    return attributes


def _check_heaps(data: bytes) -> None:
    """Texts sit in heaps, and the library never returns from one with an entry of no size."""
    for heap in re.finditer(rb"GCOL\x01...(.{8})", data, re.S):
        offset, end = heap.end(), heap.start() + int.from_bytes(heap[1], "little")
        while offset + 16 <= end <= len(data):
            index, size = struct.unpack_from("<H6xQ", data, offset)
            if not (index or size) or size > end - offset:
                raise damaged("its store of texts is broken")
            offset += 16 + size + -size % 8 if index else size
