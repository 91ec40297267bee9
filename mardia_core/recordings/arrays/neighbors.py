"""Sample rates, channel names, units and gains, from the fields stored near a signal."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby, islice

import numpy as np

from mardia_core.recordings.arrays.variable import (
    MOST_ELEMENTS,
    SHORTEST_SIGNAL,
    Path,
    Variable,
    is_index,
    scope_of,
    words,
)
from mardia_core.recordings.time.timing import Rate
from mardia_core.recordings.units import hertz_in, seconds_in
from mardia_core.text import listing

# These match a field's words, joined by spaces.
_SAMPLING = r"(samp|sample|sampling|smp|acquisition) ?"
_RATE = re.compile(
    rf"\b(f ?s|sr|sf|s ?rate|s ?freq|f ?samp(le|ling)?|frame ?rate|samples per sec(ond)?"
    rf"|{_SAMPLING}(rate|fr|freq|frequency))(hz)?\b"
)
_INTERVAL = re.compile(
    rf"\b(d ?t|delta ?[tx]|t ?samp(le)?|time ?step|[tx] ?(interval|inc|increment)"
    rf"|{_SAMPLING}(interval|period|time))\b"
)
# Names that also mean other things, so a time vector outranks them.
_LOOSE_RATE = re.compile(r"(rate|hz|fps)( [kmg]?hz)?")
_LOOSE_INTERVAL = re.compile(r"(t ?s|interval|isi)( [mun]?s)?")
_FORMER = re.compile(r"\b(orig|original|old|previous)\b")
_NAMES = re.compile(
    r"((ch|chan|channel|col|column|sig|signal|var|variable|sensor|lead) ?)?"
    r"(labels?|names?|titles?|headers?)|clab|chans|channels?|columns|electrodes|leads"
)
_UNITS = re.compile(r"((y|ch|chan|channel|sig|signal|data|physical|vertical) ?)?units?")
_GAIN = re.compile(
    r"\b(gains?|scale|scaling|cal|calib|calibration|conversion|sensitivity|lsb|bit ?volts"
    r"|resolution|[yv] ?(mult|inc|increment)|per (bit|count))\b"
)
_NOT_OF_AMPLITUDE = re.compile(r"\b([tx]|time|freq|frequency)\b")
# FieldTrip lists every sensor there, with the unit of its model and not that of the data.
_SENSOR_DEFINITIONS = {".elec", ".grad", ".opto"}
_MOST_RIVALS = 64
# An array of this length is a signal in its own right, with fields of its own.
_LONG = 100


class Neighbors:
    """Looks things up in a signal's own attributes first, then in the structs around it."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        arrays = [v for v in variables if v.kind == "real" and v.size > 1]
        self._paths = {array.path for array in arrays}
        self._gains = list(filter(is_gain, variables))
        self._signals: dict[Path, list[Variable]] = {}
        for array in (a for a in arrays if a.length >= SHORTEST_SIGNAL and not is_gain(a)):
            self._signals.setdefault(array.scope, []).append(array)
        self._texts: dict[Path, list[Variable]] = {}
        lists: dict[Path, list[Variable]] = {}
        for text in (variable for variable in variables if variable.kind == "text"):
            self._texts.setdefault(text.scope, []).append(text)
            if _SENSOR_DEFINITIONS.isdisjoint(text.scope):
                lists.setdefault(_without_last_index(text.path), []).append(text)
        self._rates: dict[Path, list[tuple[Variable, float, bool]]] = {}
        for variable in sorted(variables, key=lambda variable: len(variable.scope)):
            if stated := self._rate_in(variable):
                for scope in _outward(variable.scope):
                    self._rates.setdefault(scope, []).append((variable, *stated))
        # A list of strings is a text matrix, a cell of texts, or one field of a struct array.
        self._lists: dict[Path, list[list[Variable]]] = {}
        for members in sorted(lists.values(), key=lambda members: len(members[0].scope)):
            for scope in _outward(members[0].scope):
                self._lists.setdefault(scope, []).append(members)

    def rate(self, signal: Variable, notes: list[str] | None = None) -> Rate | None:
        if signal.rate:
            return signal.rate
        for loose in (False, True):
            for scope in _outward(signal.path):
                nearby = islice(self._rates.get(scope, []), _MOST_RIVALS)
                rivals = [
                    (field, hertz)
                    for field, hertz, is_loose in nearby
                    if is_loose == loose and not self.describes_another(field, signal)
                ]
                if rivals:
                    return _settle(signal, rivals, loose, [] if notes is None else notes)
        return None

    def gain(self, signal: Variable) -> Variable | None:
        """A field that may scale the signal, in a struct around it or in a header there."""
        around = set(_outward(signal.path))
        for gain in self._gains:
            is_near = gain.scope in around or scope_of(gain.scope) in around
            if is_near and gain.shape != signal.shape and not self.describes_another(gain, signal):
                return gain
        return None

    def names(self, signal: Variable, count: int) -> list[str] | None:
        """The nearest list of `count` channel names."""
        if len(signal.labels) == count:
            return [*signal.labels]
        return self._list(signal, _NAMES, (count,))

    def units(self, signal: Variable, count: int) -> list[str] | None:
        """The nearest list of `count` units, or of one unit for all."""
        units = [signal.unit] if signal.unit else self._list(signal, _UNITS, (count, 1))
        return units * (count // len(units)) if units else None

    def own_name(self, signal: Variable) -> str:
        """The name stored beside a vector that has a struct to itself."""
        stored = self._sibling(signal.scope, _NAMES) if signal.scope else ""
        return "".join(signal.labels) or stored

    def own_unit(self, signal: Variable, alone: bool) -> str:
        """The unit named after the vector or, if it is `alone` in its struct, any unit there."""
        unit = self._unit_of(signal)
        return unit or (self._sibling(signal.scope, _UNITS) if alone else "")

    def describes_another(self, field: Variable, signal: Variable) -> bool:
        """Whether the field is another signal's attribute, in its struct, or named after it."""
        if field.scope in self._paths:
            return field.scope != signal.path
        arrays = self._signals.get(field.scope, [])[:_MOST_RIVALS]
        others = [a for a in arrays if a.length >= _LONG and a.length not in signal.shape]
        depth = min(len(field.scope), len(signal.scope))
        if field.scope[:depth] != signal.scope[:depth]:
            alike = [array.names_time for array in arrays if array.length == signal.length]
            return not all(alike) or (bool(others) and not alike)
        name = _INTERVAL.sub("", _RATE.sub("", " ".join(words(field.field))))
        named = set(name.split())
        if not named or named.intersection(words(signal.name)):
            return False
        return any(named.issuperset(words(other.field) or [""]) for other in others)

    def _unit_of(self, variable: Variable) -> str:
        pattern = re.compile(" ".join([*words(variable.field), "units?"]))
        return variable.unit or self._sibling(variable.scope, pattern)

    def _sibling(self, scope: Path, pattern: re.Pattern[str]) -> str:
        for text in islice(self._texts.get(scope, []), _MOST_RIVALS):
            if text.size == 1 and pattern.fullmatch(" ".join(words(text.field))):
                return _strings([text])[0]
        return ""

    def _list(
        self, signal: Variable, pattern: re.Pattern[str], counts: tuple[int, ...]
    ) -> list[str] | None:
        for scope in _outward(signal.path):
            for texts in self._lists.get(scope, []):
                first = texts[0]
                count = sum(max(text.size, 1) for text in texts)
                # A single text says nothing of a signal in another struct.
                fits = count in counts and (count > 1 or first.scope == signal.scope)
                named = fits and pattern.fullmatch(" ".join(words(first.field)))
                if named and not self.describes_another(first, signal):
                    return _strings(texts)
        return None

    def _rate_in(self, variable: Variable) -> tuple[float, bool] | None:
        """The rate that a field states, and whether its name is a loose one."""
        if variable.kind != "real" or not 0 < variable.size <= MOST_ELEMENTS:
            return None
        field_words = words(variable.field)
        name = " ".join(field_words)
        is_rate = bool(_RATE.search(name) or _LOOSE_RATE.fullmatch(name))
        is_interval = bool(_INTERVAL.search(name) or _LOOSE_INTERVAL.fullmatch(name))
        if not (is_rate or is_interval) or _FORMER.search(name):
            return None
        # Some files repeat the rate for each channel.
        values = np.unique(variable.load())
        if values.size != 1 or not 0 < values[0] < math.inf:
            return None
        # By way of text, single-precision 0.001 becomes the double 0.001.
        value = float(str(values[0] + 0))
        named = (word for word in field_words[::-1] if word != "d")  # as in dT
        sizes = map(hertz_in if is_rate else seconds_in, [self._unit_of(variable), *named])
        size = next(filter(None, sizes), 1)
        hertz = value * size if is_rate else 1 / value / size
        loose = not (_RATE.search(name) or _INTERVAL.search(name))
        return (float(f"{hertz:.12g}"), loose) if hertz < math.inf else None


def is_gain(variable: Variable) -> bool:
    if variable.kind != "real" or not 0 < variable.size <= MOST_ELEMENTS:
        return False
    name = " ".join(words(variable.field))
    if not _GAIN.search(name) or _NOT_OF_AMPLITUDE.search(name):
        return False
    return bool(np.any(variable.load() != 1))


def _settle(
    signal: Variable, rivals: list[tuple[Variable, float]], loose: bool, notes: list[str]
) -> Rate | None:
    """Take the least nested field, and among those one named after the signal (fs_eeg)."""
    rivals = list(next(groupby(rivals, key=lambda rival: len(rival[0].scope)))[1])
    own_words = set(words(signal.name))
    named = [rival for rival in rivals if own_words & set(words(rival[0].field))]
    rivals = named or rivals
    field, hertz = rivals[0]
    if all(math.isclose(hertz, other, rel_tol=1e-3) for _, other in rivals):
        return Rate(hertz, field.name, is_exact=not loose)
    notes.append(f"{listing([f.name for f, _ in rivals])} give different rates, so none was used.")
    return None


def _strings(texts: Sequence[Variable]) -> list[str]:
    return [line.strip(" \0") for text in texts for line in text.load().ravel().tolist() or [""]]


def _outward(scope: Path) -> Iterator[Path]:
    return (scope[:depth] for depth in range(len(scope), -1, -1))


def _without_last_index(path: Path) -> Path:
    indices = [at for at, step in enumerate(path) if is_index(step)]
    return path[: indices[-1]] + path[indices[-1] + 1 :] if indices else path
