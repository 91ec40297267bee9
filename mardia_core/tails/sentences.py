"""What every output says of the tails. `once` is the rarity in words, as "once in 100 days"."""

import math
from collections.abc import Callable

import numpy as np

from mardia_core.tails.levels import FEWEST_PASSES, SIDES, SIGNS, Level
from mardia_core.tails.profile import Tails
from mardia_core.tails.rarity import (
    GOOD_ENOUGH,
    AtRarity,
    Passes,
    Tail,
    at_rarity,
    passes_of,
    plain_departure,
)
from mardia_core.text import count, figure, percent

InWords = Callable[[int], str]


def about_the_gaussian(found: AtRarity, once_in: InWords) -> list[str]:
    """One or two remarks, of which the first is the one to act on."""
    once = once_in(found.rarity)
    if any(tail.is_wrong for tail in found.sides):
        first, second = sorted(found.sides, key=_urgency, reverse=True)
        return [
            _one_tail(first, found.tails, f"The {SIDES[first.side]} Gaussian level for {once}"),
            _one_tail(second, found.tails, f"The {SIDES[second.side]} Gaussian level"),
        ]
    if (departure := plain_departure(found)) is None:
        return [_both_tails(found, once)]
    rarity, side, passes = departure
    failure = f"its {SIDES[side]} level for {once_in(rarity)} {_how_often(passes)}"
    if all(tail.finding == "good enough" for tail in found.sides):
        return [_both_tails(found, once), f"At other rarities the Gaussian law fails: {failure}."]
    lead = f"The Gaussian law fails here: {failure}."
    if found.sides[0].measured:
        lead += f" For {once}, use the record's own levels, {_best_levels(found)}."
    return [lead, _both_tails(found, once)]


def _urgency(tail: Tail) -> tuple[bool, bool, bool, float]:
    """A level that is passed too often is the costliest mistake."""
    level = tail.measured.value if tail.measured else tail.of_law or tail.gaussian
    is_possible = tail.finding != "impossible"
    return tail.is_wrong, tail.finding == "too often", is_possible, abs(level - tail.gaussian)


def _both_tails(found: AtRarity, once: str) -> str:
    tails, (lower, upper) = found.tails, found.sides
    passed = (
        f"passed {lower.passes.observed:,} and {upper.passes.observed:,} times, against "
        f"{expected(upper.passes)} each"
    )
    if lower.finding == upper.finding == "good enough":
        within = math.ceil(100 * max(lower.error, upper.error))
        said = (
            f"The Gaussian law is good enough here: the levels passed {once} are within "
            f"{within}% of its own, in both tails."
        )
        if lower.passes.is_usual and upper.passes.is_usual:
            return said
        return f"{said} So long a record still shows a difference: its own were {passed}."
    if upper.measured is None:
        return (
            f"The record is too short to tell what is passed {once}: it has only "
            f"{tails.ranked.n:,} samples."
        )
    if not (lower.passes.is_usual and upper.passes.is_usual):
        first = f"The lower Gaussian level for {once}"
        second = _one_tail(upper, tails, "The upper Gaussian level")
        return f"{_one_tail(lower, tails, first)} {second}"
    return (
        f"The Gaussian levels for {once}, {with_unit(lower.gaussian, tails)} and "
        f"{with_unit(upper.gaussian, tails)}, were {passed}. That is no evidence against them, "
        f"since {_chance(upper.passes)}. The record's own are {_best_levels(found)}, but it is too "
        f"short to pin them down within {percent(GOOD_ENOUGH)}."
    )


def _one_tail(tail: Tail, tails: Tails, subject: str) -> str:
    subject = f"{subject}, {with_unit(tail.gaussian, tails)},"
    counted = f"{subject} {_how_often(tail.passes)}"
    match tail.finding:
        case "impossible":
            return f"{subject} is negative, which this channel never is. {_advice(tail, tails)}"
        case "good enough":
            within = math.ceil(100 * tail.error)
            return f"{counted}. It is good enough: the record's own is within {within}% of it."
        case "no evidence":
            return f"{counted}. That is no evidence against it, since {_chance(tail.passes)}."
        case "differs":
            return (
                f"{counted}. {_advice(tail, tails)} But {_chance(tail.passes)}, so another stretch "
                "may differ."
            )
    return f"{counted}. {_advice(tail, tails)}"


def _advice(tail: Tail, tails: Tails) -> str:
    if tail.measured is None:
        given = "misses this tail"
        if tail.of_law is not None:
            given = f"gives {with_unit(tail.of_law, tails)}"
        return f"The record is too short to measure the right level. The fitted law {given}."
    level = with_interval(tail.measured, tails)
    if tail.excludes_gaussian or tail.finding == "impossible":
        return f"Use {level}."
    if tail.finding == "too often":
        return f"Use {level}, though the passes come in too few clusters to be sure."
    return f"The record's own level is {level}."


def _how_often(passes: Passes) -> str:
    times = {0: "never passed", 1: "passed once"}.get(passes.observed)
    return f"was {times or f'passed {passes.observed:,} times'}, against {expected(passes)}"


def _chance(passes: Passes) -> str:
    return f"Gaussian records like this one give {usual_range(passes)}"


def usual_range(passes: Passes) -> str:
    return f"{passes.fewest:,} to {passes.most:,}" if passes.most else "none"


def expected(passes: Passes) -> str:
    if passes.expected < 0.01:
        return "next to none"
    return figure(passes.expected, 2) if passes.expected < 100 else f"{passes.expected:,.0f}"


def about_the_law(found: AtRarity) -> str:
    law, tails = found.law, found.tails
    if found.sides[found.longer].of_law is None:
        where = f"the {SIDES[found.longer]} tail" if any(law.fits_tails) else "either tail"
        said = f"None of the laws fits {where} at this rarity. The closest is {law.label}."
        if found.sides[found.longer].measured:
            said += " Use the measured level."
        return said
    fitting = [tail for tail in found.sides if tail.of_law is not None]
    levels = " and ".join(with_unit(tail.of_law or 0.0, tails) for tail in fitting)
    if len(fitting) == 1:
        said = (
            f"For the {SIDES[found.longer]} tail, assume {law.label}, which gives {levels}. It "
            f"doesn't fit the {SIDES[1 - found.longer]} tail."
        )
    elif not law.fits:
        said = (
            f"For the tails, assume {law.label}, which gives {levels}. It doesn't fit the values "
            "between them."
        )
    elif found.is_gaussian:
        said = "No other law fits better than the Gaussian one."
    else:
        said = f"The best fit is {law.label}, which gives {levels}."
    if _is_extrapolated(found) and not found.is_gaussian:
        said += " That goes farther out than the record does, so it rests on the law's shape alone."
    return said


def _is_extrapolated(found: AtRarity) -> bool:
    tail, ranked = found.sides[found.longer], found.tails.ranked
    extreme = ranked.ordered[-1] if tail.side else ranked.ordered[0]
    return bool(tail.of_law is not None and SIGNS[tail.side] * (tail.of_law - extreme) > 0)


def about_a_level(tails: Tails, level: float, once_in: InWords) -> str:
    passes, ranked = passes_of(tails, level), tails.ranked
    where = "above" if level >= ranked.mean else "below"
    said = (
        f"{count(passes.observed, 'sample')} of {ranked.n:,} lay {where} "
        f"{with_unit(level, tails, exactly=True)}, where a Gaussian law gives {expected(passes)}."
    )
    if passes.observed >= FEWEST_PASSES:
        rarity = ranked.n / passes.observed
        if rarity >= 2:
            said += f" That is {once_in(round(float(f'{rarity:.2g}')))}."
    elif passes.expected < FEWEST_PASSES:
        said += " The record is too short to tell how rare that level is."
    if passes.is_usual and passes.observed:
        said += f" It may be chance: {_chance(passes)}."
    return said


def with_and_without_spikes(found: AtRarity) -> tuple[AtRarity, AtRarity] | None:
    tails = found.tails
    if tails.despiked:
        return found, at_rarity(tails.despiked, found.rarity)
    if tails.spiked:
        return at_rarity(tails.spiked, found.rarity), found
    return None


def about_the_spikes(found: AtRarity, once: str) -> str:
    if (pair := with_and_without_spikes(found)) is None:
        return ""
    name = found.tails.name
    said = f'"{name}" has spikes.' if found.tails.despiked else f'"{name}" had spikes left out.'
    said += " The record can't tell whether they are faults, or events that will come again."
    kept, dropped = map(_best_levels, pair)
    source = "levels" if pair[1].sides[0].measured else "fitted law's levels"
    return f"{said} The {source} for {once} are {kept} with them, and {dropped} without them."


def _best_levels(found: AtRarity) -> str:
    levels = (tail.measured.value if tail.measured else tail.of_law for tail in found.sides)
    return " and ".join("unknown" if one is None else with_unit(one, found.tails) for one in levels)


def amount(value: float, tails: Tails) -> str:
    """To a thirtieth of the spread or so, however large the mean."""
    ordered = tails.ranked.ordered
    # Spikes would inflate the standard deviation, and take the digits of every other level.
    spread = np.ptp(ordered[[ordered.size // 6, -ordered.size // 6]]) / 2 or tails.ranked.spread
    size = min(abs(value), abs(tails.ranked.median) + 10 * spread) / spread
    digits = min(15, max(2, 2 + math.ceil(math.log10(size + 1e-9))))
    return figure(value, digits) if 1e-5 < abs(value) < 1e9 else f"{value:.{digits}g}"


def with_unit(value: float, tails: Tails, *, exactly: bool = False) -> str:
    number = f"{value:.10g}" if exactly else amount(value, tails)
    return f"{number}%" if tails.unit == "%" else f"{number} {tails.unit}".strip()


def interval(level: Level, tails: Tails) -> str:
    """An end of it may lie beyond the record."""
    if tails.ranked.is_positive and level.high == 0:
        return amount(level.high, tails)
    if not math.isfinite(level.low):
        return f"{amount(level.high, tails)} or lower"
    if not math.isfinite(level.high):
        return f"{amount(level.low, tails)} or higher"
    low, high = amount(level.low, tails), amount(level.high, tails)
    return low if low == high else f"{low} to {high}"


def with_interval(level: Level, tails: Tails) -> str:
    said, ends = with_unit(level.value, tails), interval(level, tails)
    return said if ends == amount(level.value, tails) else f"{said} (95% interval: {ends})"
