"""A study's tails: the series and its spikes, and the options in the record's time and unit."""

import math
from dataclasses import replace

import numpy as np

from mardia_core import typed
from mardia_core.analysis.study import Study
from mardia_core.arguments import between
from mardia_core.arrays import Bools, Floats
from mardia_core.clocks.spans import STEPS, rough_span, step_name
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared, clock_of
from mardia_core.tails.profile import Tails, tails_of

_COMMONEST, _RAREST = 10, 10**12  # once in so many samples; anything commoner is no tail
# Seconds in each unit that a rarity may be typed in. Zero stands for samples.
_TYPED = {"": 0, "samples": 0, "y": STEPS["year"], "d": STEPS["day"], "h": 3600, "min": 60, "s": 1}
_TYPED |= STEPS | {f"{name}s": step for name, step in STEPS.items()}


def tails_in(study: Study, channel: str, view: str) -> Tails:
    data = study.prepared
    column = data.names.index(channel)
    series = data.tested if view == "values" else study.innovations
    values = np.ascontiguousarray(series[:, column])
    tails = tails_of(values, channel, data.units[column], view)
    if (spikes := spike_rows(study, channel)).any():
        return replace(tails, despiked=_alike(tails, np.where(spikes, np.nan, values)))
    if data.recipe.drop_outliers and view == "values":
        whole = apply_recipe(replace(data.recipe, drop_outliers=False), study.recording)
        if channel in whole.names:
            spiked = _alike(tails, whole.channel(channel).tested[:, 0])
            if spiked and spiked.ranked.n > tails.ranked.n:
                return replace(tails, spiked=spiked)
    return tails


def _alike(tails: Tails, values: Floats) -> Tails | None:
    """None if these values have no tails, as when a channel is flat but for its spikes."""
    try:
        return tails_of(values, tails.name, tails.unit, tails.view)
    except InputError:
        return None


def spike_rows(study: Study, channel: str) -> Bools:
    """Those that the diagnosis names."""
    data, rows = study.prepared, np.zeros(len(study.prepared.values), dtype=bool)
    for cause in study.diagnosis.causes if study.diagnosis else ():
        if cause.kind == "outliers" and channel in cause.channels:
            for span in cause.spans:
                first, last = (round((end - data.start) / data.step) for end in span)
                rows[first:last] = True
    return rows


def once_in(data: Prepared, rarity: int) -> str:
    return f"once in {in_own_time(data, rarity)}"


def in_own_time(data: Prepared, samples: int) -> str:
    """Such as "1,000 trading days (about 4 years)" or "100 samples (about 2 s)"."""
    if data.sample_rate is None:
        return f"{samples:,} samples"
    clock, noun = clock_of(data), f"{step_name(data.step) or 'sample'}s"
    if clock.dates and clock.dates.trading_days:
        noun = "trading days" if data.step == clock.step else "samples"
    amount, unit = rough_span(samples * _seconds_a_sample(data))
    if unit == noun or (unit, noun) == ("s", "seconds"):
        return f"{samples:,} {noun}"
    return f"{samples:,} {noun} (about {amount} {unit})"


def _seconds_a_sample(data: Prepared) -> float:
    """Weekends and nights that were closed up count on the calendar."""
    clock = clock_of(data)
    if (dates := clock.dates) and dates.row_seconds is not None:
        return data.step * dates.span / (dates.row_seconds.size * clock.step)
    return data.step


def read_rarity(given: object) -> tuple[float, str]:
    """A number of samples, or a time such as "50y", with its unit."""
    if (read := typed.amount(str(given).lower(), _TYPED)) is None:
        advice = "Give a number of samples, such as 1000, or a time, such as 50 years or 12 h."
        raise typed.refusal("rarity", str(given), advice)
    return read


def rarity_from(given: object, data: Prepared) -> int:
    """In samples."""
    samples, unit = read_rarity(given)
    if _TYPED[unit]:
        if data.sample_rate is None:
            raise InputError(
                "The rarity is a time, but the file gives no sample rate. Set the sample rate, or "
                "give a number of samples."
            )
        samples *= _TYPED[unit] / _seconds_a_sample(data)
    if not _COMMONEST <= samples <= _RAREST:
        raise InputError(
            f"The rarity must be from {_COMMONEST} to {_RAREST:,} samples, and not {samples:.6g}."
        )
    return round(samples)


def level_from(given: object, data: Prepared, channel: str) -> float:
    """A number, or a text that may end in the channel's unit, such as "-3%" or "20 m/s"."""
    if not isinstance(given, str):
        return between("The level", given, -math.inf, math.inf)
    unit, text = data.units[data.names.index(channel)], given.strip()
    if read := typed.amount(text.removesuffix(unit), {"": 1.0}):
        return read[0]
    if text.endswith("%") and (read := typed.amount(text[:-1], {"": 1.0})):
        if data.recipe.transform == "log-returns":
            return read[0] / 100
        if not unit:
            raise InputError(
                f'"{channel}" has no unit, so {text} could be {read[0]:g} or {read[0] / 100:g}. '
                "Give the number as the file has it."
            )
    advice = f"Give a number in {unit}" if unit else "The file names no unit. Give a bare number"
    raise typed.refusal("level", given, f"{advice}, such as 4.5 or -2e-3.")
