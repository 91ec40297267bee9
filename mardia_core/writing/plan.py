"""What every format's writer gives, and what they all need to know."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import IO, NamedTuple

import numpy as np

from mardia_core.arrays import complete_rows, runs
from mardia_core.errors import InputError
from mardia_core.preparation.prepared import Prepared, clock_of


class Plan(NamedTuple):
    """`notes` say what the format changes or can't hold. `labels` go in a file beside it."""

    write: Callable[[IO[bytes]], object]
    notes: list[str]
    labels: str = ""


def rate_for(data: Prepared, format_name: str) -> float:
    if data.sample_rate is None:
        raise InputError(
            f"{format_name} needs a sample rate, and the recording gives none. Set the rate, or "
            "write CSV."
        )
    return data.sample_rate


def first_moment(data: Prepared) -> datetime | None:
    dates = clock_of(data).calendar
    return dates.at(data.start).replace(tzinfo=UTC if dates.utc else None) if dates else None


def empty_spans(data: Prepared) -> list[tuple[float, float]]:
    """The rows without a value, in seconds from the first row."""
    rows = np.column_stack(runs(~complete_rows(data.values.T)))
    return [(start, stop) for start, stop in (rows * data.step).tolist()]
