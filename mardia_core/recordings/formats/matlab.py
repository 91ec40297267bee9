"""What the three generations of MATLAB files share."""

from collections.abc import Sequence

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import LONGEST_TEXT, MOST_ELEMENTS, Path, Variable
from mardia_core.recordings.guards import check_value_count, check_variable_count
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

_OBJECTS = "tables, objects, sparse arrays or very long cell arrays, which can't be read"
_MOST_EVENT_FIELDS = 30_000  # events times their fields; well within the limit on a file's arrays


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


class Walker:
    """Collects the arrays of a file, within the limits on their number and on their text."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self._arrays = self._characters = 0

    def count_array(self) -> None:
        self._arrays += 1
        check_variable_count(self._arrays)

    def admits_text(self, characters: int) -> bool:
        if characters > LONGEST_TEXT:
            return False
        self._characters += characters
        check_value_count(self._characters)
        return True

    def add_text(self, path: Path, codes: np.ndarray) -> None:
        """A matrix of character codes, as one string for each row."""
        rows = codes.astype("<u4").reshape(*codes.shape[:1] or [1], -1) if codes.size else ()
        texts = np.array([row.tobytes().decode("utf-32-le", "replace") for row in rows])
        self.variables.append(Variable(path, "text", texts.shape, texts.view))


def is_walked(path: Path, count: int, fields: int) -> bool:
    """Whether a struct array is short enough to look into. EEGLAB's events may be many."""
    if count <= MOST_ELEMENTS:
        return True
    return path[-1] in ("event", ".event") and count * max(fields, 1) <= _MOST_EVENT_FIELDS


def element_path(path: Path, index: int, count: int) -> Path:
    """The path of one of a struct array's `count` elements. A lone struct needs no index."""
    return path if count == 1 else (*path, f"({index + 1})")
