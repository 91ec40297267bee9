"""miniSEED 2, which every seismological tool reads, in 64-bit floats."""

import re
from datetime import UTC, datetime, timedelta
from typing import IO

import numpy as np

from mardia_core.arrays import runs
from mardia_core.imports import late_import
from mardia_core.preparation.prepared import Prepared
from mardia_core.text import listing
from mardia_core.writing.plan import Plan, first_moment, rate_for

_CODES = re.compile(r"(\w{0,2})\.(\w{1,5})\.(\w{0,2})\.(\w{3})", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_YEARS = range(1900, 2101)  # outside them, readers take the record for damaged


def plan(data: Prepared) -> Plan:
    rate, start, notes = rate_for(data, "miniSEED"), first_moment(data), []
    if start is None or start.year not in _YEARS:
        start = _EPOCH + timedelta(seconds=data.start)
        notes.append("miniSEED needs a date from 1900 on, so the time counts from 1970-01-01.")
    elif start.tzinfo is None:
        notes.append("The recording gives no time zone, so its times are written as UTC.")
    codes = _codes(data.names)
    renamed = zip(data.names, map(".".join, codes), strict=True)
    if changed := [f'"{old}" is {new}' for old, new in renamed if old != new]:
        notes.append(f"miniSEED names a channel by four short codes: {listing(changed)}.")
    notes += ["miniSEED has no place for units."] * any(data.units)
    notes += ["Rows that were left out are gaps."] * bool(np.isnan(data.values).any())
    first = (start.replace(tzinfo=UTC) - _EPOCH) // timedelta(microseconds=1) * 1000

    def write(file: IO[bytes]) -> None:
        pymseed = late_import("pymseed")
        for code, values in zip(codes, data.values.T, strict=True):
            for begin, end in zip(*runs(np.isfinite(values)), strict=True):
                # A list for each piece, or the library would close a gap of one sample.
                piece, when = pymseed.MS3TraceList(), first + round(1e9 * begin / rate)
                samples = np.ascontiguousarray(values[begin:end])
                piece.add_data(pymseed.nslc2sourceid(*code), samples, "d", rate, starttime=when)
                encoding = pymseed.DataEncoding.FLOAT64
                file.writelines(piece.generate(encoding=encoding, format_version=2))

    return Plan(write, notes)


def _codes(names: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Network, station, location and channel. Other names become stations, numbered for order."""
    return [
        match.groups()
        if (match := _CODES.fullmatch(name))
        else (
            f"{min(number, 99):02}",
            re.sub("[^A-Z0-9]", "", name.upper())[:5] or "CH",
            "",
            f"{number:03}",
        )
        for number, name in enumerate(names, start=1)
    ]
