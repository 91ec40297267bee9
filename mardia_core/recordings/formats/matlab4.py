"""MATLAB v4, which oscilloscopes and simulators still write: plain matrices, end to end.

`scipy.io.loadmat` is not used, as it decodes every matrix at once. Here sizes are known first,
and only the matrices that are needed get decoded.
"""

import struct
from functools import partial

import numpy as np

from mardia_core.recordings.arrays.variable import LONGEST_TEXT, Variable, check_variable_count
from mardia_core.recordings.detect import matlab4_byte_order
from mardia_core.recordings.formats.matlab import matlab_recording, text_variable
from mardia_core.recordings.guards import cut_short, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

_DTYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_TEXT, _SPARSE = 1, 2


def read(data: bytes, options: ReadOptions) -> Recording:
    variables: list[Variable] = []
    offset = 0
    while offset < len(data):
        order = matlab4_byte_order(data, offset)
        if order is None:
            raise damaged(f"there is no MATLAB array at byte {offset:,}")
        code, rows, columns, imaginary, name_size = struct.unpack_from(f"{order}5i", data, offset)
        start = offset + 20 + name_size
        path = (data[offset + 20 : start].split(b"\0")[0].decode("latin-1"),)
        dtype, kind = np.dtype(order + _DTYPES[code // 10 % 10]), code % 10
        offset = start + rows * columns * dtype.itemsize * (1 + imaginary)
        if offset > len(data):
            raise cut_short(f"{offset:,} bytes", f"{len(data):,}")
        values = np.frombuffer(data, dtype, rows * columns, start).reshape(columns, rows).T
        if kind == _SPARSE:
            variables.append(Variable(path, "object"))
        elif imaginary:
            variables.append(Variable(path, "complex", values.shape))
        elif kind != _TEXT:
            variables.append(Variable(path, "real", values.shape, partial(np.asarray, values)))
        elif values.size <= LONGEST_TEXT:
            variables.append(text_variable(path, values))
        check_variable_count(len(variables))
    return matlab_recording(variables, options, "v4")
