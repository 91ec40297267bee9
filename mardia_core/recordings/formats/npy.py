"""One NumPy array. Arrays of Python objects are never unpickled."""

import io
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import LONGEST_TEXT, Kind, Path, Variable
from mardia_core.recordings.guards import check_value_count, cut_short
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import surplus_note

OBJECTS = "pickled Python objects, which are unsafe to open"

_LONGEST_HEADER = 2**16
_KINDS: dict[str, Kind] = {
    **dict.fromkeys("biuf", "real"),
    **dict.fromkeys("Mm", "date"),
    **dict.fromkeys("USO", "text"),
    "c": "complex",
}


def read(data: bytes, options: ReadOptions) -> Recording:
    variables = list(array_variables((), lambda: io.BytesIO(data), len(data)))
    recording = assemble(variables, options, "NumPy array", OBJECTS)
    # Saving again to an open file appends a second array.
    start, shape, _, dtype = _header(io.BytesIO(data))
    if surplus := len(data) - start - math.prod(shape) * dtype.itemsize:
        return replace(recording, notes=(*recording.notes, surplus_note(surplus, "samples")))
    return recording


def _header(file: IO[bytes]) -> tuple[int, tuple[int, ...], bool, np.dtype[Any]]:
    """Where the values start, their shape, whether they are in Fortran order, and their type."""
    head = io.BytesIO(file.read(_LONGEST_HEADER))
    major, _ = npy_format.read_magic(head)
    parse = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
    shape, fortran_order, dtype = parse(head, max_header_size=_LONGEST_HEADER)
    if dtype.names and major >= 3:
        # Version 3 differs from 2 only in that the names are UTF-8.
        dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
    return head.tell(), shape, fortran_order, dtype


def array_variables(
    path: Path, open_file: Callable[[], IO[bytes]], size: int
) -> Iterator[Variable]:
    """The array in an npy file of `size` bytes, or each of its fields, from the header alone."""
    with open_file() as file:
        start, shape, fortran_order, dtype = _header(file)
    if dtype.hasobject:
        yield Variable(path, "object")
        return
    length = math.prod(shape) * dtype.itemsize

    def load() -> NDArray[Any]:
        check_value_count(max(math.prod(shape), length // 8))
        if start + length > size:
            raise cut_short(f"{length:,} bytes of samples", f"{size - start:,}")
        with open_file() as file:
            file.read(start)
            flat = np.frombuffer(file.read(length), dtype)
        return flat.reshape(shape, order="F" if fortran_order else "C")

    yield from typed_variables(path, shape, dtype, cache(load))


def typed_variables(
    path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], load: Callable[[], NDArray[Any]]
) -> Iterator[Variable]:
    """The array, or each field of an array of records."""
    for name in dtype.names or ():
        step = f".{name}" if path else name
        field = dtype[name]
        load_field = partial(lambda name: load()[name], name)
        yield from typed_variables((*path, step), shape + field.shape, field.base, load_field)
    kind = _KINDS.get(dtype.kind)
    if kind == "text":
        if math.prod(shape) * dtype.itemsize <= 4 * LONGEST_TEXT:
            yield Variable(path, kind, shape, lambda: strings(load()))
    elif kind:
        yield Variable(path, kind, shape, load)


def strings(array: NDArray[Any]) -> NDArray[Any]:
    """Texts of any kind as Unicode. Other arrays stay as they are."""
    if array.dtype.kind == "O":  # texts of any length, from HDF5 or TDMS
        texts = [text.encode() if isinstance(text, str) else text for text in array.flat]
        array = np.array([bytes(text[:200]) for text in texts], bytes).reshape(array.shape)
    return np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array
