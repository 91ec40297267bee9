"""A zip archive of NumPy arrays. Only the arrays that are used get unpacked."""

import io
import zipfile
from functools import partial

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import Variable, check_variable_count
from mardia_core.recordings.formats.npy import OBJECTS, array_variables
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

# NumPy writes no others, and the others can't be unpacked a bounded piece at a time.
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_SPARSE_INDICES = {"indices", "row", "coords", "offsets"}


def read(data: bytes, options: ReadOptions) -> Recording:
    variables: list[Variable] = []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            if member.compress_type not in _COMPRESSIONS:
                raise InputError(
                    "The archive is compressed in a way that NumPy doesn't write. "
                    "Unpack it and open the arrays inside."
                )
            path = (member.filename[: -len(".npy")],)
            variables += array_variables(path, partial(archive.open, member), member.file_size)
            check_variable_count(len(variables))
        names = {variable.name for variable in variables}
        if {"format", "shape", "data"} <= names and names & _SPARSE_INDICES:
            raise InputError(
                "The archive is a sparse matrix, whose parts aren't signals. Save its toarray()."
            )
        return assemble(variables, options, "NumPy archive", OBJECTS)
