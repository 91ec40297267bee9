"""Numbers as people type them. The page, the command and the library all read them here."""

import math
import re
from collections.abc import Mapping

from mardia_core.errors import InputError

_PLAIN = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?"  # as the pages write large numbers
_AMOUNT = re.compile(rf"\s*({_GROUPED}|{_PLAIN})\s*([^\W\d_]*)\s*")
_HERTZ = {
    "": 1.0, "Hz": 1.0, "hz": 1.0, "mHz": 1e-3, "k": 1e3, "K": 1e3, "kHz": 1e3, "khz": 1e3,
    "M": 1e6, "MHz": 1e6, "G": 1e9, "GHz": 1e9,
}  # fmt: skip


def amount(text: str, units: Mapping[str, float]) -> tuple[float, str] | None:
    """A number and its unit, which is one of `units`; or None."""
    match = _AMOUNT.fullmatch(text.replace("−", "-"))
    if not match or match[2] not in units:
        return None
    value = float(match[1].replace(",", ""))
    return (value, match[2]) if math.isfinite(value) else None


def frequency(text: str, name: str) -> float:
    """Such as "50", "12k" or "1.5 MHz"."""
    if (read := amount(text, _HERTZ)) is None:
        raise refusal(name, text, "Give a frequency such as 50, 0.5 or 12 kHz.")
    return float(f"{read[0] * _HERTZ[read[1]]:.15g}")


def frequency_list(text: str, name: str) -> tuple[float, ...]:
    """Such as "50, 100 Hz"."""
    if re.search(r"\d,\d", text):
        raise refusal(name, text, "Between frequencies, put a space after the comma.")
    words = (word for item in items(text) for word in re.split(r"\s+(?=[\d.])", item))
    return tuple(frequency(word, name) for word in words)


def items(text: str) -> list[str]:
    """The parts of a list. A comma between digits belongs to a number, and parts nothing."""
    return [item.strip() for item in re.split(r";|,(?!\d)|(?<!\d),", text) if item.strip()]


def refusal(name: str, text: str, advice: str) -> InputError:
    if re.search(r"\d,\d", text):
        advice = f"Write decimals with a point. {advice}"
    return InputError(f"Can't read the {name} {text!r}. {advice}")
