"""Which channels a survey watches, and each file brought into line with them."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from mardia_core.surveys import signs_of_life as life
from mardia_core.surveys.measuring import Measured, dead_row
from mardia_core.surveys.ranges import FEWEST_FILES
from mardia_core.text import figure, quoted

_SAME_RATE = 0.01  # a rate that comes from time stamps wavers
_BY_POSITION = "The channels have other names, so they were matched by position."


def matched_among(files: Sequence[Measured], normal: Collection[str]) -> list[Measured]:
    """Each with the channels, the units and the rate of the files that are named as `normal`."""
    read = [file for file in files if file.rows]
    examples = [file for file in read if file.name in normal] or read
    if not examples:
        return list(files)
    usual_names = Counter(_names(file) for file in examples).most_common(1)[0][0]
    files = [renamed(file, usual_names) for file in files]
    examples = [renamed(file, usual_names) for file in examples]
    units, rate = _watched(examples), _usual_rate(examples)
    # A sensor that was added on the way isn't missed before it came.
    having = Counter(name for file in examples for name in _names(file))
    due = {name for name in units if having[name] > len(examples) / 2}
    found = []
    for file in files:
        due.update(_names(file))
        found.append(matched(file, {n: unit for n, unit in units.items() if n in due}, rate))
    return found


def renamed(file: Measured, names: Sequence[str]) -> Measured:
    """By position, since some programs put the file's number into each channel's name."""
    if set(names) & set(_names(file)):
        return file
    signals = tuple(row for row in file.rows if row.is_signal)
    for rows in (file.rows, tuple(row for row in file.rows if not row.spare), signals):
        if len(rows) == len(names):
            note = f"Took {quoted([row.channel for row in rows])} for {quoted(names)}."
            rows = tuple(row._replace(channel=n) for n, row in zip(names, rows, strict=True))
            notes = f"{file.notes} {note}".strip()
            return file._replace(rows=rows, notes=notes, cautions=(*file.cautions, _BY_POSITION))
    return file


def matched(file: Measured, units: Mapping[str, str], rate: float | None) -> Measured:
    """With a row for each of those channels, or else with an error that says how it differs."""
    if file.error:
        return file
    own = {row.channel: row for row in file.rows}
    rows = tuple(own.get(n) or dead_row(n, unit, life.MISSING) for n, unit in units.items())
    same_rate = math.isclose(file.sample_rate or 0, rate or 0, rel_tol=_SAME_RATE)
    if other := [row.channel for row in rows if not row.fault and row.unit != units[row.channel]]:
        unlike = f"{quoted(other)} has another unit"
    elif not same_rate and any(row.is_signal for row in rows):
        unlike = f"its sample rate is {_hertz(file.sample_rate)}, and theirs is {_hertz(rate)}"
    else:
        unwatched = tuple(row for row in file.rows if row.channel not in units)
        notes = file.notes
        if extra := [row.channel for row in unwatched if row.is_signal]:
            notes = f"{notes} Left out {quoted(extra)}, which the normal files lack.".strip()
        return file._replace(rows=rows, notes=notes, unwatched=unwatched)
    return file._replace(rows=(), error=f"It is unlike the other files: {unlike}. Survey it apart.")


def _watched(examples: Sequence[Measured]) -> dict[str, str]:
    """The channels with their commonest units. One that is dead in most of the files counts too."""
    rows = [row for file in examples for row in file.rows]
    # Channels that were asked for by name are due, and so is a sensor that the recipe found bad.
    signals = [row for row in rows if row.is_signal or row.fault in (life.MISSING, life.BAD)]
    having, first = Counter(row.channel for row in rows), _names(examples[0])
    enough = min(FEWEST_FILES, len(examples) / 2)
    units: dict[str, Counter[str]] = {}
    for row in signals or rows:
        if row.channel in first or having[row.channel] >= enough:
            units.setdefault(row.channel, Counter())[row.unit] += not row.fault
    return {name: units[name].most_common(1)[0][0] for name in having if name in units}


def _usual_rate(examples: Sequence[Measured]) -> float | None:
    rates = [file.sample_rate for file in examples if any(row.is_signal for row in file.rows)]
    rounded = [f"{rate or 0:.3g}" for rate in rates]
    return rates[rounded.index(Counter(rounded).most_common(1)[0][0])] if rates else None


def _names(file: Measured) -> tuple[str, ...]:
    return tuple(row.channel for row in file.rows)


def _hertz(rate: float | None) -> str:
    return f"{figure(rate, 5)} Hz" if rate else "unknown"
