"""MATLAB v4, which oscilloscopes and simulators still write: plain matrices, end to end."""

import io
import math

import scipy.io

from mardia_core.recordings.arrays.variable import LONGEST_TEXT, Variable
from mardia_core.recordings.formats.matlab import matlab_recording
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.guards import check_variable_count, cut_short
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions


class _Checked(io.BytesIO):
    """SciPy seeks past the end unawares, and goes in circles on a negative size."""

    seeks = 0

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        self.seeks += 1
        check_variable_count(self.seeks // 2)
        if (size := len(self.getvalue())) < offset or offset < 0:
            raise cut_short(f"{offset:,} bytes", f"{size:,}")
        return super().seek(offset, whence)


def read(data: bytes, options: ReadOptions) -> Recording:
    variables, wanted = [], []
    for name, shape, kind in scipy.io.whosmat(_Checked(data), chars_as_strings=False):
        if kind == "sparse":
            variables.append(Variable((name,), "object"))
        elif kind != "char" or math.prod(shape) <= LONGEST_TEXT:
            wanted.append(name)
    for name, values in scipy.io.loadmat(io.BytesIO(data), variable_names=wanted).items():
        variables += Node((name,), {}, values.shape, values.dtype, values.view).variables()
    return matlab_recording(variables, options, "v4")
