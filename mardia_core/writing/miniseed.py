"""miniSEED 2, which every seismological tool reads, in 64-bit floats."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import IO

import numpy as np

from mardia_core.arrays import Floats, runs
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Mark
from mardia_core.recordings.pieces import same_rate
from mardia_core.text import quoted
from mardia_core.writing.plan import Plan, changes, first_moment, rate_for, rate_notes
from mardia_core.writing.table import marks_table

Codes = tuple[str, ...]  # network, station, location and channel

_CODES = re.compile(r"([^\W_]{0,2})\.([^\W_]{1,5})\.([^\W_]{0,2})\.([^\W_]{3})", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Outside these years, readers take a record for damaged.
_EARLIEST, _LATEST = datetime(1900, 1, 1, tzinfo=UTC), datetime(2101, 1, 1, tzinfo=UTC)
# Records are stamped to the microsecond, which must place them to within half a sample.
_FASTEST, _STAMPS_A_SECOND = 400_000, 10**6


def plan(data: Prepared, marks: Sequence[Mark]) -> Plan:
    rate = rate_for(data, "miniSEED")
    held = _held_rate(rate)
    notes = rate_notes("miniSEED", rate, held)
    first = (_start(data, notes) - _EPOCH) // timedelta(microseconds=1) * 1000
    codes = _codes(data.names)
    if renamed := changes(data.names, [".".join(code) for code in codes]):
        notes.append(f"miniSEED names a channel by four short codes: {renamed}.")
    if units := list(dict.fromkeys(filter(None, data.units))):
        notes.append(f"miniSEED has no place for units, so {quoted(units)} can't be saved.")
    missing = np.isnan(data.values)
    if missing.any():
        notes.append("Rows that were left out are gaps.")
    if missing[[0, -1]].any():
        notes.append("A gap at either end leaves no trace, so the channel is that much shorter.")

    def write(file: IO[bytes]) -> None:
        for code, values in zip(codes, data.values.T, strict=True):
            for begin, end in zip(*runs(np.isfinite(values)), strict=True):
                when = first + round(1e9 * begin / held)
                file.writelines(_packed(code, values[begin:end], held, when))

    return Plan(write, notes, marks_table(data, marks, notes, rate / held))


def _packed(code: Codes, values: Floats, rate: float, nanoseconds: int) -> Iterator[bytes]:
    pymseed = late_import("pymseed")
    # A list for each piece, or the library would close a gap of one sample.
    piece, source = pymseed.MS3TraceList(), pymseed.nslc2sourceid(*code)
    try:
        piece.add_data(source, np.ascontiguousarray(values), "d", rate, starttime=nanoseconds)
        yield from piece.generate(encoding=pymseed.DataEncoding.FLOAT64, format_version=2)
    except pymseed.MiniSEEDError as error:
        raise InputError(f"miniSEED can't hold this signal ({error}). Write CSV.") from None


def _held_rate(rate: float) -> float:
    """The header has a ratio or a product of two small numbers, so few rates fit it. Try some."""
    if rate > _FASTEST and _STAMPS_A_SECOND % rate:
        raise InputError(
            f"miniSEED stamps its records to the microsecond, which is too coarse for {rate:,.10g} "
            "Hz. Write WAV or CSV."
        )
    rounded = (float(f"{max(rate, 1 / rate):.{digits}g}") for digits in (5, 4))
    for near in (rate, *(number if rate > 1 else 1 / number for number in rounded)):
        with suppress(InputError):
            (record,) = _packed(("XX", "TRIAL", "", "XXX"), np.zeros(1), near, 0)
            if same_rate(held := late_import("pymseed").MS3Record.parse(record).samprate, rate):
                return float(held)
    raise InputError(f"miniSEED can't hold a rate of {rate:.6g} Hz. Write CSV.")


def _start(data: Prepared, notes: list[str]) -> datetime:
    start, seconds = first_moment(data), data.stop - data.start
    if start:
        utc = start.replace(tzinfo=UTC)
        if utc >= _EARLIEST and seconds < (_LATEST - utc).total_seconds():
            if start.tzinfo is None:
                notes.append("The recording gives no time zone, so its times are written as UTC.")
            return utc
    if data.stop >= (_LATEST - _EPOCH).total_seconds():
        raise InputError("miniSEED holds only dates from 1900 to 2100. Write CSV.")
    why = (
        "miniSEED needs dates from 1900 to 2100"
        if start
        else "What is written has no date of its own"
    )
    notes.append(f"{why}, so the time counts from 1970-01-01.")
    return _EPOCH + timedelta(seconds=data.start)


def _codes(names: Sequence[str]) -> list[Codes]:
    """Other names than four codes become stations, numbered for order."""
    codes = []
    for number, name in enumerate(names, start=1):
        if match := _CODES.fullmatch(name):
            codes.append(match.groups())
            continue
        station = re.sub("[^A-Z0-9]", "", name.upper())[:5] or "CH"
        while (code := _numbered(station, number)) in codes or ".".join(code) in names:
            number += len(names)
        codes.append(code)
    return codes


def _numbered(station: str, number: int) -> Codes:
    thousands, rest = divmod(number, 1000)
    return f"{min(number, 99):02}", station, str(thousands or ""), f"{rest:03}"
