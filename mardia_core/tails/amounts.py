"""A channel's levels, intervals and counts, as they are written."""

import math

import numpy as np

from mardia_core.tails.levels import Level
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import Passes
from mardia_core.text import figure

_NEGLIGIBLE = 1e-6  # of the spread


def amount(value: float, tails: Tails) -> str:
    """Three digits, and more if the values lie far from zero."""
    ordered = tails.ranked.ordered
    # Spikes would inflate the standard deviation, and take the digits of every other level.
    spread = np.ptp(ordered[[ordered.size // 6, -ordered.size // 6]]) / 2 or tails.ranked.spread
    if abs(value) < _NEGLIGIBLE * spread:
        return "0"
    digits = min(15, 3 + int(math.log10(max(1, abs(tails.ranked.median) / spread))))
    return figure(value, digits) if 1e-5 < abs(value) < 1e9 else f"{value:.{digits}g}"


def with_unit(value: float, tails: Tails, *, exactly: bool = False) -> str:
    number = f"{value:.10g}" if exactly else amount(value, tails)
    return f"{number}%" if tails.unit == "%" else f"{number} {tails.unit}".strip()


def is_open(level: Level, tails: Tails) -> bool:
    """Whether an end of its interval lies beyond the record. Zero ends a positive quantity."""
    return math.isinf(level.high - level.low) and not (tails.ranked.is_positive and level.high == 0)


def interval(level: Level, tails: Tails) -> str:
    low, high = with_unit(level.low, tails), with_unit(level.high, tails)
    if is_open(level, tails):
        return f"{high} or lower" if math.isinf(level.low) else f"{low} or higher"
    if low == high or math.isinf(level.low):
        return high
    return f"{amount(level.low, tails)} to {high}"


def with_interval(level: Level, tails: Tails) -> str:
    said, ends = with_unit(level.value, tails), interval(level, tails)
    return said if ends == said else f"{said} (95% interval: {ends})"


def usual_range(passes: Passes) -> str:
    return f"{passes.fewest:,} to {passes.most:,}" if passes.most else "none"


def expected(passes: Passes) -> str:
    if passes.expected < 0.01:
        return "next to none"
    return figure(passes.expected, 2) if passes.expected < 100 else f"{passes.expected:,.0f}"
