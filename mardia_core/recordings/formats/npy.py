"""One NumPy array, or a zip archive of them. Arrays of Python objects are never unpickled."""

import io
import math
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import Path, Variable
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

OBJECTS = "pickled Python objects, which are unsafe to open"

_LONGEST_HEADER = 2**16
_SPARSE_INDICES = {"indices", "row", "coords", "offsets"}


def read(data: bytes, options: ReadOptions) -> Recording:
    if data.startswith(b"PK"):
        return _read_archive(data, options)
    variables = list(_variables((), lambda: io.BytesIO(data), len(data)))
    return assemble(variables, options, "NumPy array", OBJECTS)


def _variables(path: Path, open_file: Callable[[], IO[bytes]], size: int) -> Iterator[Variable]:
    """The array in an npy file of `size` bytes, or each of its fields, from the header alone."""
    head = io.BytesIO(open_file().read(_LONGEST_HEADER))
    major, _ = npy_format.read_magic(head)
    parse = npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
    shape, _, dtype = parse(head, max_header_size=_LONGEST_HEADER)
    if dtype.hasobject:
        return iter([Variable(path, "object")])
    if dtype.names and major >= 3:
        # Version 3 differs from 2 only in that the names are UTF-8.
        dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
    length, present = math.prod(shape) * dtype.itemsize, size - head.tell()

    def load() -> np.ndarray:
        guards.check_value_count(max(math.prod(shape), length // 8))
        if length > present:
            raise guards.cut_short(f"{length:,} bytes of samples", f"{present:,}")
        return npy_format.read_array(open_file(), max_header_size=_LONGEST_HEADER)

    notes = []
    if present > length:  # saving again to an open file appends a second array
        notes.append(guards.surplus_note(present - length, "samples"))
    return Node(path, {}, shape, dtype, load, notes=notes).variables()


def _read_archive(data: bytes, options: ReadOptions) -> Recording:
    """Only the arrays that are used get unpacked."""
    variables: list[Variable] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            guards.check_unpackable(member)
            path = (member.filename[: -len(".npy")],)
            variables += _variables(path, partial(archive.open, member), member.file_size)
            guards.check_variable_count(len(variables))
        names = {variable.name for variable in variables}
        if {"format", "shape", "data"} <= names and names & _SPARSE_INDICES:
            raise InputError(
                "The archive is a sparse matrix, whose parts aren't signals. Save its toarray()."
            )
        return assemble(variables, options, "NumPy archive", OBJECTS)
