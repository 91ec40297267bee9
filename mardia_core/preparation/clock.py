"""Positions in a recording: seconds if it has a sample rate, else sample numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

from mardia_core.errors import InputError
from mardia_core.text import listing

Time = float | str

SECONDS = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "days": 86400.0, "years": 31557600.0}
_SPELLINGS = {**SECONDS, "us": 1e-6, "µs": 1e-6, "d": SECONDS["days"], "y": SECONDS["years"]}
# The longest duration that each unit is used for.
_UNTIL = {"ms": 0.5, "s": 3 * 3600, "h": 5 * 86400, "days": 3 * SECONDS["years"], "years": math.inf}


@dataclass(frozen=True)
class Clock:
    """Converts positions to the unit that suits a recording's length."""

    rate: float | None
    unit: str

    @classmethod
    def suited_to(cls, rate: float | None, samples: int) -> "Clock":
        if rate is None:
            return cls(None, "samples")
        return cls(rate, next(unit for unit, until in _UNTIL.items() if samples / rate <= until))

    @property
    def scale(self) -> float:
        """Positions in one displayed unit."""
        return SECONDS.get(self.unit, 1.0)

    @property
    def step(self) -> float:
        """Positions from one recorded sample to the next."""
        return 1 / self.rate if self.rate else 1.0

    @property
    def axis_title(self) -> str:
        return "Sample number" if self.rate is None else f"Time ({self.unit})"

    def length(self, span: float) -> str:
        return f"{self._figure(span)} {self.unit}"

    def between(self, start: float, stop: float) -> str:
        return f"{self._figure(start)} to {self.length(stop)}"

    def moments(self, positions: Sequence[float], most: int = 6) -> str:
        """Such as "12.4, 80.2 and 95 s"."""
        shown = [self._figure(position) for position in positions[:most]]
        said = f"samples {listing(shown)}" if self.rate is None else f"{listing(shown)} {self.unit}"
        return said.replace("samples", "sample") if len(shown) == 1 else said

    def position(self, time: Time, name: str) -> float:
        """A number as it stands, or a text such as "90 s", "2min" or "500 samples"."""
        if isinstance(time, Real) and math.isfinite(time):
            return float(time)
        match = re.fullmatch(
            r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*(\D*?)\s*", str(time)
        )
        if not match or match[2] not in ("", "samples", *_SPELLINGS):
            raise InputError(
                f"Can't read the {name} {time!r}. Give a number of seconds, or a number with one "
                "of ms, s, min, h, d, y or samples."
            )
        amount, unit = float(match[1]), match[2]
        if unit in _SPELLINGS and self.rate is None:
            raise InputError(
                f"The {name} is a time, but the file gives no sample rate. "
                "Set the sample rate, or give it in samples."
            )
        return amount * (self.step if unit == "samples" else _SPELLINGS.get(unit, 1.0))

    def rows(self, start: Time | None, stop: Time | None, length: int) -> tuple[int, int]:
        """The first row of a stretch and the one after its last, among `length`."""

        def index(time: Time, name: str) -> int:
            # The slack keeps a time that is on a sample, up to rounding, on that sample.
            return math.ceil(min(max(self.position(time, name) / self.step, 0), length) - 1e-6)

        first = 0 if start is None else index(start, "start")
        return first, length if stop is None else index(stop, "stop")

    @property
    def decimals(self) -> int:
        """Enough to tell one sample from the next, in the displayed unit."""
        return max(0, math.ceil(-math.log10(self.step / self.scale)))

    def _figure(self, position: float) -> str:
        shown = f"{position / self.scale:,.{self.decimals}f}"
        return shown.rstrip("0").rstrip(".") if self.decimals else shown


def figure(value: float, digits: int = 3) -> str:
    """So many significant digits, without an exponent or trailing zeros."""
    return f"{float(f'{value:.{digits}g}'):,.12f}".rstrip("0").rstrip(".")


def describe_frequency(cycles_a_sample: float, rate: float | None) -> str:
    """Such as "at 81.1 Hz", "every 24 h" or "every 12 samples"."""
    if rate is None:
        return f"every {figure(1 / cycles_a_sample)} samples"
    if cycles_a_sample * rate >= 0.5:
        return f"at {figure(cycles_a_sample * rate)} Hz"
    period = 1 / (cycles_a_sample * rate)
    unit = next(u for u in reversed(SECONDS) if period >= (0.9 if u == "years" else 2) * SECONDS[u])
    amount = figure(period / SECONDS[unit])
    return f"every {amount} {unit}".replace("every 1 years", "once a year")


def frequency_unit(rate: float | None) -> str:
    return "cycles a sample" if rate is None else "Hz"


def describe_rate(rate: float | None) -> str:
    if rate is None:
        return "not given"
    if rate >= 1:
        return f"{rate:,.6g} Hz"
    unit = next(u for u in reversed(SECONDS) if 1 / rate >= 0.999 * SECONDS[u])
    amount = f"{1 / rate / SECONDS[unit]:.4g}"
    return f"every {amount} {unit.removesuffix('s') if amount == '1' and unit != 's' else unit}"
