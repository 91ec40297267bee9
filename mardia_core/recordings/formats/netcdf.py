"""netCDF-4's variables and dimensions. Plain HDF5 may have the same, as dimension scales."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mardia_core.recordings.arrays.neighbors import is_gain
from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.column import Column
from mardia_core.recordings.formats.nodes import Node, common_date, unpacked, variables_of
from mardia_core.recordings.time.typed import stated_times

# What netCDF puts where nothing was written, unless an attribute names another value.
# Bytes have none, as all of their few values may be in use.
_FILLS = {"i2": 1 - 2**15, "i4": 1 - 2**31, "i8": 2 - 2**63, "f4": 15 * 2.0**119}
_FILLS |= {"u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2, "f8": 15 * 2.0**119}
_PLAIN_SCALES = ("scalefactor", "scalingfactor", "scale", "conversion")


def variables(nodes: Sequence[Node], is_netcdf: bool) -> Iterator[Variable]:
    lengths: Counter[Hashable] = Counter()
    for node in nodes:
        lengths |= Counter(dict(zip(node.dimensions, node.shape, strict=False)))
    nodes = [_decoded(node, lengths) if is_netcdf else _plain(node) for node in nodes]
    timed = [node for node in nodes if len(node.dimensions) == 1 and _time_rank(node)[0]]
    clocks = {node.dimensions[0]: node for node in sorted(timed, key=_time_rank)}
    times = {node: partial(_times, node) for node in clocks.values() if not _is_bare(node)}
    bounds, date = {node.text("bounds", "climatology") for node in nodes}, common_date(nodes)
    for node in nodes:
        if _is_scale(node) or node in times or (node.shape and node.path[-1].lstrip(".") in bounds):
            continue
        axes = [key for key, size in zip(node.dimensions, node.shape, strict=False) if size > 1]
        stated = {}
        if clock := max(filter(None, map(clocks.get, axes)), key=_time_rank, default=None):
            across = [key for key in axes if key != clock.dimensions[0]]
            stated = {
                "channels_in": "rows" if across == axes[:1] else "columns",
                "times": times.get(clock),
                "labels": _labels(nodes, across[0]) if len(across) == 1 and across[0] else (),
            }
        # netCDF has one way to state a scale, and any other attribute is a remark.
        found = variables_of(node, date, **stated)
        yield from (v for v in found if not (is_netcdf and v.size == 1 and is_gain(v)))


def _plain(node: Node) -> Node:
    scale = node.number(*_PLAIN_SCALES)
    offset = node.number("addoffset") if scale is None else node.number("addoffset", "offset")
    node = unpacked(node, scale, offset)
    applied = re.compile("(?i)scal(e|ing)[ _]?(factor)?|conversion")
    others = {k: v for k, v in node.attributes.items() if not (node.shape and applied.fullmatch(k))}
    return replace(node, attributes=others)


def _decoded(node: Node, lengths: Counter[Hashable]) -> Node:
    """Along an unlimited dimension, a variable is stored only as far as it was written."""
    if node.dtype.kind not in "iuf":
        return node
    fill = np.array(_FILLS.get(node.dtype.str[1:], []), node.dtype)
    node = replace(node, attributes={"_FillValue": fill, **node.attributes})
    node = unpacked(node, node.number("scalefactor"), node.number("addoffset"))
    shape = tuple(lengths[key] for key in node.dimensions)
    if len(shape) != len(node.shape) or None in node.dimensions or shape == node.shape:
        return node
    node.notes.append("The last records of {} were never written, and are missing.")
    ends = [(0, full - written) for full, written in zip(shape, node.shape, strict=True)]
    padded = partial(np.pad, pad_width=ends, constant_values=np.nan)
    return replace(node, shape=shape, load=lambda: padded(node.load().astype(float)))


def _is_scale(node: Node) -> bool:
    return node.text("class") == "DIMENSION_SCALE"


def _is_bare(node: Node) -> bool:
    """Whether it is a dimension without coordinates."""
    return "not a netCDF variable" in node.text("name")


def _time_rank(node: Node) -> tuple[bool, bool, bool, bool]:
    """Whether it holds times, and then what makes it the likelier axis."""
    is_counted = " since " in node.text("units").lower()
    says_time = node.text("axis") == "T" or node.text("standardname") == "time"
    name = r"(?i)\.?(t|.*time.*)" if _is_scale(node) else r"(?i)\.?time"
    is_named = says_time or bool(re.fullmatch(name, node.path[-1]))
    is_time = node.dtype.kind in "iuf" and len(node.shape) == 1 and (is_counted or is_named)
    return is_time, not _is_bare(node), _is_scale(node), is_named


def _times(node: Node) -> Column:
    calendar = node.text("calendar").lower() or "standard"
    return stated_times(node.name, node.load(), node.text("units", "unit"), calendar)


def _labels(nodes: Sequence[Node], dimension: Hashable) -> list[str]:
    """The texts along a dimension, or else its coordinates."""
    along = [node for node in nodes if node.dimensions[:1] == (dimension,) and not _is_bare(node)]
    for node in sorted(along, key=lambda node: (not node.text("cfrole"), node.dtype.kind in "iuf")):
        if node.dtype == "S1" and len(node.shape) == 2:  # a character to a cell
            return [b"".join(row).decode(errors="replace").strip() for row in node.load()]
        if node.dtype.kind in "SO" or node.text("cfrole") or _is_scale(node):
            prefix = f"{node.path[-1].lstrip('.')} " if node.dtype.kind in "iuf" else ""
            return [prefix + text for text in node.texts()]
    return []
