"""Positions in a recording: seconds if it has a sample rate, else sample numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

from mardia_core.errors import InputError
from mardia_core.preparation.dates import Dates
from mardia_core.recordings.model import Channel, Recording
from mardia_core.text import figure, listing

Time = float | str

SECONDS = {
    "ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "days": 86400.0,
    "years": 31557600.0,
}  # fmt: skip
_SPELLINGS = {**SECONDS, "us": 1e-6, "d": SECONDS["days"], "y": SECONDS["years"]}
# The longest duration that each unit is used for.
_UNTIL = {
    "ns": 1e-6, "µs": 1e-3, "ms": 0.5, "s": 3 * 3600, "h": 5 * 86400, "days": 3 * SECONDS["years"],
    "years": math.inf,
}  # fmt: skip
_SHORTEST_DATED = 10  # seconds; for less, the time of day would only bury the digits that change
_AMOUNT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*(\D*?)\s*")


@dataclass(frozen=True)
class Clock:
    """Shows positions as `dates`, or else in the unit that suits a recording's length."""

    rate: float | None
    unit: str
    dates: Dates | None = None

    @classmethod
    def suited_to(cls, rate: float | None, samples: int) -> "Clock":
        return cls(rate, "samples" if rate is None else _unit_for(samples / rate))

    @classmethod
    def of(cls, recording: Recording, channel: Channel) -> "Clock":
        clock, rows = cls.suited_to(channel.sample_rate, channel.values.size), channel.values.size
        if not (recording.start_time and clock.rate):
            return clock
        dates = Dates.of(recording.start_time, clock.step, rows, recording.row_seconds)
        return replace(clock, dates=dates)

    @property
    def shown_dates(self) -> Dates | None:
        return self.dates if self.dates and self.dates.span >= _SHORTEST_DATED else None

    @property
    def scale(self) -> float:
        """Positions in one displayed unit."""
        return SECONDS.get(self.unit, 1.0)

    @property
    def step(self) -> float:
        """Positions from one recorded sample to the next."""
        return 1 / self.rate if self.rate else 1.0

    @property
    def suffix(self) -> str:
        """What follows a position in a sentence."""
        return self.shown_dates.zone if self.shown_dates else f" {self.unit}"

    @property
    def axis_title(self) -> str:
        if dates := self.shown_dates:
            title = ("Time" if dates.times_alone else "Date") + " (UTC)" * bool(dates.zone)
            return f"{title}, {dates.day}" if dates.day else title
        return "Sample number" if self.rate is None else f"Time ({self.unit})"

    def text(self, position: float, *, end: bool = False, roughly: float = 0) -> str:
        """Without the `suffix`. An `end` is the position after a stretch's last sample."""
        if dates := self.shown_dates:
            return dates.text(position, end=end, roughly=roughly)
        decimals = max(0, math.ceil(-math.log10(self.step / self.scale) - 1e-9))
        shown = f"{position / self.scale:,.{decimals}f}"
        return shown.rstrip("0").rstrip(".") if decimals else shown

    def length(self, span: float) -> str:
        if self.rate is None:
            return f"{span:,.0f} samples"
        return f"{figure(span / SECONDS[_unit_for(span)], 4)} {_unit_for(span)}"

    def between(self, start: float, stop: float, roughly: float = 0) -> str:
        ends = self.text(start, roughly=roughly), self.text(stop, end=True, roughly=roughly)
        return " to ".join(ends) + self.suffix

    def moments(self, positions: Sequence[float], most: int = 6, roughly: float = 0) -> str:
        """Such as "12.4, 80.2 and 95 s"."""
        shown = [self.text(position, roughly=roughly) for position in positions[:most]]
        if self.rate is None:
            return f"sample{'s' * (len(shown) > 1)} {listing(shown)}"
        return listing(shown) + self.suffix

    def position(self, time: Time, name: str, *, end: bool = False) -> float:
        """A number as it stands, or a text such as "90 s", "500 samples" or "2011-03-11 05:52"."""
        if isinstance(time, Real) and math.isfinite(time):
            return float(time)
        match = _AMOUNT.fullmatch(str(time))
        if not match or match[2] not in ("", "samples", *_SPELLINGS):
            if self.dates and (dated := self.dates.position(str(time), end=end)) is not None:
                return dated
            dated_too = f", or a time such as {self.dates.text(0)}" if self.dates else ""
            raise InputError(
                f"Can't read the {name} {time!r}. Give a number of seconds, or a number with one "
                f"of ms, s, min, h, d, y or samples{dated_too}."
            )
        amount, unit = float(match[1]), match[2]
        if unit in _SPELLINGS and self.rate is None:
            raise InputError(
                f"The {name} is a time, but the file gives no sample rate. "
                "Set the sample rate, or give it in samples."
            )
        return amount * (self.step if unit == "samples" else _SPELLINGS.get(unit, 1.0))

    def typed(self, text: str, *, end: bool = False) -> Time | None:
        """The reverse of `text`. What can't be read comes back, for `prepare` to name it."""
        plain, dates = text.replace(",", "").strip(), self.shown_dates
        if not plain:
            return None
        if dates and not dates.times_alone and (year := dates.position(plain, end=end)) is not None:
            return year
        try:
            bare = (match := _AMOUNT.fullmatch(plain)) and not match[2]
            return self.position(plain, "time", end=end) * (self.scale if bare else 1)
        except InputError:
            return text

    def rows(self, start: Time | None, stop: Time | None, length: int) -> tuple[int, int]:
        """The first row of a stretch and the one after its last, among `length`."""

        def index(time: Time, name: str) -> int:
            position = self.position(time, name, end=name == "stop")
            # The slack keeps a time that is on a sample, up to rounding, on that sample.
            return math.ceil(min(max(position / self.step, 0), length) - 1e-6)

        first = 0 if start is None else index(start, "start")
        return first, length if stop is None else index(stop, "stop")


def _unit_for(seconds: float) -> str:
    return next(unit for unit, until in _UNTIL.items() if seconds <= until)
