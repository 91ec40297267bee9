"""The sentences, tables and records about the tails."""

import math
from typing import Any

import numpy as np

from mardia_core.analysis.wording import Table
from mardia_core.causes.results import Diagnosis, worth_saying
from mardia_core.tails.levels import SIDES
from mardia_core.tails.profile import RARITIES, SIGMAS, Tails
from mardia_core.text import count, figure

_GOOD_ENOUGH = 0.1  # of a level's distance from the mean; safety margins are seldom finer
_ONE_LAW_MISLEADS = {
    "outliers": "a few spikes, which need not come again. Leave them out first",
    "stuck": "stuck samples, which are no measurements. Leave them out first",
    "changing_level": "swings that change in size, so the risk differs from time to time",
    "drift": "a moving mean, so these levels belong to this stretch alone",
}


def usual_rarity(tails: Tails) -> int:
    """1 in 1,000, or what a shorter record can show."""
    return next((r for r in (1000, 100) if tails.n >= 3 * r), RARITIES[0])


def cost_sentence(tails: Tails, rarity: int) -> str:
    k, once = RARITIES.index(rarity), f"once in {rarity:,} samples"
    level, low, high, gaussian = tails.levels[..., k]
    reach = np.abs(gaussian - tails.mean)
    bound = np.max(np.abs([low, high] - gaussian) / reach)
    if bound <= _GOOD_ENOUGH:
        return (
            f"The Gaussian law is good enough here: the levels passed {once} are within "
            f"{math.ceil(100 * bound)}% of its own, in both tails."
        )
    wrong = (gaussian < low) | (gaussian > high)
    if tails.n < rarity or not wrong.any():
        return f"The record is too short to tell what is passed {once}: " + (
            f"it has only {tails.n:,}."
            if tails.n < rarity
            else "the Gaussian levels lie within wide intervals."
        )
    # A level that is passed too often is the costlier mistake.
    outward = (level - gaussian) * [-1, 1]
    side = int(np.argmax(np.where(wrong, np.abs(outward) + reach * (outward > 0), -1)))
    times = tails.gaussian_passed[side, k] * rarity / tails.n
    often = f"passed {figure(times, 2)} times as often" if times else "never passed"
    ends = [
        _amount(end, tails) if np.isfinite(end) else "beyond the record"
        for end in (low[side], high[side])
    ]
    return (
        f"The {SIDES[side]} level that a Gaussian passes {once} was {often}. Use "
        f"{_with_unit(level[side], tails)} ({' to '.join(ends[:: 1 if side else -1])}), and not "
        f"{_with_unit(gaussian[side], tails)}."
    )


def level_sentence(tails: Tails, level: float, passed: int, expected: float) -> str:
    where = "above" if level >= tails.mean else "below"
    gaussian = figure(expected, 2) if expected >= 0.01 else "next to none"
    said = f"{count(passed, 'sample')} of {tails.n:,} lay {where} {level:g} {tails.unit}".strip()
    said += f", where a Gaussian gives {gaussian}."
    return said + " The record is too short to tell how rare that level is." * (
        passed < 3 > expected
    )


def law_sentence(tails: Tails, diagnosis: Diagnosis | None) -> str:
    law = tails.law
    if not law.fits:
        said = f"None of the laws fits. The closest is {law.label}, so use the measured levels."
    elif law.name == "norm":
        said = "No other law fits better than the Gaussian one."
    else:
        said = f"Assume {law.label}."
    for cause in worth_saying(diagnosis) if diagnosis else ():
        if cause.kind in _ONE_LAW_MISLEADS and tails.name in cause.channels:
            return (
                f"{said} But one law misleads here: the record has {_ONE_LAW_MISLEADS[cause.kind]}."
            )
    return said


def figures_table(tails: Tails) -> Table:
    rows: list[tuple[str, ...]] = [
        ("Mean", _with_unit(tails.mean if abs(tails.mean) > tails.spread / 1e4 else 0, tails), ""),
        ("Standard deviation σ", f"{tails.spread:.3g} {tails.unit}".strip(), ""),
        ("Skewness", f"{tails.skewness:.2f}", "0"),
        ("Excess kurtosis", f"{tails.excess_kurtosis:.2f}", "0"),
        ("Crest factor", f"{tails.crest_factor:.1f}", ""),
    ]
    for sigma, (down, up), rice in zip(SIGMAS, tails.crossings.T, tails.rice, strict=True):
        expected = f"{figure(rice, 2)} (Rice)"
        rows.append((f"Crossings of −{sigma}σ; +{sigma}σ", f"{down:,}; {up:,}", expected))
    return Table(("Statistic", "Observed", "Gaussian"), rows)


def title(tails: Tails) -> str:
    return f'Tails of the {tails.view} of "{tails.name}"'


def as_record(tails: Tails, diagnosis: Diagnosis | None) -> dict[str, Any]:
    """An end of an interval that lies beyond the record is null."""
    own = "unit", "view", "n", "mean", "spread", "skewness", "excess_kurtosis", "crest_factor"
    levels = [
        {"tail": SIDES[side], "probability": 1 / rarity}
        | {
            key: value if math.isfinite(value) else None
            for key, value in zip(
                ("level", "low", "high", "gaussian"), tails.levels[:, side, k].tolist(), strict=True
            )
        }
        for k, rarity in enumerate(RARITIES)
        for side in range(2)
        if rarity <= tails.n
    ]
    crossings = zip(SIGMAS, *tails.crossings.tolist(), tails.rice.tolist(), strict=True)
    return {
        "channel": tails.name,
        **{key: getattr(tails, key) for key in own},
        "message": f"{cost_sentence(tails, usual_rarity(tails))} {law_sentence(tails, diagnosis)}",
        "levels": levels,
        "crossings": [
            dict(zip(("sigma", "down", "up", "rice"), c, strict=True)) for c in crossings
        ],
        "law": {key: getattr(tails.law, key) for key in ("name", "parameters", "code", "fits")},
    }


def _amount(value: float, tails: Tails) -> str:
    """To a thirtieth of the spread or so, however large the mean."""
    digits = max(2, 2 + math.ceil(math.log10(abs(value) / tails.spread + 1e-9)))
    return figure(value, digits) if 1e-5 < abs(value) < 1e9 else f"{value:.{digits}g}"


def _with_unit(value: float, tails: Tails) -> str:
    return f"{_amount(value, tails)} {tails.unit}".strip()
