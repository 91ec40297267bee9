"""The findings that a fit of cycles, steps and trend gives, in words taken from that fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Axis, Finding, over_channels, so_many, strongest
from mardia_core.signal_tools.courses import walks
from mardia_core.signal_tools.cycles import Cycle
from mardia_core.signal_tools.slow_mean import Step
from mardia_core.signal_tools.structure import Structure, fit_structure, share_in_words
from mardia_core.text import count, figure, listing, number, uncapitalized

VISIBLE = 0.15  # of the variance, from which the eye sees a part
_SAID_OF_A_PASS = 0.3  # of the variance
_TREND = 0.7  # the weight of a trend, which tells its owner less than a step or a cycle does
_BEATING = 0.05  # of their frequency; lines this close make one wave, whose size or rate varies
_SAME = 0.01  # of its frequency, for a wave in two channels
_MAINS, _MAINS_SLACK = (50, 60), 0.3  # Hz
_ALONE = 0.8  # of what the whole structure holds
_AUDIBLE = 10  # Hz
_MANY_LINES = 5  # in a wave that is no pure tone
_LISTED_STEPS = 3
_DWARFING = 2.5  # standard deviations of the rest
_CLEARLY_LARGER = 1.25  # times the next; the jumps are known no better than that
_SUCCESSION = 0.05  # of the record
_CALENDAR = 3600, 86400, 7 * 86400, 365.25 * 86400  # seconds
_UNSURE, _NEAR = 0.35, 0.07  # how far a frequency may be off: in cycles, and as a share of it


class Wave(NamedTuple):
    """The cycles of one channel that the eye takes for one. The first gives it its frequency."""

    channel: int
    cycles: list[Cycle]

    @property
    def frequency(self) -> float:
        return self.cycles[0].frequency

    @property
    def share(self) -> float:
        return sum(cycle.share for cycle in self.cycles)


def plain_findings(x: Floats, axis: Axis) -> list[Finding]:
    """For a record that passes: what the eye sees, the most prominent first."""
    structures = [fit_structure(values) for values in x]
    waves = [wave for c, structure in enumerate(structures) for wave in waves_of(structure, c)]
    found = cycle_findings(waves, structures, axis) + mean_findings(structures, axis)
    shares = np.array([structure.share for structure in structures])
    seen = [one for one in found if one.plain and shares[one.channels[0]] > _SAID_OF_A_PASS]
    return sorted(seen, key=lambda finding: -finding.prominence)


def waves_of(structure: Structure, channel: int) -> list[Wave]:
    waves: list[Wave] = []
    for cycle in structure.cycles:
        if stronger := next((w for w in waves if _is_part_of(cycle, w)), None):
            stronger.cycles.append(cycle)
        else:
            waves.append(Wave(channel, [cycle]))
    return waves


def _is_part_of(cycle: Cycle, wave: Wave) -> bool:
    """A harmonic is, unless it is the day of a week."""
    is_a_day = round(cycle.frequency / wave.frequency) == 7 and cycle.share > wave.share / 4
    return belongs(cycle.frequency, wave.frequency) and not is_a_day


def belongs(line: float, frequency: float) -> bool:
    """Whether a line lies beside that frequency, or beside one of its harmonics."""
    multiple = line / frequency
    return multiple > 0.5 and abs(multiple - round(multiple)) < _BEATING


def cycle_findings(
    waves: Sequence[Wave], structures: Sequence[Structure], axis: Axis
) -> list[Finding]:
    """One for each frequency, with all the channels that have it."""
    found, left = [], sorted(waves, key=lambda wave: -wave.share)
    while left:
        lead, slack = left[0], max(_SAME * left[0].frequency, 1 / axis.length)
        shares = np.zeros(len(structures))
        for wave in (same := [w for w in left if abs(w.frequency - lead.frequency) < slack]):
            shares[wave.channel] += wave.share
        left = [wave for wave in left if not any(wave is one for one in same)]
        channels, structure = strongest(shares), structures[lead.channel]
        lines = tuple(line for cycle in lead.cycles for line in cycle.lines)
        finding = tone_finding(
            lead.frequency,
            lines,
            lead.share,
            channels,
            axis,
            is_alone=lead.share > _ALONE * structure.share,
        )
        found.append(
            replace(
                finding,
                plain=_is_visible(lead.share, structure),
                prominence=over_channels(_in_company(shares, structures)),
                curve=structure.fitted,
            )
        )
    return found


def tone_finding(
    frequency: float,
    lines: tuple[float, ...],
    share: float,
    channels: tuple[int, ...],
    axis: Axis,
    *,
    is_alone: bool = True,
) -> Finding:
    """If it `is_alone` in its channel's structure, a notch would do."""
    frequency = by_the_calendar(frequency, axis)
    hertz = axis.hertz(frequency)
    is_mains = any(abs(hertz - nominal) < _MAINS_SLACK for nominal in _MAINS)
    if is_mains:
        name = "Mains hum"
    elif hertz >= _AUDIBLE:
        name = "A periodic wave" if len(lines) > _MANY_LINES else "A tone"
    else:
        name = "A cycle"
    of_what = f"of the variance{axis.lead(channels)}"
    subject = f"The {name.split()[-1]}"
    if lines[1:]:
        subject += f", with {count(len(lines) - 1, 'related line')},"
    return Finding(
        "tone",
        f"{name} {axis.often(frequency)}",
        f"{subject} holds {share_in_words(share)} {of_what}.",
        channels,
        frequency=frequency,
        lines=lines,
        plain=share > VISIBLE,
        hum=is_mains or (hertz >= _AUDIBLE and is_alone),
        variance=share,
        of_what=of_what,
    )


def mean_findings(
    structures: Sequence[Structure], axis: Axis, among: Sequence[bool] | None = None
) -> list[Finding]:
    """One for the channels whose mean moves like the plainest one's, and one for the others."""
    seen = np.array([_prominence_of_mean(structure) for structure in structures])
    seen = _in_company(seen, structures) * (1 if among is None else np.array(among))
    if not (channels := strongest(seen)):
        return []
    lead = structures[channels[0]]
    alike = np.array([_moves_like(structure, lead) for structure in structures])
    found = [_mean_finding(lead, seen * alike, axis)]
    if others := strongest(seen * ~alike):
        rest = _mean_finding(structures[others[0]], seen * ~alike, axis)
        if not all(_moves_like(structures[c], structures[others[0]]) for c in others):
            rest = replace(rest, title="A moving mean", spans=())
        found.append(rest)
    return found


def _prominence_of_mean(structure: Structure) -> float:
    if not _is_visible(structure.step_share + structure.trend_share, structure):
        return 0.0
    return structure.step_share + _TREND * structure.trend_share


def _in_company(shares: Floats, structures: Sequence[Structure]) -> Floats:
    """A trend and a season may fill the picture together, though neither does alone."""
    others = np.array([structure.share for structure in structures]) - shares
    return np.asarray(shares * (1 + others))


def _is_visible(share: float, structure: Structure) -> bool:
    """A small part shows too if the noise is small too, as the seasons do on CO₂'s rise."""
    return share > min(VISIBLE, max((1 - structure.share) / 2, 1e-3))


def _named_steps(structure: Structure) -> tuple[Step, ...]:
    """Those that go the same way in quick succession are one change to the eye."""
    if structure.step_share <= VISIBLE * max(1 - structure.cycle_share, 0):
        return ()
    if _is_part_of_a_walk(structure):
        return ()
    joined: list[Step] = []
    for step in structure.steps:
        near = joined and step.row - joined[-1].row < _SUCCESSION * structure.values.size
        if near and step.jump * joined[-1].jump > 0:
            last = joined.pop()
            larger = max(last, step, key=lambda one: abs(one.jump))
            step = Step(larger.row, last.jump + step.jump, last.start, step.stop)
        joined.append(step)
    return tuple(joined)


def _is_part_of_a_walk(structure: Structure) -> bool:
    """A price jumps now and then. That is a step only if it dwarfs all its other wandering."""
    jumps = np.zeros(structure.values.size)
    jumps[[step.row for step in structure.steps]] = [step.jump for step in structure.steps]
    others = (structure.values - np.cumsum(jumps)) / np.abs(jumps).max()
    return bool(np.nanstd(others) > 1 / _DWARFING and any(map(walks, (others, structure.values))))


def _moves_like(structure: Structure, lead: Structure) -> bool:
    """Whether the words for `lead` are true of it too."""
    if not (steps := _named_steps(lead)):
        return not _named_steps(structure) and trend_in_words(structure) == trend_in_words(lead)
    largest, slack = max(steps, key=lambda step: abs(step.jump)), lead.values.size / 50
    return any(
        abs(step.row - largest.row) <= slack and step.jump * largest.jump > 0
        for step in structure.steps
    )


def _mean_finding(lead: Structure, seen: Floats, axis: Axis) -> Finding:
    channels, steps = strongest(seen), _named_steps(lead)
    if not steps:
        is_a_walk = lead.trend in ("", "wandering") and walks(lead.values)
        title = "A wandering mean" if is_a_walk else trend_in_words(lead)
    elif lead.trend_share > lead.step_share:
        title = f"{trend_in_words(lead)}, with {uncapitalized(_steps_in_words(steps, axis, ''))}"
    else:
        title = _steps_in_words(steps, axis, " in the mean")
    share = lead.step_share + lead.trend_share
    of_what = f"of the variance{axis.lead(channels)}"
    evidence = f"The moving mean holds {share_in_words(share)} {of_what}."
    if not steps and lead.step_share > VISIBLE:  # they are drawn, though the title has none
        evidence += f" Its sudden changes alone hold {share_in_words(lead.step_share)}."
    if steps:
        jump = max((step.jump for step in steps), key=abs)
        size = figure(abs(jump), 2) if 1e-4 < abs(jump) < 1e9 else number(abs(jump), 2)
        if steps[1:]:
            evidence += f" At a step, the mean changes by up to {size}."
        else:
            evidence += f" At the step, the mean {'rises' if jump > 0 else 'falls'} by {size}."
    return Finding(
        "drift",
        title,
        evidence,
        channels,
        tuple((step.row, step.row + 1) for step in steps),
        trace=lead.mean,
        plain=True,
        prominence=over_channels(seen),
        variance=share,
        of_what=of_what,
        curve=lead.fitted,
    )


def trend_in_words(structure: Structure) -> str:
    if structure.trend in ("rising", "falling"):
        return f"A {structure.trend} trend"
    return "A slow drift of the mean"


def _steps_in_words(steps: Sequence[Step], axis: Axis, where: str) -> str:
    ways = ["up" if step.jump > 0 else "down" for step in steps]
    if len(steps) > _LISTED_STEPS:  # the eye may count small ones that the fit doesn't
        *_, second, largest = sorted(steps, key=lambda step: abs(step.jump))
        which = (
            "the largest" if abs(largest.jump / second.jump) > _CLEARLY_LARGER else "one of them"
        )
        return f"Several steps{where}, {which} at {axis.moments([largest.row])}"
    what = so_many(len(steps), "step") if steps[1:] else "A step"
    if len(set(ways)) == 1:
        return f"{what} {ways[0]}{where} at {axis.moments([step.row for step in steps])}"
    each = [f"{way} at {axis.moments([step.row])}" for way, step in zip(ways, steps, strict=True)]
    return f"{what}{where}, {listing(each)}"


def by_the_calendar(frequency: float, axis: Axis) -> float:
    """A day or a year is called that, if the record can't tell the difference."""
    for seconds in _CALENDAR if axis.clock.rate else ():
        exact = axis.step / seconds
        if abs(frequency - exact) < min(_UNSURE / axis.length, _NEAR * exact):
            return exact
    return frequency
