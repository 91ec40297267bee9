"""One NumPy array, or a zip archive of them. Arrays of Python objects are never unpickled."""

import io
import math
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import Path, Variable, check_variable_count
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.guards import check_unpackable, check_value_count, cut_short
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import surplus_note

OBJECTS = "pickled Python objects, which are unsafe to open"

_LONGEST_HEADER = 2**16
_SPARSE_INDICES = {"indices", "row", "coords", "offsets"}


def read(data: bytes, options: ReadOptions) -> Recording:
    if data.startswith(b"PK"):
        return _read_archive(data, options)
    variables = list(_variables((), lambda: io.BytesIO(data), len(data)))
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


def _variables(path: Path, open_file: Callable[[], IO[bytes]], size: int) -> Iterator[Variable]:
    """The array in an npy file of `size` bytes, or each of its fields, from the header alone."""
    with open_file() as file:
        start, shape, fortran_order, dtype = _header(file)
    if dtype.hasobject:
        yield Variable(path, "object")
        return
    length = math.prod(shape) * dtype.itemsize

    def load() -> np.ndarray:
        check_value_count(max(math.prod(shape), length // 8))
        if start + length > size:
            raise cut_short(f"{length:,} bytes of samples", f"{size - start:,}")
        with open_file() as file:
            file.read(start)
            flat = np.frombuffer(file.read(length), dtype)
        return flat.reshape(shape, order="F" if fortran_order else "C")

    yield from Node(path, {}, shape, dtype, load).variables()


def _read_archive(data: bytes, options: ReadOptions) -> Recording:
    """Only the arrays that are used get unpacked."""
    variables: list[Variable] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            check_unpackable(member)
            path = (member.filename[: -len(".npy")],)
            variables += _variables(path, partial(archive.open, member), member.file_size)
            check_variable_count(len(variables))
        names = {variable.name for variable in variables}
        if {"format", "shape", "data"} <= names and names & _SPARSE_INDICES:
            raise InputError(
                "The archive is a sparse matrix, whose parts aren't signals. Save its toarray()."
            )
        return assemble(variables, options, "NumPy archive", OBJECTS)
