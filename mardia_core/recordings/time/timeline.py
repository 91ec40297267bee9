"""The times of the rows."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.recordings.column import Column
from mardia_core.recordings.units import DAY
from mardia_core.text import quoted


@dataclass(frozen=True, eq=False)
class Timeline:
    """`seconds` count from `origin`, if that is known, and are NaN for a row without a time.

    With `unit_known` false they are in some unit that the file doesn't name. The `note` is
    shown if this timeline is the one used.
    """

    columns: tuple[Column, ...]
    seconds: Floats
    origin: datetime | None = None
    unit_known: bool = True
    note: str = ""

    def plus(self, column: Column, seconds: Floats) -> "Timeline":
        return replace(self, columns=(*self.columns, column), seconds=self.seconds + seconds)

    @property
    def names(self) -> str:
        return quoted([column.name for column in self.columns])

    @cached_property
    def steps(self) -> Floats:
        return steps_of(self.seconds)

    @property
    def repeats(self) -> bool:
        """Whether many rows share a time, so that a finer column may be needed."""
        return bool(np.sum(self.steps == 0) > 0.2 * self.seconds.size)


@dataclass(frozen=True)
class Stamps:
    """Days since 1970, NaN where there is no date, the seconds on the clock, and any `note`."""

    days: Floats
    seconds: Floats | float = 0.0
    zoned: bool = False
    note: str = ""
    day_first: bool | None = None
    utc_offset: timedelta | None = None  # of the first row, as it was written

    def timeline(self, *columns: Column) -> Timeline:
        """Counting from the first day keeps small fractions of a second."""
        first = np.floor(self.days[np.isfinite(self.days).argmax()])
        origin = moment(datetime(1970, 1, 1, tzinfo=UTC if self.zoned else None), first * DAY)
        return Timeline(columns, (self.days - first) * DAY + self.seconds, origin, note=self.note)

    def into(self, column: Column) -> Column:
        """The column with these times for its values."""
        column = replace(column, is_time=True, is_text=np.broadcast_to(False, self.days.size))
        if np.isnan(self.days).all():
            return replace(column, values=np.asarray(self.seconds))
        dates = self.timeline()
        return replace(
            column,
            values=dates.seconds,
            origin=dates.origin,
            doubt=self.note,
            day_first=self.day_first,
            utc_offset=self.utc_offset,
        )


def moment(origin: datetime | None, seconds: float) -> datetime | None:
    try:
        return origin and origin + timedelta(seconds=float(seconds))
    except (OverflowError, ValueError):
        return None


def steps_of(values: Floats) -> Floats:
    known = np.isfinite(values)
    return np.diff(values if known.all() else values[known])


def is_orderly(values: Floats) -> bool:
    """Whether the values move one way, but for the odd restart or correction."""
    steps = steps_of(values)
    rising, falling = int(np.sum(steps > 0)), int(np.sum(steps < 0))
    return rising + falling > 0 and min(rising, falling) <= 0.05 * (rising + falling)


def is_steady(values: Floats, tolerance: float) -> bool:
    """Whether nearly all steps are the same, to a relative tolerance."""
    steps = steps_of(values)
    if steps.size < 4:
        return False
    usual = np.median(steps[:1000])
    return bool(usual and np.mean(abs(steps - usual) <= tolerance * abs(usual)) >= 0.9)


def is_straight(values: Floats, steps: float) -> bool:
    """Whether no value is further than so many steps from the line between the two ends."""
    line, step = np.linspace(values[0], values[-1], values.size, retstep=True)
    return bool(np.max(abs(values - line)) < steps * abs(step))
