"""Frequencies and rates, in the unit that suits them."""

from mardia_core.preparation.clock import SECONDS
from mardia_core.text import figure, listing

_PREFIXED = {"GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}
_CYCLES = {"cycles an hour": "h", "cycles a day": "days", "cycles a year": "years"}


def frequency_unit(rate: float | None) -> str:
    """That of `prepare`'s options."""
    return "cycles a sample" if rate is None else "Hz"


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


def describe_frequency(cycles_a_sample: float, rate: float | None) -> str:
    """Such as "at 81.1 Hz", "every 24 h" or "every 12 samples"."""
    if rate is None:
        return f"every {figure(1 / cycles_a_sample)} samples"
    if cycles_a_sample * rate >= 0.5:
        return f"at {frequencies([cycles_a_sample * rate], rate)}"
    period = 1 / (cycles_a_sample * rate)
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
