"""From stored numbers to the values that they stand for, as the CF conventions have it."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.recordings.formats.nodes import Node


def unpacked(node: Node, scale: Any, offset: float | None) -> Node:
    """The array with its fills and invalid values as NaN, times `scale`, plus `offset`."""
    scale, offset = 1 if scale is None else scale, offset or 0
    is_scaled = np.any(scale != 1) or offset != 0

    def load() -> NDArray[Any]:
        values = stored = _as_stored(node, node.load())
        if is_scaled:
            values = stored.astype(np.float64) * scale + offset
            node.notes.append("Applied the scale and offset that the file states for {}.")
        missing = np.zeros(stored.shape, bool)
        for name in ("fillvalue", "missingvalue", "nodata"):
            missing |= np.isin(stored, _as_stored(node, node.numbers(name)))
        for name, edge, beyond in (("validmin", 0, np.less), ("validmax", -1, np.greater)):
            if (bounds := _as_stored(node, node.numbers("validrange", name))).size:
                # Beside packed whole numbers, floats are bounds on the scaled values.
                is_unpacked = bounds.dtype.kind == "f" != stored.dtype.kind
                missing |= beyond(values if is_unpacked else stored, np.sort(bounds)[edge])
        if missing.any():
            node.notes.append("Marked the fill values and invalid values of {} as missing.")
        return np.where(missing, np.nan, values) if missing.any() else values

    return replace(node, load=load) if node.dtype.kind in "iuf" else node


def _as_stored(node: Node, numbers: NDArray[Any]) -> NDArray[Any]:
    """Numbers in the samples' precision, and unsigned if the file says that those are."""
    is_signed = numbers.dtype.str[1:] == node.dtype.str[1:] and node.dtype.kind == "i"
    if is_signed and node.text("unsigned").lower() == "true":
        return numbers.view(numbers.dtype.str.replace("i", "u"))
    return numbers.astype(node.dtype, copy=False) if node.dtype.kind == "f" else numbers
