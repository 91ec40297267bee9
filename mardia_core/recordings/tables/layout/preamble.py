"""What a file states about its data in the lines around the header."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise

from mardia_core.recordings.signals.assemble import Stated
from mardia_core.recordings.tables.blocks import Row
from mardia_core.recordings.tables.values.numbers import any_number
from mardia_core.recordings.time.timing import Rate
from mardia_core.recordings.units import hertz_in, is_unit, seconds_in

_LONGEST_LINE = 2000  # some files put all of their settings in one
_NUMBER = r"\+?\.?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?"
_RATE = r"sampl(?:e|ing)s?[ _]?(?:rate|freq(?:uency)?)|(?:scan|data|frame)[ _]?rate|abtastrate"
_BARE_RATE = r"^\W*(?:rate|frequency|freq)|\b(?:fs|sfreq|srate)|samples per second|sampled at"
_INTERVAL = (
    r"(?:sampl(?:e|ing)|time|log(?:ging)?|scan|record(?:ing)?|storage|measurement|epoch)[ _]?"
    r"(?:interval|period|step|increment)|epoch[ _]?(?:length|duration)|delta[ _]?[xt]|\bdt|"
    r"[xt][ _]?inc(?:r|rement)?|^\W*(?:interval+|increment)|spaced (?:intervals of|at)"
)
# A key, perhaps a unit or a format, a number or a clock, and perhaps a unit after it.
_SETTING = (
    r"(?i)(?:{key})(?:[ _]*(?:in )?[(\[]?(?:(?P<before>[a-zµμ/]{{1,12}})|[hms]+:[hms:]+)[)\]]?)??"
    r"[\s:=,;\"']+(?:is |of )?(?P<number>\d{{1,3}}(?::\d\d){{1,2}}(?:[.,]\d+)?|" + _NUMBER + ")"
    r"(?![:\d])\s*(?P<after>[a-zµμ/]*)"
)
_DURATION_SETTING = re.compile(_SETTING.format(key=r"(?:duration|record length)(?: time)?"))
_RATE_SETTING = re.compile(_SETTING.format(key=f"{_RATE}|{_BARE_RATE}"))
_INTERVAL_SETTING = re.compile(_SETTING.format(key=_INTERVAL))
_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?:\W000)* ?(?i:hz|sps|sa))")
# Phrases that state a rate without a key.
_PHRASES = {
    rf"(?i)^({_NUMBER}) ?([a-zµμ]+) ?(?:/|per) ?sample": r"interval \1 \2",
    rf"(?i)(?<![\w.])({_NUMBER}) ?(sps|samples ?(/|per) ?s(ec(ond)?)?)\b": r"fs \1 Hz",
    rf"(?i)\b(?:recorded|digiti[sz]ed|acquired|format \S+) at ({_NUMBER} ?k?hz)": r"fs \1",
}
# This one is read by both Python and Arrow.
COUNT = (
    r"(?i)\b(?:npts|n?points|n?samples|ndata|values)[\s:=,]+([0-9]{1,9})\b(?:$|[^.])|"
    r"(?:^|[\s,(])([0-9]{1,9}) (?:[a-z]+ )?(?:samples|points|pts|values)(?:$|[,;)]|\s+[^p/\s])"
)
_MISSING = re.compile(r"(?i)missing|no[ _-]?data|fill[ _]?value|not available|invalid|undef")
_UNITS_KEY = re.compile(
    r"(?i)\W*(?:(vertical|y|signal|channel|data)[ _]?)?units?[ _]?(label|name)?\W*"
)
_TIME_UNITS_KEY = re.compile(r"(?i)\W*(horizontal|x|time)[ _]?units?\W*")


def read_preamble(own: Sequence[Row], earlier: Sequence[Row]) -> tuple[Stated, float | None]:
    """What a table's own rows state, or else `earlier` ones, and the stated number of samples."""
    own, earlier = ([_shortened(row) for row in rows[-1000:]] for rows in (own, earlier))
    lines = [*map(_as_line, own), *_keys_and_values(own[-4:]), *map(_as_line, earlier)]
    phrases = (re.sub(old, new, line) for old, new in _PHRASES.items() for line in lines)
    rate = next((float(f"{r:.12g}") for r in map(_rate, chain(lines, phrases)) if r), None)
    missing = [
        float(number)
        for line in filter(_MISSING.search, lines)
        for number in re.findall(r"(?i)(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", line)
    ]
    time_unit = next(filter(None, _units([*earlier, *own], _TIME_UNITS_KEY)), "")
    stated = Stated(Rate(rate) if rate else None, missing, _units(own, _UNITS_KEY), time_unit)
    counts = (float(m[1] or m[2]) for line in lines if (m := re.search(COUNT, line)))
    spans = filter(None, (_setting(_DURATION_SETTING, line) for line in lines))
    lengths = (rate * number * (seconds_in(unit) or 1) for number, unit in spans if rate)
    return stated, next(chain(counts, lengths), None)


def _shortened(row: Row) -> Row:
    return row._replace(cells=[cell[:_LONGEST_LINE] for cell in row.cells])


def _as_line(row: Row) -> str:
    """The cells in one line, but as typed if the separator may have cut through a number."""
    typed = (row.text or "\t".join(row.cells))[:_LONGEST_LINE]
    is_cut = re.search(r"[:=]\s*\d+$", row.cell(0)) and re.match(r"\d{3}", row.cell(1))
    if is_cut or _GROUPING.search(typed):
        return _GROUPING.sub("", typed)
    return " ".join(row.cells)[:_LONGEST_LINE]


def _keys_and_values(rows: Sequence[Row]) -> Iterator[str]:
    """Settings whose keys stand above their values, or after them: "4000 0.01 NPTS, DT"."""
    for keys, values in pairwise(rows):
        yield from map(" ".join, zip(keys.cells, values.cells, strict=False))
    for words in (_as_line(row).replace(",", " ").split() for row in rows):
        if len(words) == 4 and words[0].isdigit():
            yield from map(" ".join, zip(words[2:], words[:2], strict=True))


def _setting(pattern: re.Pattern[str], line: str) -> tuple[float, str] | None:
    """The number that follows a key, and its unit."""
    if not (match := pattern.search(line)):
        return None
    if ":" in match["number"]:
        fields = match["number"].replace(",", ".").split(":")
        has_hours = len(fields) == 2 and re.search("(?i)h:m", line)  # or else it is mm:ss
        number = sum(float(field) * 60**power for power, field in enumerate(fields[::-1]))
        return (number, "min" if has_hours else "s") if number else None
    # An interval of 1,000 ms and a rate of 44,100 Hz group thousands; 0,001 s doesn't.
    number = any_number(match["number"]) or 0
    return (number, match["before"] or match["after"]) if 1e-15 < number < 1e15 else None


def _rate(line: str) -> float | None:
    for pattern in (_RATE_SETTING, _INTERVAL_SETTING):
        if not (found := _setting(pattern, line)):
            continue
        number, unit = found
        if seconds := seconds_in(unit):  # a "rate" is often given as an interval
            return 1 / (number * seconds)
        if pattern is _INTERVAL_SETTING:
            return None if unit else 1 / number
        if re.search(r"(?i)^\W*freq", line):  # as likely that of the signal
            continue
        if hertz := hertz_in(unit or "Hz"):
            return number * hertz
    return None


def _units(rows: Sequence[Row], key: re.Pattern[str]) -> list[str]:
    for row in reversed(rows):
        cells = re.split(r"\s*[:=]\s*", row.cells[0]) if len(row.cells) == 1 else row.cells
        if len(cells) > 1 and key.fullmatch(cells[0]) and any(map(is_unit, cells[1:])):
            units = [cell for cell in cells[1:] if cell]
            return units if len(units) == 1 else ["", *(cell.strip("*") for cell in cells[1:])]
    return []
