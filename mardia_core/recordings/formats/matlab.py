"""What the three generations of MATLAB files share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import Path, Variable
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

_OBJECTS = "tables, objects, sparse arrays or very long cell arrays, which can't be read"


def matlab_recording(
    variables: Sequence[Variable], options: ReadOptions, version: str
) -> Recording:
    sizes = {variable.name: variable.size for variable in variables}
    if {"data", "datastart", "dataend"} <= sizes.keys() and sizes["datastart"] > 1:
        raise InputError(
            "This LabChart export has its channels and blocks end to end in one vector. "
            "Export it as text or EDF, or export one channel of one block."
        )
    return assemble(variables, options, f"MATLAB {version}", _OBJECTS)


def text_variable(path: Path, codes: NDArray[Any]) -> Variable:
    """A matrix of character codes as one string for each row."""
    rows = codes.reshape(*codes.shape[:1] or [1], -1) if codes.size else np.empty((0, 0))
    strings = np.array([row.astype("<u4").tobytes().decode("utf-32-le", "replace") for row in rows])
    return Variable(path, "text", strings.shape, lambda: strings)


def element_path(path: Path, index: int, count: int) -> Path:
    """The path of one of a struct array's `count` elements. A lone struct needs no index."""
    return path if count == 1 else (*path, f"({index + 1})")
