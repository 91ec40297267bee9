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
from mardia_core.recordings.units import DAY

_MONTH, _YEAR = 30.44 * DAY, 365.25 * DAY
_TIMES_ALONE = 0.75 * DAY
_SUMMER = 3600.0  # seconds by which summer time moves a clock
_SOME_DAY = date(2000, 1, 1)
_DATE = r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?))?)?"
_TIME = r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?"
_TYPED = re.compile(rf"(?:{_DATE}(?!\d))?[ T]*(?:{_TIME} *(?P<half>[AP]M)?)?", re.IGNORECASE)
# An offset follows a time of day, since a date's last part would pass for one.
_OFFSET = re.compile(
    r"(.*\d:\d\d[\d:.]* *(?:[AP]M)?) *(?:UTC|GMT)? *([-+−])(0?\d|1[0-4])(?::?([0-5]\d))?",
    re.IGNORECASE,
)
_ZONE_NAME = re.compile(r"(.*?) *(?:(UTC|GMT|Z)|[A-Z]{1,2}[SDE]T)", re.IGNORECASE)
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
    offset: float = 0.0  # seconds by which the file's own clock is ahead of UTC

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
        return cls(
            origin=origin,
            utc=start.tzinfo is not None,
            step=step,
            span=span,
            row_seconds=own,
            day_first=recording.day_first,
            offset=(recording.utc_offset or start.utcoffset() or timedelta()).total_seconds(),
        )

    @property
    def trading_days(self) -> bool:
        """Whether the rows are days, less the weekends and a few holidays."""
        if self.row_seconds is None or not self._by_day:
            return False
        days = np.round(self.row_seconds / DAY).astype(int)
        weekdays = np.all((days + self._shown_origin.weekday()) % 7 < 5)
        return bool(weekdays and days.size > 0.9 * 5 / 7 * days[-1])

    @property
    def zone(self) -> str:
        return " UTC" if self.utc and not self._by_day else ""

    @property
    def own_zone(self) -> str:
        """Such as "+02:00", if the times are shown in UTC and the file has them otherwise."""
        if not (self.zone and self.offset):
            return ""
        hours, minutes = divmod(round(abs(self.offset) / 60), 60)
        return f"{'-' if self.offset < 0 else '+'}{hours:02}:{minutes:02}"

    @property
    def day(self) -> str:
        """The date, if the whole recording lies within one."""
        within = self.times_alone and self.at(self.span).date() == self.origin.date()
        return f"{self.origin:%Y-%m-%d}" if within and not self.undated else ""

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
        return self.at(position).isoformat() + ("Z" if self.utc else "")

    def stamps(self, positions: Floats) -> np.ndarray:
        """In ISO 8601, with as many digits as the step needs."""
        whole = self.step % 1 == 0 or self.row_seconds is not None
        exact = self._moments(positions, self.origin)
        unit: Any = "s" if whole and (exact == exact.astype("datetime64[s]")).all() else "us"
        return np.datetime_as_string(exact, unit, "UTC" if self.utc else "naive")

    def _moments(self, positions: Floats, origin: datetime) -> np.ndarray:
        offsets = np.round(1e6 * self._seconds_at(positions)).astype("timedelta64[us]")
        return np.datetime64(origin, "us") + offsets

    def text(self, position: float, *, end: bool = False, roughly: float = 0) -> str:
        """Cut, and not rounded, so that typing it back gives the same sample.

        As an `end`, a date is that of the last row inside.
        """
        if end and self._by_day:
            position = (math.ceil(position / self.step - 1e-6) - 1) * self.step
        return self.texts(np.array([position]), roughly)[0]

    def texts(self, positions: Floats, roughly: float = 0) -> list[str]:
        first = len("2000-01-01T") if self.times_alone else 0
        kept = slice(first, _digits(max(self.step, min(roughly, 1))))
        whole = np.datetime_as_string(self._moments(positions, self._shown_origin)).tolist()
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

    def lacks_its_day(self, text: str) -> bool:
        return not self.times_alone and re.match(_TIME, text.strip()) is not None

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
        """From the origin. A time without a zone is on the clock that is shown, if it can be."""
        bare, offset = self._without_zone(text.strip())
        match = _TYPED.fullmatch(self._year_first(bare))
        if not match or not (match[1] or (match[4] and self.times_alone)):
            return None
        if not match[4]:
            return self._seconds_after(self._shown_origin, match, end)
        if offset is None and self._by_day:
            offset = self.offset
        if offset is not None:
            if (offset or self.offset) and self._by_day:
                offset += _SUMMER  # early enough for its row in any season
            return self._seconds_after(self.origin + timedelta(seconds=offset), match, end)
        shown = self._seconds_after(self.origin, match, end)
        own = self._seconds_after(self.origin + timedelta(seconds=self.offset), match, end)
        if shown is None or own is None or self._holds(shown):
            return shown
        return min(shown, own, key=lambda seconds: abs(seconds - self.span / 2))

    def _holds(self, seconds: float | None) -> bool:
        return seconds is not None and 0 <= seconds <= self.span

    def which_clock(self, text: str) -> str:
        """A sentence for a time without a zone, if the recording's two clocks can be confused."""
        text = text.strip()
        if not self.own_zone or self.span <= abs(self.offset) or ":" not in text:
            return ""
        own = text + self.own_zone
        if self._without_zone(text)[1] is not None or not self._holds(self._seconds_of(own, False)):
            return ""
        if self._holds(self._seconds_of(f"{text}Z", False)):
            return f"{text!r} was taken as UTC. For the file's own clock, write {own}."
        in_utc = self.text(self.position(own) or 0)
        return f"{text!r} fits only the file's own clock, and so was taken as {in_utc} UTC."

    def _without_zone(self, text: str) -> tuple[str, float | None]:
        """The text, and the seconds by which the zone that it ends in is ahead of UTC."""
        if match := _OFFSET.fullmatch(text):
            offset = 3600.0 * int(match[3]) + 60 * int(match[4] or 0)
            if offset and not self.utc:
                raise InputError(
                    f"{text!r} has a time zone, but the file's times have none. Give it on the "
                    f"file's own clock, such as {self.text(0)}."
                )
            return match[1], offset if match[2] == "+" else -offset
        # The readers pass over a name such as CEST, which has no one meaning.
        if (match := _ZONE_NAME.fullmatch(text)) and (match[2] or not self.utc):
            return match[1], 0.0
        return text, None

    def _seconds_after(self, origin: datetime, match: re.Match[str], end: bool) -> float | None:
        """`origin` is the recording's start, on the clock of the date or time that was typed."""
        year, month, day, hour, minute, second = (float(part or 0) for part in match.groups()[:6])
        if half := match["half"]:
            hour = hour % 12 + (12 if half.upper() == "PM" else 0)
        if hour > 24 or minute >= 60 or second >= 61:
            return None
        try:
            midnight = datetime(int(year), int(month or 1), int(day or 1)) if year else origin
            midnight = midnight.replace(hour=0, minute=0, second=0, microsecond=0)
            if end and not match[4]:
                months = midnight.year * 12 + midnight.month - 1 + (1 if month else 12)
                midnight = midnight + timedelta(1) if day else _month(months)
        except (ValueError, OverflowError):
            return None
        seconds = (midnight - origin).total_seconds() + hour * 3600 + minute * 60 + second
        # A time alone is on the day that brings it nearest to the recording.
        return seconds if year else seconds - DAY * round((seconds - self.span / 2) / DAY)

    def ticks(self, start: float, stop: float, most: int) -> tuple[list[float], list[str]]:
        """Round dates between two positions. A time has its date beneath it, when that changes."""
        ahead = timedelta(seconds=self.offset if self._by_day else 0)
        first, last = self.at(start) + ahead, self.at(stop) + ahead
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
            if time and date != day:
                labels.append(f"{time}<br>{date}")
            else:
                labels.append(time or date)
            day = date
        seconds = [(mark - ahead - self.origin).total_seconds() for mark in marks]
        return [self._position_of(second) for second in seconds], labels

    @cached_property
    def _shown_origin(self) -> datetime:
        """Rows that are days keep the file's own dates, and all others are shown in UTC."""
        if not (self._by_day and self.utc):
            return self.origin
        own = self.origin + timedelta(seconds=self.offset)
        if self.row_seconds is None or ((self.row_seconds + _SUMMER) % DAY > 2 * _SUMMER).any():
            return own
        # All are at one time of day. Counted from noon, summer time moves none past midnight.
        return datetime.combine(own, time(12))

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
