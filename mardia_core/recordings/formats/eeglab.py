"""An EEGLAB data set: a MATLAB file whose `data` may be the name of a file of samples."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mardia_core.recordings.arrays.variable import Variable, check_variable_count
from mardia_core.recordings.files import Companions
from mardia_core.recordings.guards import damaged


def with_samples(variables: Sequence[Variable], companions: Companions) -> Sequence[Variable]:
    """The variables, with the samples in the place of their file's name. Epochs become trials."""
    for named in (v for v in variables if (v.field, v.kind, v.size) == ("data", "text", 1)):
        fields = {v.field: v for v in variables if v.scope == named.scope and v.size == 1}
        name = str(named.load().item()).strip(" \0")
        is_dat = name.lower().endswith(".dat") and "nbchan" in fields
        if not (is_dat or name.lower().endswith(".fdt")):
            continue
        data = companions.need(name, renamed=True)
        trials, points, channels = (
            int(fields[size].load().item()) if size in fields else 1
            for size in ("trials", "pnts", "nbchan")
        )
        if len(data) != 4 * trials * points * channels:
            raise damaged(
                f"{name} has {len(data):,} bytes, and not the {4 * trials * points * channels:,} "
                "that the data set counts"
            )
        check_variable_count(trials)
        values: np.ndarray = np.frombuffer(data, "<f4")
        # The older .dat holds one channel after another.
        values = values.reshape(channels, -1).T if is_dat else values
        samples = [
            Variable(
                (*named.path, f"{{{number}}}") if trials > 1 else named.path,
                "real",
                (channels, points),
                partial(np.transpose, epoch),
            )
            for number, epoch in enumerate(values.reshape(trials, points, channels), start=1)
        ]
        return [*samples, *(variable for variable in variables if variable is not named)]
    return variables
