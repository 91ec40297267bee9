"""Positions in a recording: seconds if it has a sample rate, else sample numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

from mardia_core import typed
from mardia_core.clocks.dates import Dates
from mardia_core.errors import InputError
from mardia_core.recordings.model import Channel, Recording
from mardia_core.text import count, figure, listing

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
_ELAPSED = re.compile(r"\s*(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d*)?))?\s*h?\s*")
_UNITS = {"": 1.0, "samples": 1.0, **_SPELLINGS}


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
        return replace(clock, dates=Dates.of(recording, clock.step, rows)) if clock.rate else clock

    @property
    def calendar(self) -> Dates | None:
        """The dates, unless the file gives only the time of day."""
        return None if self.dates and self.dates.undated else self.dates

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
            title = "Time" if dates.times_alone else "Date"
            if dates.zone:
                title += " (UTC)"
            return f"{title}, {dates.day}" if dates.day else title
        return "Sample number" if self.rate is None else f"Time ({self.unit})"

    def text(self, position: float, *, end: bool = False, roughly: float = 0) -> str:
        """Without the `suffix`. An `end` is the position after a stretch's last sample."""
        if dates := self.shown_dates:
            return dates.text(position, end=end, roughly=roughly)
        if self.unit == "h":
            return _elapsed(position, max(self.step, min(roughly, 1)))
        decimals = max(0, math.ceil(-math.log10(self.step / self.scale) - 1e-9))
        shown = f"{position / self.scale:,.{decimals}f}"
        return shown.rstrip("0").rstrip(".") if decimals else shown

    def length(self, span: float) -> str:
        if self.rate is None:
            return count(round(span), "sample")
        return f"{figure(span / SECONDS[_unit_for(span)], 4)} {_unit_for(span)}"

    def between(self, start: float, stop: float, roughly: float = 0) -> str:
        ends = self.text(start, roughly=roughly), self.text(stop, end=True, roughly=roughly)
        return " to ".join(ends) + self.suffix

    def moments(self, positions: Sequence[float], most: int = 6, roughly: float = 0) -> str:
        """Such as "12.4, 80.2 and 95 s"."""
        shown = [self.text(position, roughly=roughly) for position in positions[:most]]
        if self.rate is None:
            return f"{'samples' if len(shown) > 1 else 'sample'} {listing(shown)}"
        return listing(shown) + self.suffix

    def position(self, time: Time, name: str, *, end: bool = False) -> float:
        """A number as it stands, or a text such as "90 s", "500 samples" or "2011-03-11 05:52"."""
        if isinstance(time, Real) and math.isfinite(time):
            return float(time)
        text = str(time)
        if self.dates and self._is_date(text):
            # A day without a row, such as a Saturday, stands for the next row.
            return (
                math.ceil((self.dates.position(text, end=end) or 0) / self.step - 1e-6) * self.step
            )
        if self.rate and not self.dates and (clock := _ELAPSED.fullmatch(text)):
            return sum(float(part or 0) * 60**k for k, part in enumerate(clock.groups()[::-1]))
        if (read := typed.amount(text, _UNITS)) is None:
            units = "a number with one of ms, s, min, h, d, y or samples"
            if self.dates:
                advice = f"Give a time such as {self.dates.text(0)}, or {units}."
                if self.dates.lacks_its_day(text):
                    advice = f"In a recording this long, a time of day needs its date. {advice}"
                raise typed.refusal(name, text, advice)
            raise typed.refusal(
                name, text, f"Give a number of {'seconds' if self.rate else 'samples'}, or {units}."
            )
        amount, unit = read
        if unit in _SPELLINGS and self.rate is None:
            raise InputError(
                f"The {name} is a time, but the file gives no sample rate. "
                "Set the sample rate, or give it in samples."
            )
        return amount * (self.step if unit == "samples" else _UNITS[unit])

    def _is_date(self, text: str) -> bool:
        """Digits alone are seconds, unless they name a date within reach of a long recording."""
        if self.dates is None or self.dates.position(text) is None:
            return False
        if not text.strip().isdecimal():
            return True
        near = abs(int(text.strip()[:4]) - self.dates.origin.year) < 200 and self.step >= 3600
        return not self.dates.times_alone and (near or not self.dates.misses(text))

    def outside(self, time: Time | None) -> str:
        """A sentence, if it is a date or a time of day that the recording doesn't hold."""
        if not (
            self.dates and isinstance(time, str) and self._is_date(time) and self.dates.misses(time)
        ):
            return ""
        whole = f"{self.dates.text(0)} to {self.dates.text(self.dates.last, end=True)}"
        return f"{time!r} lies outside the recording, which runs from {whole}{self.dates.zone}."

    def which_clock(self, *times: Time | None) -> list[str]:
        """How each was read, of those that could be meant in UTC or on the file's own clock."""
        if self.dates is None:
            return []
        texts = (time for time in times if isinstance(time, str))
        return list(filter(None, map(self.dates.which_clock, texts)))

    def typed(self, text: str, *, end: bool = False) -> float | None:
        """The reverse of `text`, for a field whose label names the unit."""
        if not text.strip():
            return None
        if outside := self.outside(text):
            raise InputError(f"{outside} Give a time within that.")
        bare = typed.amount(text, {"": 1.0}) and not self._is_date(text)
        if bare and self.shown_dates and self.unit != "s":
            raise typed.refusal(
                "time", text, f"Give one such as {self.text(0)}, or add a unit, as in 90 s."
            )
        return self.position(text, "time", end=end) * (self.scale if bare else 1)

    def field_text(self, time: Time | None, *, end: bool = False) -> str:
        """What `typed` reads back."""
        return time or "" if time is None or isinstance(time, str) else self.text(time, end=end)

    def stretches_text(self, stretches: Sequence[tuple[Time | None, Time | None]]) -> str:
        pairs = (f"{self.field_text(a)} to {self.field_text(b, end=True)}" for a, b in stretches)
        return ", ".join(pair.strip() for pair in pairs)

    def typed_stretches(self, text: str) -> tuple[tuple[float | None, float | None], ...]:
        """Such as "12 to 14.5, 39,000 to 39,500". An end that is left empty is open."""
        return tuple(
            (self.typed(start), self.typed(stop, end=True)) for start, stop in self.ends_in(text)
        )

    def ends_in(self, text: str) -> list[tuple[str, str]]:
        """The start and the stop of each stretch in a list, as they were typed."""
        dash = r"\s-\s" if self.shown_dates else r"(?<![eE])-"
        found = []
        for item in typed.items(text):
            if len(ends := re.split(rf"to|–|{dash}", item)) != 2:
                advice = "Give each a start and a stop, with a comma and a space between stretches."
                raise typed.refusal("stretch to leave out", item, advice)
            found.append((ends[0], ends[1]))
        return found

    def rows(self, start: Time | None, stop: Time | None, length: int) -> tuple[int, int]:
        """The first row of a stretch and the one after its last, among `length`."""

        def index(time: Time, name: str) -> int:
            position = self.position(time, name, end=name == "stop")
            # The slack keeps a time that is on a sample, up to rounding, on that sample.
            return math.ceil(min(max(position / self.step, 0), length) - 1e-6)

        first = 0 if start is None else index(start, "start")
        return first, length if stop is None else index(stop, "stop")


def _elapsed(seconds: float, step: float) -> str:
    """Hours and minutes, and as much of the seconds as tells one `step` from the next."""
    decimals = max(0, math.ceil(-math.log10(step) - 1e-9))
    minutes, rest = divmod(round(seconds, decimals), 60)
    text = f"{minutes // 60:.0f}:{minutes % 60:02.0f}"
    return (
        f"{text}:{rest:0{2 + decimals + bool(decimals)}.{decimals}f}" if rest or step < 60 else text
    )


def _unit_for(seconds: float) -> str:
    return next(unit for unit, until in _UNTIL.items() if seconds <= until)
