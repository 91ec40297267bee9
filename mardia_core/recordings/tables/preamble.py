"""What a file states about its data in the lines around the header."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from mardia_core.recordings.tables.grid import Row
from mardia_core.recordings.tables.numbers import parse_number
from mardia_core.recordings.tables.units import is_unit, seconds_in

_LONGEST_LINE = 2000  # some files put all of their settings in one
_NUMBER = r"\+?\.?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?"
_RATE = r"sampl(?:e|ing)s?[ _]?(?:rate|freq(?:uency)?)|(?:scan|data|frame)[ _]?rate|abtastrate"
_BARE_RATE = r"^\W*(?:rate|frequency|freq)|\b(?:fs|sfreq|srate)|samples per second|sampled at"
_INTERVAL = (
    r"(?:sampl(?:e|ing)|time|log(?:ging)?|scan)[ _]?(?:interval|period|step|increment)|"
    r"delta[ _]?[xt]|\bdt|[xt][ _]?inc(?:r|rement)?|^\W*(?:interval|increment)"
)
# A key, perhaps a unit, the number, and perhaps a unit after it.
_SETTING = (
    r"(?i)(?:{key})(?:[ _]*(?:in )?[(\[]?(?P<before>[a-zµμ/]{{1,12}})[)\]]?)??"
    r"[\s:=,;\"']+(?:is |of )?(?P<number>" + _NUMBER + r")(?![:\d])\s*(?P<after>[a-zµμ/]*)"
)
_RATE_SETTING = re.compile(_SETTING.format(key=f"{_RATE}|{_BARE_RATE}"))
_INTERVAL_SETTING = re.compile(_SETTING.format(key=_INTERVAL))
_RATE_UNIT = re.compile(r"(?i)([kmg]?)(hz|hertz|sps|fps|sa?/s|samples?(/s(ec(ond)?)?)?)")
_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?:\W000)* ?(?i:hz|sps|sa))")
_PER_SAMPLE = re.compile(rf"(?i)^({_NUMBER}) ?([a-zµμ]+) ?(?:/|per) ?sample")
_COUNT = re.compile(r"(?i)\b(?:npts|points|samples)[\s:=]+([0-9]{1,9})\b")
_MISSING = re.compile(r"(?i)missing|no[ _-]?data|fill[ _]?value|not available|invalid|undef")
_UNITS_KEY = re.compile(
    r"(?i)\W*(?:(vertical|y|signal|channel|data)[ _]?)?units?[ _]?(label|name)?\W*"
)
_TIME_UNITS_KEY = re.compile(r"(?i)\W*(horizontal|x|time)[ _]?units?\W*")


@dataclass(frozen=True)
class Stated:
    """`units` is one unit for all channels, or a row of them that is lined up with the columns."""

    sample_rate: float | None
    missing: tuple[float, ...]
    units: Sequence[str]
    time_unit: str
    count: int | None


def read_preamble(rows: Sequence[Row]) -> Stated:
    rows = [
        row._replace(cells=[cell[:_LONGEST_LINE] for cell in row.cells]) for row in rows[-1000:]
    ]
    lines = [_as_line(row) for row in rows]
    rates = (_rate(line) for line in [*lines, *_keys_above_values(rows[-4:])])
    missing = [
        float(number)
        for line in lines
        if _MISSING.search(line)
        for number in re.findall(r"(?i)(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", line)
    ]
    return Stated(
        next((float(f"{rate:.12g}") for rate in rates if rate), None),
        tuple(missing),
        _units(rows, _UNITS_KEY),
        next(filter(None, _units(rows, _TIME_UNITS_KEY)), ""),
        next((int(match[1]) for line in lines if (match := _COUNT.search(line))), None),
    )


def _as_line(row: Row) -> str:
    """The cells in one line, but as typed if the separator may have cut through a number."""
    typed = (row.text or "\t".join(row.cells))[:_LONGEST_LINE]
    is_cut = re.search(r"[:=]\s*\d+$", row.cell(0)) and re.match(r"\d{3}", row.cell(1))
    if is_cut or _GROUPING.search(typed):
        return _GROUPING.sub("", typed)
    return " ".join(row.cells)[:_LONGEST_LINE]


def _keys_above_values(rows: Sequence[Row]) -> Iterator[str]:
    for keys, values in pairwise(rows):
        yield from map(" ".join, zip(keys.cells, values.cells, strict=False))


def _rate(line: str) -> float | None:
    line = _PER_SAMPLE.sub(r"interval \1 \2", line)
    for pattern in (_RATE_SETTING, _INTERVAL_SETTING):
        match = pattern.search(line)
        if not match:
            continue
        unit = match["before"] or match["after"]
        number = parse_number(match["number"], ".")
        # An interval of 1,000 ms and a rate of 44,100 Hz group thousands; 0,001 s doesn't.
        number = parse_number(match["number"], ",") if number is None else number
        if not number or not 1e-15 < number < 1e15:
            continue
        if seconds := seconds_in(unit):  # a "rate" is often given as an interval
            return 1 / (number * seconds)
        if pattern is _INTERVAL_SETTING:
            return None if unit else 1 / number
        if re.search(r"(?i)^\W*freq", line):  # as likely that of the signal
            continue
        if rate_unit := _RATE_UNIT.fullmatch(unit or "Hz"):
            factor = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[rate_unit[1].lower()]
            return number * (1e-3 if unit == "mHz" else factor)
    return None


def _units(rows: Sequence[Row], key: re.Pattern[str]) -> list[str]:
    for row in reversed(rows):
        cells = re.split(r"\s*[:=]\s*", row.cells[0]) if len(row.cells) == 1 else row.cells
        if len(cells) > 1 and key.fullmatch(cells[0]) and any(map(is_unit, cells[1:])):
            units = [cell for cell in cells[1:] if cell]
            return units if len(units) == 1 else ["", *(cell.strip("*") for cell in cells[1:])]
    return []
