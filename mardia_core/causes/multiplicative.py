"""Positive values whose swings grow with their level: prices, sales, populations."""

from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Finding, strongest
from mardia_core.causes.record import FEWEST_ROWS, Found, Record
from mardia_core.causes.shapes import described
from mardia_core.preparation.transforms import SCALES
from mardia_core.signal_tools.residuals import plain_errors
from mardia_core.text import figure

_LOOKED_AT = 2**14
_LEAST_RANGE = 1.2  # of the largest value to the least; over less, a logarithm is a straight line
_GAIN, _GAIN_A_SAMPLE = 5, 0.01  # in log-likelihood: beyond chance, and enough to matter
_DEGREES = 5  # of Student's law, so that one spike can't ask for a logarithm
_PREDICTED = 0.1  # of the variance; with less there is no level to grow with, only a long tail
_POWERS = 0.25, 2.5  # of the level, for the swings; pulses on an offset grow far faster
_GROUPS = 10
_AS_EXCESS = 4  # for unequal swings, the tails that they cause are about four times the gain


class _Growth(NamedTuple):
    gain: float
    scale: str
    grows: bool
    levels: Floats
    swings: Floats


def find(record: Record) -> Found:
    if record.axis.recipe.transform != "none" or record.has("clipping", "zeros"):
        return
    seen = np.where(record.kept, record.seen, np.nan)[:, :_LOOKED_AT]
    found = [_growth(values) for values in seen]
    if not (channels := strongest(np.array([growth.gain if growth else 0 for growth in found]))):
        return
    x, floor = record.x.copy(), record.floor.copy()
    for c, growth in enumerate(found):
        if growth:
            floor[c] *= SCALES[growth.scale].slope(x[c])
            x[c] = SCALES[growth.scale].apply(x[c])
    lead, axis = cast(_Growth, found[channels[0]]), record.axis
    if not lead.grows:  # the scale fits better only because of a long tail
        yield (
            replace(described("asymmetry", "values", record, channels), plain=True),
            record.changed(x, floor=floor),
        )
        return
    finding = Finding(
        "multiplicative",
        "The swings grow with the level",
        f"Where the values{axis.lead(channels)} are near {figure(lead.levels[-2], 2)}, they swing "
        f"{figure(lead.swings[-3:].mean() / lead.swings[:3].mean(), 2)} times as much as near "
        f"{figure(lead.levels[1], 2)}. Prices, sales and populations do that, since they change by "
        "a share of themselves.",
        channels,
        scale=lead.scale,
        trace=np.array([lead.levels, lead.swings]),
        effect=_AS_EXCESS * lead.gain * np.sqrt(len(channels) / len(x)),
        plain=True,
    )
    yield finding, record.changed(x, floor=floor)


def _growth(values: Floats) -> _Growth | None:
    """Box and Cox's choice among autoregressions of the values, their roots and logarithms."""
    known = values[np.isfinite(values)]
    if known.size < FEWEST_ROWS or known.min() < 0 or known.max() < _LEAST_RANGE * known.min():
        return None
    scales = ["", "sqrt", "log"][: 2 + (known.min() > 0)]
    errors = np.array([plain_errors(SCALES[scale].apply(values)) for scale in scales])
    rows = np.isfinite(errors).all(axis=0) & (values > 0)
    if rows.sum() < FEWEST_ROWS:
        return None
    logs = np.log(values[rows])
    fits = [
        _likelihood(error[rows]) + np.log(power or 1) + (power - 1) * logs.mean()
        for error, power in zip(errors, (SCALES[scale].power for scale in scales), strict=True)
    ]
    best = int(np.argmax(fits))
    if (gain := fits[best] - fits[0]) < max(_GAIN / rows.sum(), _GAIN_A_SAMPLE):
        return None
    expected = SCALES[scales[best]].apply(values[rows]) - errors[best, rows]
    groups = np.array_split(np.argsort(expected), _GROUPS)
    levels = np.array([values[rows][group].mean() for group in groups])
    swings = np.array(
        [np.abs(e - np.median(e)).mean() for e in (errors[0, rows][g] for g in groups)]
    )
    power = np.polyfit(np.log(levels), np.log(swings + 1e-300), 1)[0]
    predicted = expected.var() > _PREDICTED * errors[best, rows].var()
    if predicted and power > _POWERS[1]:
        return None
    return _Growth(gain, scales[best], bool(predicted and power > _POWERS[0]), levels, swings)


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
