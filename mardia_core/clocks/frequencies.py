"""Frequencies and rates, in the unit that suits them."""

import math
from numbers import Real
from typing import Any

import numpy as np

from mardia_core import typed
from mardia_core.arguments import between
from mardia_core.clocks.clock import SECONDS
from mardia_core.errors import InputError
from mardia_core.text import figure, listing

Band = tuple[float, float]  # in cycles a sample; 0 and 0.5 are open sides

DECIMATED_BAND = 0.35  # of the new rate; the anti-alias filter is flat up to here
_PREFIXED = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
_CYCLES = {"cycles an hour": "h", "cycles a day": "days", "cycles a year": "years"}


def frequency_unit(rate: float | None) -> str:
    """That of `prepare`'s options."""
    return "cycles a sample" if rate is None else "Hz"


def checked_band(band: Any) -> tuple[float | None, float | None] | None:
    if band is None:
        return None
    if not isinstance(band, tuple | list | np.ndarray) or np.shape(np.array(band, object)) != (2,):
        raise InputError(f"The band must be a pair such as (5, 20) or (None, 20), not {band!r}.")
    low, high = (_read(edge, "band's edge") for edge in band)
    open_below = low is None or (isinstance(low, Real) and low == 0)
    low = None if open_below else between("The band's lower edge", low, 0, math.inf)
    high = None if high is None else between("The band's upper edge", high, 0, math.inf)
    return (low, high) if low or high else None


def checked_notch(notch: Any) -> tuple[float, ...]:
    if notch is None:
        return ()
    if isinstance(notch, str):
        notch = typed.frequency_list(notch, "notch")
    listed = notch if np.iterable(notch) else [notch]
    return tuple(between("The notch", _read(value, "notch"), 0, math.inf) for value in listed)


def _read(value: Any, name: str) -> Any:
    return typed.frequency(value, name) if isinstance(value, str) else value


def band_in_cycles(
    band: tuple[float | None, float | None] | None, rate: float | None, decimate: int
) -> Band | None:
    if band is None:
        return None
    low = _in_cycles("The band's lower edge", band[0], rate) if band[0] else 0.0
    high = _in_cycles("The band's upper edge", band[1], rate) if band[1] else 0.5
    if low >= high:
        raise InputError("The band is empty. Put its lower edge below its upper one and Nyquist.")
    if decimate > 1 and low >= DECIMATED_BAND / decimate:
        raise InputError(f"Decimating by {decimate} would remove the band. Use a smaller factor.")
    return None if (low, high) == (0, 0.5) else (low, high)


def notch_in_cycles(notch: tuple[float, ...], rate: float | None) -> list[float]:
    return sorted({_in_cycles("The notch", frequency, rate) for frequency in notch})


def _in_cycles(name: str, frequency: float, rate: float | None) -> float:
    unit, cycles = frequency_unit(rate), frequency / (rate or 1)
    if cycles > 0.5 + 1e-7:
        raise InputError(
            f"{name}, {frequency:g} {unit}, is past Nyquist: this recording holds nothing "
            f"above {figure((rate or 1) / 2, 6)} {unit}. Choose a lower one"
            + (", or set the sample rate." if rate is None else ".")
        )
    return min(cycles, 0.5)


def unit_for(frequency: float, rate: float | None) -> tuple[str, float]:
    """The unit to show it in, and its size in that of `frequency_unit`."""
    if rate is None:
        return frequency_unit(rate), 1.0
    if frequency * rate >= 1e-4 or rate >= 1:
        return next((u for u in _PREFIXED.items() if frequency >= 0.9995 * u[1]), ("Hz", 1.0))
    sizes = [(name, 1 / SECONDS[unit]) for name, unit in _CYCLES.items()]
    return next((unit for unit in sizes if frequency >= 0.9 * unit[1]), sizes[-1])


def frequencies(values: list[float], rate: float | None, digits: int = 3, link: str = "") -> str:
    """Such as "500 MHz", "50 and 100 Hz" or, with a `link`, "5 to 20 Hz"."""
    unit, size = unit_for(max(values), rate)
    shown = [figure(value / size, digits) for value in values]
    return f"{link.join(shown) if link else listing(shown)} {unit}"


def describe_frequency(frequency: float, rate: float | None) -> str:
    """Such as "at 81.1 Hz", "every 24 h" or "every 12 samples", from `frequency_unit`."""
    period = 1 / frequency
    if rate is None:
        return f"every {figure(period)} samples"
    if frequency >= 0.5:
        return f"at {frequencies([frequency], rate)}"
    unit = next(u for u in reversed(SECONDS) if period >= (0.9 if u == "years" else 2) * SECONDS[u])
    amount = figure(period / SECONDS[unit])
    return f"every {amount} {unit}".replace("every 1 years", "once a year")


def describe_rate(rate: float | None) -> str:
    if rate is None:
        return "not given"
    if rate >= 1:
        return frequencies([rate], rate, 6)
    unit = next(u for u in reversed(SECONDS) if 1 / rate >= 0.999 * SECONDS[u])
    amount = f"{1 / rate / SECONDS[unit]:.4g}"
    return f"every {amount} {unit.removesuffix('s') if amount == '1' and unit != 's' else unit}"
