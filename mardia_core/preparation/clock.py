"""Positions in a recording: seconds if it has a sample rate, else sample numbers."""

import math
import re
from dataclasses import dataclass
from numbers import Real

from mardia_core.errors import InputError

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

    def _figure(self, position: float) -> str:
        decimals = max(0, math.ceil(-math.log10(self.step / self.scale)))
        shown = f"{position / self.scale:,.{decimals}f}"
        return shown.rstrip("0").rstrip(".") if decimals else shown


def describe_rate(rate: float | None) -> str:
    if rate is None:
        return "not given"
    if rate >= 1:
        return f"{rate:,.6g} Hz"
    unit = next(u for u in reversed(SECONDS) if 1 / rate >= 0.999 * SECONDS[u])
    amount = f"{1 / rate / SECONDS[unit]:.4g}"
    return f"every {amount} {unit.removesuffix('s') if amount == '1' and unit != 's' else unit}"
