"""What every format's writer gives, and what they all need to know."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import IO, NamedTuple

import numpy as np

from mardia_core.arrays import Floats, complete_rows, runs
from mardia_core.errors import InputError
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.text import listing

# Rates that are closer than this differ only by the arithmetic.
SAME_RATE = 1e-9
_ENOUGH_FOR_QUARTILES = 20_000


class Plan(NamedTuple):
    """`notes` say what the format changes or can't hold. `beside` is the text of a side file."""

    write: Callable[[IO[bytes]], object]
    notes: list[str]
    beside: str = ""


def rate_for(data: Prepared, format_name: str) -> float:
    if data.sample_rate is None:
        raise InputError(
            f"{format_name} needs a sample rate, and the recording gives none. Set the rate, or "
            "write CSV."
        )
    return float(f"{data.sample_rate:.14g}")  # 1 / (1 / 49) isn't 49


def rate_notes(format_name: str, rate: float, written: float) -> list[str]:
    if abs(written / rate - 1) <= SAME_RATE:
        return []
    return [f"{format_name} can't hold the rate {rate:,.10g} Hz, so it is {written:,.10g} Hz."]


def first_moment(data: Prepared) -> datetime | None:
    dates = clock_of(data).calendar
    return dates.at(data.start).replace(tzinfo=UTC if dates.utc else None) if dates else None


def empty_spans(data: Prepared) -> list[tuple[float, float]]:
    """The rows without a value, in seconds from the first row."""
    rows = np.column_stack(runs(~complete_rows(data.values.T)))
    return [(start, stop) for start, stop in (rows * data.step).tolist()]


def usual_spread(values: Floats) -> float:
    """The range of the middle half, which is what rounding must leave intact. Spikes don't count.

    It is the whole range if the middle half is constant.
    """
    known = values[np.isfinite(values)]
    if not known.size:
        return 0.0
    low, high = np.percentile(known[:: 1 + known.size // _ENOUGH_FOR_QUARTILES], [25, 75])
    return float(high - low or np.ptp(known))


def changes(olds: Sequence[str], news: Sequence[str]) -> str:
    """Such as '"kΩ" is "kOhm"', for those that differ."""
    pairs = dict.fromkeys(zip(olds, news, strict=True))
    return listing([f'"{old}" is "{new}"' for old, new in pairs if old != new])
