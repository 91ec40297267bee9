"""EDF+, with an annotation over each stretch that holds no data."""

import io
import math
import unicodedata
from decimal import Decimal
from itertools import product
from typing import IO, NamedTuple

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.imports import late_import
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.formats.edf import LEFT_OUT, PADDING
from mardia_core.signal_tools.spectra import bridged
from mardia_core.text import count, figure, quoted
from mardia_core.writing.plan import Plan, empty_spans, first_moment, rate_for

_YEARS = range(1985, 2085)
_NAME, _FIELD = 16, 8  # characters in a name, and in a unit or a number
_MOST_RECORDS = 20_000  # shorter than a second; each carries an annotation, which bloats the file
_VOLTS = {0: "V", -3: "mV", -6: "uV", -9: "nV"}


class Records(NamedTuple):
    rate: float
    seconds: float
    length: int  # of the signal, padded to whole records


def plan(data: Prepared) -> Plan:
    rate, n = rate_for(data, "EDF"), len(data.values)
    records, spans, start = _records(n, rate), empty_spans(data), first_moment(data)
    written_rate = records.rate
    names = _short_names(data.names)
    notes = ["EDF rounds each channel to 65,536 levels."]
    if changed := [new for old, new in zip(data.names, names, strict=True) if old != new]:
        notes.append(f"EDF holds names of {_NAME} plain characters: see {quoted(changed)}.")
    if abs(written_rate / rate - 1) > 1e-9:
        notes.append(f"The nearest rate that EDF holds is {figure(written_rate, 10)} Hz.")
    if start and start.year not in _YEARS:
        notes.append("EDF holds only dates from 1985 to 2084, so the start is left blank.")
        start = None
    marks = [(a * rate / written_rate, b * rate / written_rate, LEFT_OUT) for a, b in spans]
    if marks:
        notes.append(f"Rows that were left out are bridged by a line, and annotated {LEFT_OUT}.")
    if records.length > n:
        marks.append((n / written_rate, records.length / written_rate, PADDING))
        padding = count(records.length - n, "sample")
        notes.append(f"The last data record is filled up with {padding}, annotated {PADDING}.")

    def write(file: IO[bytes]) -> None:
        edfio, signals = late_import("edfio"), []
        for name, unit, values in zip(names, data.units, data.values.T, strict=True):
            values = np.pad(bridged(values[None])[0], (0, records.length - n), "edge")
            values, unit = _within_the_header(values, _plain(unit))
            signals.append(
                edfio.EdfSignal(values, written_rate, label=name, physical_dimension=unit)
            )
        edfio.Edf(
            signals,
            recording=edfio.Recording(startdate=start and start.date()),
            starttime=start and start.time(),
            data_record_duration=records.seconds,
            annotations=[edfio.EdfAnnotation(round(a, 9), round(b - a, 9), t) for a, b, t in marks],
        ).write(content := io.BytesIO())
        file.write(content.getbuffer())

    return Plan(write, notes)


def _records(n: int, rate: float) -> Records:
    """Of up to a second or so: with the exact rate if possible, and then with the least padding."""
    longest = min(max(2 * math.ceil(rate), 100), 2**17)
    found = []
    shortest = min(max(1, n // _MOST_RECORDS), math.ceil(rate), longest)
    # A duration that is off in its last digit is the way out, where edfio takes no exact one.
    for samples, off in product(range(shortest, longest + 1), (0, 1)):
        digits = max(_FIELD - 1 - len(str(int(samples / rate))), 0)
        seconds, length = round(samples / rate + off / 10**digits, digits), n + -n % samples
        if 1e-4 <= seconds < 10**_FIELD and (exact := _exact_rate(length, samples, seconds)):
            error = abs(exact / rate - 1)
            rank = error * (error > 1e-9), length, abs(seconds - 1)
            found.append((rank, Records(exact, seconds, length)))
    if not found:
        raise InputError(f"EDF can't hold {count(n, 'sample')} at {rate:.6g} Hz. Write CSV.")
    return min(found)[1]


def _exact_rate(length: int, samples: int, seconds: float) -> float | None:
    """edfio divides the signal's duration by a record's, and allows no rounding error."""
    total = length // samples * Decimal(str(seconds))
    near = length / float(total)
    rates = near, math.nextafter(near, 0), math.nextafter(near, math.inf)
    return next((rate for rate in rates if Decimal(str(length / rate)) == total), None)


def _within_the_header(values: Floats, unit: str) -> tuple[Floats, str]:
    """The range must fit in eight characters, so tiny and huge values change their unit."""
    peak = np.abs(values).max()
    if peak == 0 or 0.1 <= peak < 1e6:
        return values, unit[:_FIELD]
    power = 3 * math.floor(math.log10(peak) / 3)
    volts = next((own + power for own, name in _VOLTS.items() if name == unit), None)
    return values / 10.0**power, _VOLTS[volts] if volts in _VOLTS else f"1e{power} {unit}"[
        :_FIELD
    ].strip()


def _short_names(names: tuple[str, ...]) -> list[str]:
    """Those that would come out alike keep their number."""
    short = [_plain(name)[:_NAME].strip() for name in names]
    return [
        name if name and short.count(name) == 1 else f"{name[: _NAME - 4]} {number}".strip()
        for number, name in enumerate(short, start=1)
    ]


def _plain(text: str) -> str:
    spelled = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("°", "deg")
    return "".join(letter for letter in spelled if " " <= letter <= "~")
