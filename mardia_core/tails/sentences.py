"""What every output says of the tails. `once` is the rarity in words, as "once in 100 days"."""

import math
from collections.abc import Callable

import numpy as np

from mardia_core.tails.amounts import expected, is_open, usual_range, with_interval, with_unit
from mardia_core.tails.counts import usual_counts
from mardia_core.tails.levels import FEWEST_PASSES, SIDES, SIGNS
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
from mardia_core.text import count, figure, percent, uncapitalized

_OUT_OF_REACH = 2  # times the record's range; a level so far out may be in another unit
_INFLATED = 1.5  # times the standard deviation without the spikes

InWords = Callable[[int], str]


def about_the_gaussian(found: AtRarity, once_in: InWords) -> list[str]:
    """A few remarks, of which the first is the one to act on."""
    tails = found.tails
    if tails.despiked and tails.ranked.spread > _INFLATED * tails.despiked.ranked.spread:
        times = figure(tails.ranked.spread / tails.despiked.ranked.spread, 2)
        first = _findings(at_rarity(tails.despiked, found.rarity), once_in)[0]
        lead = (
            f"The spikes set the Gaussian levels, since they make the standard deviation {times} "
            f"times as large. With them, the levels for {once_in(found.rarity)} are "
            f"{_best_levels(found)}, and the record runs from {_extreme(0, tails)} to "
            f"{_extreme(1, tails)}."
        )
        return [lead, f"Without them, {uncapitalized(first)}"]
    return _findings(found, once_in)


def _findings(found: AtRarity, once_in: InWords) -> list[str]:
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
    counts = f"At this rarity the counts alone don't show it: its levels were {_passed(found)}."
    if found.sides[0].measured and all(tail.passes.is_usual for tail in found.sides):
        return [lead, counts]
    return [lead]


def _urgency(tail: Tail) -> tuple[bool, bool, bool, float]:
    """A level that is passed too often is the costliest mistake."""
    level = tail.measured.value if tail.measured else tail.of_law or tail.gaussian
    is_possible = tail.finding != "impossible"
    return tail.is_wrong, tail.finding == "too often", is_possible, abs(level - tail.gaussian)


def _passed(found: AtRarity) -> str:
    lower, upper = (tail.passes for tail in found.sides)
    return f"passed {lower.observed:,} and {upper.observed:,} times, against {expected(upper)} each"


def _both_tails(found: AtRarity, once: str) -> str:
    tails, (lower, upper), passed = found.tails, found.sides, _passed(found)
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
            f"{tails.ranked.n:,} samples, from {_extreme(0, tails)} to {_extreme(1, tails)}."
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
        return (
            "The record is too short to measure the right level. It went as far as "
            f"{_extreme(tail.side, tails)}, and the fitted law {given}."
        )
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
    return " ".join([said, *filter(None, (passed_too_often(one, found) for one in fitting))])


def passed_too_often(tail: Tail, found: AtRarity) -> str:
    """Of the law's level. Clusters may explain it, but the user should know."""
    most = usual_counts(np.array(tail.passes.expected), np.array(1.0), 0.025)[1]
    if tail.passes_of_law is None or tail.passes_of_law <= most:
        return ""
    ranked = found.tails.ranked
    if abs(ranked.extreme(tail.side) - (tail.of_law or 0)) <= ranked.step:  # as calms do
        return ""
    passes = tail.passes._replace(observed=tail.passes_of_law)
    return (
        f"The law's {SIDES[tail.side]} level {_how_often(passes)}, so it may fall short: the "
        f"record went as far as {_extreme(tail.side, found.tails)}."
    )


def about_open_intervals(found: AtRarity) -> str:
    sides = [one.side for one in found.sides if one.measured and is_open(one.measured, found.tails)]
    if not sides:
        return ""
    extremes = " and ".join(_extreme(side, found.tails) for side in sides)
    return (
        "An interval is open where the passes are so few, or so clustered, that they count as "
        "fewer than four independent ones. The level may then lie beyond the record's extreme: "
        f"{extremes}."
    )


def _extreme(side: int, tails: Tails) -> str:
    return with_unit(tails.ranked.extreme(side), tails)


def _is_extrapolated(found: AtRarity) -> bool:
    tail, ranked = found.sides[found.longer], found.tails.ranked
    extreme = ranked.extreme(tail.side)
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
    elif abs(level - ranked.median) > _OUT_OF_REACH * np.ptp(ranked.ordered):
        said += (
            f" The values run only from {_extreme(0, tails)} to {_extreme(1, tails)}, so check "
            "the level's unit."
        )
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
    both = f"for {once} are {kept} with them, and {dropped} without them."
    if pair[1].sides[0].measured:
        return f"{said} The levels {both}"
    farthest = _extreme(pair[0].farthest, pair[0].tails)
    said += f" The fitted law's levels {both}"
    return f"{said} A law hardly feels a few spikes, even one of {farthest}."


def _best_levels(found: AtRarity) -> str:
    levels = (tail.measured.value if tail.measured else tail.of_law for tail in found.sides)
    return " and ".join("unknown" if one is None else with_unit(one, found.tails) for one in levels)
