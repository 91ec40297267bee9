"""Positive values whose swings grow as they do: prices, sales, populations."""

from typing import NamedTuple, cast

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import AS_A_WHOLE, DOMINANT, Finding, over_channels, strongest
from mardia_core.causes.long_tail import reaches
from mardia_core.causes.plain import trend_in_words
from mardia_core.causes.record import FEWEST_ROWS, Found, Record
from mardia_core.preparation.transforms import SCALES
from mardia_core.signal_tools.courses import walks
from mardia_core.signal_tools.excerpts import from_all_over
from mardia_core.signal_tools.residuals import plain_errors
from mardia_core.signal_tools.structure import Structure
from mardia_core.signal_tools.swings import Swings, swings_by_value
from mardia_core.text import figure, uncapitalized

_LOOKED_AT = 2**14  # samples, from all over the record
_LEAST_RANGE = 1.2  # of the largest value to the least; over less, a logarithm is a straight line
_GAIN, _GAIN_A_SAMPLE = 5, 0.01  # in log-likelihood: beyond chance, and enough to matter
_DEGREES = 5  # of Student's law, so that one spike can't ask for a logarithm
_PREDICTED = 0.1  # of the variance; with less there is no mean to grow with, only a long tail
_POWERS = 0.25, 2.5  # of the values, for the swings; pulses on an offset grow far faster
_LARGER, _PLAINLY_LARGER = 1.3, 1.8  # times, from the low end to the high one
_PEAKY = 8  # times as far above the median as below it; then peaks on a baseline are the picture
_STEADILY = 0.5  # the correlation of the groups' swings with their order
_STEPPED = 0.5  # of the variance; then each stretch has its own swings, and the steps say more
_AS_EXCESS = 4  # for unequal swings, the tails that they cause are about four times the gain


class _Growth(NamedTuple):
    gain: float
    scale: str
    swings: Swings


def find(record: Record) -> Found:
    if record.axis.recipe.transform != "none":
        return
    found = [
        _growth(structure) if is_open else None
        for structure, is_open in zip(
            record.structures, record.open_to("multiplicative"), strict=True
        )
    ]
    if not (channels := strongest(np.array([growth.gain if growth else 0 for growth in found]))):
        return
    x, floor = record.x.copy(), record.floor.copy()
    for c, growth in enumerate(found):
        if growth:
            floor[c] *= SCALES[growth.scale].slope(x[c])
            x[c] = SCALES[growth.scale].apply(x[c])
    lead, axis = cast(_Growth, found[channels[0]]), record.axis
    structure, title = record.structures[channels[0]], "The swings grow with the values"
    swings = lead.swings
    seen = AS_A_WHOLE if swings.high_over_low > _PLAINLY_LARGER else 0.0
    slow = structure.trend_share + structure.step_share
    if is_a_price(structure):
        is_one_way = structure.trend in ("rising", "falling") and slow > DOMINANT
        course = trend_in_words(structure) if is_one_way else "The mean wanders"
        seen, title = AS_A_WHOLE, f"{course}, and {uncapitalized(title)}"
    elif seen and structure.trend_share > DOMINANT:  # the growth and the trend are one picture
        seen = max(seen, slow * (1 + structure.cycle_share))
        title = f"{trend_in_words(structure)}, and {uncapitalized(title)}"
    finding = Finding(
        "multiplicative",
        title,
        f"Where the values{axis.lead(channels)} are near {figure(swings.values[-2], 2)}, they "
        f"swing {figure(swings.high_over_low, 2)} times as much as near "
        f"{figure(swings.values[1], 2)}. That is typical of what changes by a percentage.",
        channels,
        trace=np.array(swings),
        effect=_AS_EXCESS * lead.gain * np.sqrt(len(channels) / len(x)),
        plain=True,
        prominence=over_channels(seen * record.among(channels)),
        scale=lead.scale,
    )
    yield record.of_the_whole(finding), record.rescaled(x, floor, channels)


def is_a_price(structure: Structure) -> bool:
    """Whether its logarithm walks at random. Then it has no mean, and no season."""
    if structure.cycle_share > 1 - structure.share or np.nanmin(structure.values) <= 0:
        return False
    return walks(np.log(structure.values))


def _growth(structure: Structure) -> _Growth | None:
    """Box and Cox's choice among autoregressions of the values, their roots and logarithms."""
    least, largest = np.nanmin(structure.values), np.nanmax(structure.values)
    if least < 0 or largest < _LEAST_RANGE * least:
        return None
    values = from_all_over(structure.values, _LOOKED_AT)
    below, above = reaches(values[np.isfinite(values)])
    is_peaky = above > _PEAKY * below and structure.trend_share < DOMINANT
    if (is_peaky or structure.step_share > _STEPPED) and not is_a_price(structure):
        return None
    scales = ["", "sqrt", "log"] if least > 0 else ["", "sqrt"]
    errors = np.array([plain_errors(SCALES[scale].apply(values / largest)) for scale in scales])
    rows = np.isfinite(errors).all(axis=0) & (values > 0)
    if rows.sum() < FEWEST_ROWS:
        return None
    values, errors = values[rows] / largest, errors[:, rows]
    fits = [
        _likelihood(error) + np.log(power or 1) + (power - 1) * np.log(values).mean()
        for error, power in zip(errors, (SCALES[scale].power for scale in scales), strict=True)
    ]
    best = int(np.argmax(fits))
    if (gain := fits[best] - fits[0]) < max(_GAIN / values.size, _GAIN_A_SAMPLE):
        return None
    expected = SCALES[scales[best]].apply(values) - errors[best]
    if expected.var() < _PREDICTED * errors[best].var():
        return None
    swings = swings_by_value(largest * values, expected, largest * errors[0])
    return _Growth(gain, scales[best], swings) if _plainly_grow(swings) else None


def _plainly_grow(swings: Swings) -> bool:
    """Whether the swings themselves bear the words out."""
    if swings.high_over_low < _LARGER or np.ptp(swings.values) == 0:
        return False
    logs = np.log(swings.sizes / swings.values[-1] + 1e-300)
    power = np.polyfit(np.log(swings.values / swings.values[-1]), logs, 1)[0]
    steady = np.corrcoef(np.arange(logs.size), logs)[0, 1] > _STEADILY
    return bool(steady and _POWERS[0] < power < _POWERS[1])


def _likelihood(errors: Floats) -> float:
    """Its logarithm a sample, under Student's law at the best scale."""
    squares = (errors - np.median(errors)) ** 2
    variance = squares.mean()
    for _ in range(8):
        variance = np.mean(squares * (_DEGREES + 1) / (_DEGREES + squares / (variance + 1e-300)))
    variance += 1e-300
    return float(
        -(np.log(variance) + (_DEGREES + 1) * np.log1p(squares / variance / _DEGREES).mean()) / 2
    )
