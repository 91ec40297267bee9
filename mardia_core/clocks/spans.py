"""Lengths of time in plain words: what one sample is called, and a rounded span."""

import math

from mardia_core.clocks.clock import SECONDS
from mardia_core.text import figure

_YEAR, _DAY = SECONDS["years"], SECONDS["days"]
STEPS = {
    "second": 1, "minute": 60, "hour": 3600, "day": _DAY, "week": 7 * _DAY,
    "month": _YEAR / 12, "quarter": _YEAR / 4, "year": _YEAR,
}  # fmt: skip
_SAME_STEP = 0.002  # a year may be given as 365 days
_WORDS = {"min": "minutes", "h": "hours"}
_NEARLY = 0.95  # of a year or a day, from which it is called one


def step_name(seconds: float) -> str:
    """Such as "day" or "month", or nothing if no unit is that long."""
    same = (name for name, step in STEPS.items() if math.isclose(seconds, step, rel_tol=_SAME_STEP))
    return next(same, "")


def rough_span(seconds: float) -> tuple[str, str]:
    """An amount of two digits and its unit, such as "4" and "years"."""
    unit = next((unit for unit in reversed(SECONDS) if seconds >= _NEARLY * SECONDS[unit]), "ns")
    amount, word = figure(max(1, seconds / SECONDS[unit]), 2), _WORDS.get(unit, unit)
    if amount == "1" and word.removesuffix("s") in STEPS:
        return amount, word.removesuffix("s")
    return amount, word
