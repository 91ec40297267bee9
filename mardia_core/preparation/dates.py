"""The dates and clock times of a recording that says when it starts."""

import math
import re
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.model import Recording

DAY = 86400.0
_MONTH, _YEAR = 30.44 * DAY, 365.25 * DAY
_TIMES_ALONE = 0.75 * DAY
_SOME_DAY = date(2000, 1, 1)
_DATE = r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?"
_TIME = r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?"
_TYPED = re.compile(rf"(?:{_DATE}(?!\d))?[ T]*(?:{_TIME})? *(?:UTC|Z|\+00:00)?", re.IGNORECASE)
_TICK_SECONDS = (
    *(m * 10.0**k for k in range(-6, 0) for m in (1, 2, 5)),
    *(m * unit for unit in (1, 60) for m in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12, 24, 48, 168, 336)),
)
_TICK_MONTHS = (1, 2, 3, 6, *(12 * m * 10**k for k in range(4) for m in (1, 2, 5)))


@dataclass(frozen=True, eq=False)
class Dates:
    """Turns positions into dates. `origin` is in UTC if `utc`, and else on the file's own clock.

    `row_seconds` gives each row its own time, where they don't follow from the `step`.
    """

    origin: datetime
    utc: bool
    step: float
    span: float
    row_seconds: Floats | None = field(repr=False)
    day_first: bool | None = None  # in the file's own dates
    undated: bool = False  # the file gives only the time of day

    @classmethod
    def of(cls, recording: Recording, step: float, rows: int) -> "Dates | None":
        """None if the recording has no start, or would leave the years that a date can have."""
        seconds, start = recording.row_seconds, recording.start_time
        own = seconds if seconds is not None and seconds.size == rows else None
        span = rows * step if own is None else float(own[-1]) + step
        if start is None:
            clock = recording.undated_start
            if not (isinstance(clock, time) and clock != time() and span < _TIMES_ALONE):
                return None
            return cls(datetime.combine(_SOME_DAY, clock), False, step, span, own, undated=True)
        if not 2 < start.year < 9997 - span / _YEAR:
            return None
        origin = start.astimezone(UTC).replace(tzinfo=None) if start.tzinfo else start
        return cls(origin, start.tzinfo is not None, step, span, own, recording.day_first)

    @property
    def trading_days(self) -> bool:
        """Whether the rows are days, less the weekends and a few holidays."""
        if self.row_seconds is None or not self._by_day:
            return False
        days = np.round(self.row_seconds / DAY).astype(int)
        weekdays = np.all((days + self.origin.weekday()) % 7 < 5)
        return bool(weekdays and days.size > 0.9 * 5 / 7 * days[-1])

    @property
    def zone(self) -> str:
        return " UTC" * (self.utc and not self._by_day)

    @property
    def day(self) -> str:
        """The date, if the whole recording lies within one."""
        within = self.times_alone and self.at(self.span).date() == self.origin.date()
        return f"{self.origin:%Y-%m-%d}" * (within and not self.undated)

    @property
    def times_alone(self) -> bool:
        """Whether a time of day is enough to name a moment."""
        return self.span < _TIMES_ALONE

    @property
    def last(self) -> float:
        """The position after the last row."""
        return self._position_of(self.span)

    def at(self, position: float) -> datetime:
        return self.origin + timedelta(seconds=float(self._seconds_at(np.array(position))))

    def iso(self, position: float) -> str:
        return self.at(position).isoformat() + "Z" * self.utc

    def stamps(self, positions: Floats) -> np.ndarray:
        """In ISO 8601, with as many digits as the step needs."""
        whole = self.step % 1 == 0 or self.row_seconds is not None
        exact = self._moments(positions)
        unit: Any = "s" if whole and (exact == exact.astype("datetime64[s]")).all() else "us"
        return np.datetime_as_string(exact, unit, "UTC" if self.utc else "naive")

    def _moments(self, positions: Floats) -> np.ndarray:
        offsets = np.round(1e6 * self._seconds_at(positions)).astype("timedelta64[us]")
        return np.datetime64(self.origin, "us") + offsets

    def text(self, position: float, *, end: bool = False, roughly: float = 0) -> str:
        """Cut, and not rounded, so that typing it back gives the same sample.

        As an `end`, a date is that of the last row inside.
        """
        if end and self._by_day:
            position = (math.ceil(position / self.step - 1e-6) - 1) * self.step
        return self.texts(np.array([position]), roughly)[0]

    def texts(self, positions: Floats, roughly: float = 0) -> list[str]:
        kept = slice(11 * self.times_alone, _digits(max(self.step, min(roughly, 1))))
        whole = np.datetime_as_string(self._moments(positions)).tolist()
        return [text[kept].replace("T", " ") for text in whole]

    def position(self, text: str, *, end: bool = False) -> float | None:
        """None if it is no date or time. As an `end`, a date alone means all of it."""
        return (
            None if (seconds := self._seconds_of(text, end)) is None else self._position_of(seconds)
        )

    def misses(self, text: str) -> bool:
        """Whether all of the date or time lies outside the recording."""
        first, last = (self._seconds_of(text, end) for end in (False, True))
        return first is not None and last is not None and (last < -self.step or first > self.span)

    def _year_first(self, text: str) -> str:
        text = re.sub(r"^(\d{4})(\d\d)(\d\d)(?!\d)", r"\1-\2-\3", text)
        if not (match := re.match(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)", text)):
            return text
        first, second = int(match[1]), int(match[2])
        day_first = first > 12 if max(first, second) > 12 or first == second else self.day_first
        if day_first is None:
            raise InputError(f"{text!r} could be two dates. Write the year first: {self.text(0)}.")
        month, day = (second, first) if day_first else (first, second)
        return f"{match[3]}-{month}-{day}{text[match.end() :]}"

    def _seconds_of(self, text: str, end: bool) -> float | None:
        match = _TYPED.fullmatch(self._year_first(text.strip()))
        if not match or not (match[1] or (match[4] and self.times_alone)):
            return None
        year, month, day, hour, minute, second = (float(part or 0) for part in match.groups())
        if hour > 24 or minute >= 60 or second >= 61:
            return None
        try:
            midnight = datetime(int(year), int(month or 1), int(day or 1)) if year else self.origin
            midnight = midnight.replace(hour=0, minute=0, second=0, microsecond=0)
            if end and not match[4]:
                months = midnight.year * 12 + midnight.month - 1 + (1 if month else 12)
                midnight = midnight + timedelta(1) if day else _month(months)
        except (ValueError, OverflowError):
            return None
        seconds = (midnight - self.origin).total_seconds() + hour * 3600 + minute * 60 + second
        if not year and seconds < (self.span - DAY) / 2:  # past midnight
            seconds += DAY
        return seconds

    def ticks(self, start: float, stop: float, most: int) -> tuple[list[float], list[str]]:
        """Round dates between two positions. A time has its date beneath it, when that changes."""
        first, last = self.at(start), self.at(stop)
        least = max((last - first).total_seconds() / most, 0.9 * self.step)
        if size := next((size for size in _TICK_SECONDS if size >= least), 0):
            midnight = datetime(first.year, first.month, first.day)
            low, high = ((when - midnight).total_seconds() / size for when in (first, last))
            counts = range(math.ceil(low), math.floor(high) + 1)
            marks = [midnight + timedelta(seconds=count * size) for count in counts]
        else:
            stride = next(months for months in _TICK_MONTHS if months * _MONTH >= least)
            months = range(first.year * 12, last.year * 12 + last.month)
            marks = [m for k in months if k % stride == 0 and first <= (m := _month(k))]
            size = stride * _MONTH
        labels, day = [], self.day
        for mark in marks:
            date, _, time = mark.isoformat(" ", "microseconds")[: _digits(size)].partition(" ")
            labels.append(time + f"<br>{date}" * (date != day) if time else date)
            day = date
        return [self._position_of((mark - self.origin).total_seconds()) for mark in marks], labels

    @property
    def _by_day(self) -> bool:
        return self.step >= 0.99 * DAY

    def _seconds_at(self, positions: Floats) -> Floats:
        rows = np.round(positions / self.step, 6)
        return np.asarray(np.interp(rows, *self._knots))

    def _position_of(self, seconds: float) -> float:
        rows, known = self._knots
        return float(np.interp(seconds, known, rows) * self.step)

    @cached_property
    def _knots(self) -> tuple[Floats, Floats]:
        """Rows, and their seconds from the origin."""
        if (known := self.row_seconds) is not None:
            return np.arange(known.size + 1.0), np.append(known, self.span)
        rows = round(self.span / self.step)
        # The step came from a rounded rate, and an hour must not fall short by a nanosecond.
        return np.array([0.0, rows]), np.array([0, rows * float(f"{self.step:.11g}")])


def _month(count: int) -> datetime:
    return datetime(count // 12, count % 12 + 1, 1)


def _digits(step: float) -> int:
    """The length of ISO text that tells one `step` from the next."""
    for least, length in ((_YEAR, 4), (0.9 * _MONTH, 7), (DAY, 10), (60, 16), (1, 19)):
        if step >= 0.99 * least:
            return length
    return 20 + math.ceil(-math.log10(step) - 1e-6)
