"""EDF+, with the marks, and an annotation over each stretch that holds no data.

The bytes are laid out here, because edfio adds up the records' onsets in floating point, and
EDFlib refuses a file in which they aren't exact.
"""

import math
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.preparation.prepared import Prepared, recording_of
from mardia_core.recordings.formats.edf import LEFT_OUT, PADDING, SIGNAL_FIELD_WIDTHS
from mardia_core.recordings.marks import in_order, stretched
from mardia_core.recordings.model import Mark
from mardia_core.signal_tools.spectra import bridged
from mardia_core.text import count, listing, quoted, warn
from mardia_core.writing import edf_fields as fields
from mardia_core.writing.marks import decimals_for
from mardia_core.writing.plan import (
    Plan,
    changes,
    empty_spans,
    first_moment,
    rate_for,
    rate_notes,
    usual_spread,
)

_YEARS = range(1985, 2085)
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_LOWEST, _HIGHEST = -32768, 32767
_MOST_CHANNELS, _MOST_FOR_EDFLIB = 9998, 639  # beside the annotations
# With fewer steps across the middle half of the values, rounding adds over 1% of their size.
_FEWEST_STEPS = 40


class _Signal(NamedTuple):
    """`low` and `high` are the values of the outermost steps, as the header spells them."""

    label: str
    unit: str
    low: str
    high: str

    @property
    def step(self) -> float:
        return (float(self.high) - float(self.low)) / (_HIGHEST - _LOWEST)

    def digits(self, values: Floats) -> NDArray[np.int16]:
        return (np.round((values - float(self.low)) / self.step) + _LOWEST).astype("<i2")


class _Start(NamedTuple):
    day: date | None
    clock: time


def plan(data: Prepared, marks: Sequence[Mark]) -> Plan:
    rate, (n, channels) = rate_for(data, "EDF"), data.values.shape
    if channels > _MOST_CHANNELS:
        raise InputError(f"EDF holds {_MOST_CHANNELS:,} channels at most. Choose fewer.")
    records = fields.records_for(n, channels, rate)
    notes = ["EDF rounds the values to 16 bits.", *rate_notes("EDF", rate, records.rate)]
    signals, start = _signals(data, notes), _start(data, notes)
    if marks:
        notes.append(f"The annotations hold {count(len(marks), 'mark')}.")
    gaps = [Mark(begin, end - begin, LEFT_OUT) for begin, end in empty_spans(data)]
    if gaps:
        notes.append(f"Rows that were left out are bridged by a line, and annotated {LEFT_OUT}.")
    annotations = stretched([*marks, *gaps], rate / records.rate)
    if padding := records.length - n:
        annotations.append(Mark(n / records.rate, padding / records.rate, PADDING))
        filling = count(padding, "sample")
        notes.append(f"The last data record is filled up with {filling}, annotated {PADDING}.")
    if channels > _MOST_FOR_EDFLIB:
        notes.append(f"pyedflib may refuse a file of over {_MOST_FOR_EDFLIB} channels.")

    def write(file: IO[bytes]) -> None:
        texts = _annotation_signal(in_order(annotations), records, start.clock)
        body = np.empty((records.number, channels, records.samples), "<i2")
        for index, (signal, values) in enumerate(zip(signals, data.values.T, strict=True)):
            whole = np.pad(bridged(values[None])[0], (0, padding), "edge")
            body[:, index] = signal.digits(whole).reshape(records.number, -1)
        file.write(_header(signals, records, start, texts.shape[1]))
        for samples, text in zip(body, texts, strict=True):
            file.write(samples.tobytes() + text.tobytes())

    return Plan(write, notes)


def _signals(data: Prepared, notes: list[str]) -> list[_Signal]:
    labels, units = (
        fields.labels_for(data.names, data.units),
        list(map(fields.unit_for, data.units)),
    )
    if renamed := changes(data.names, labels):
        notes.append(f"EDF holds names of {fields.NAME_WIDTH} plain characters: {renamed}.")
    pairs = list(zip(data.units, units, strict=True))
    if respelled := changes([old for old, new in pairs if new], [new for new in units if new]):
        notes.append(f"EDF spells units in plain characters: {respelled}.")
    if lost := list(dict.fromkeys(old for old, new in pairs if old and not new)):
        notes.append(
            f"EDF holds units of {fields.WIDTH} plain characters, so a blank stands for "
            f"{quoted(lost)}. The values keep their scale."
        )
    signals, coarse = [], []
    for name, label, unit, values in zip(data.names, labels, units, data.values.T, strict=True):
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        signals.append(signal := _Signal(label, unit, *fields.range_around(low, high)))
        if not 0 < signal.step < math.inf or 0 < high - low < signal.step:
            raise InputError(
                f"EDF's 16 bits can't tell the values of \"{name}\" apart, which run from {low!r} "
                f"to {high!r}. Remove the trend, which takes the mean away too, or write CSV."
            )
        if 0 < usual_spread(known) < _FEWEST_STEPS * signal.step:
            distinct = np.unique(signal.digits(known)).size
            coarse.append(f'"{name}" keeps {count(distinct, "value")}, {signal.step:.2g} apart')
    if coarse:
        warn(
            notes,
            f"The 16 bits must span a channel's extremes, so {listing(coarse)}. That is coarse "
            "for the smaller swings. Leave out the outliers first, or write CSV.",
        )
    return signals


def _start(data: Prepared, notes: list[str]) -> _Start:
    if (moment := first_moment(data)) is None:
        clock = recording_of(data).undated_start
        if not isinstance(clock, time):
            return _Start(None, time())
        elapsed = timedelta(seconds=data.start) % timedelta(days=1)
        return _Start(None, (datetime.combine(date.min, clock) + elapsed).time())
    if moment.tzinfo:
        notes.append("EDF has no time zone. The start is written in UTC.")
    if moment.year in _YEARS:
        return _Start(moment.date(), moment.time())
    notes.append(f"EDF holds only dates from 1985 to 2084, so {moment.date()} is left blank.")
    return _Start(None, moment.time())


def _annotation_signal(
    marks: Sequence[Mark], records: fields.Records, clock: time
) -> NDArray[np.int16]:
    """For each record its onset, and an equal share of the marks, since all take equal room."""
    # The header has whole seconds, from which all onsets count.
    fraction, decimals = Decimal(clock.microsecond).scaleb(-6), decimals_for(1 / records.rate) + 1

    def seconds(value: float, since: Decimal) -> str:
        return fields.plainly(round(Decimal(value), decimals) + since)

    onsets = (fraction + index * records.seconds for index in range(records.number))
    texts = [[f"+{fields.plainly(onset)}\x14\x14\0"] for onset in onsets]
    for index, (onset, duration, text) in enumerate(marks):
        timing = f"+{seconds(onset, fraction)}\x15{seconds(duration, Decimal(0))}"
        texts[index * records.number // len(marks)].append(f"{timing}\x14{text}\x14\0")
    encoded = ["".join(parts).encode() for parts in texts]
    samples = (max(map(len, encoded)) + 1) // 2
    return np.array(encoded, f"S{2 * samples}").view(np.int16).reshape(records.number, samples)


def _header(
    signals: list[_Signal], records: fields.Records, start: _Start, annotation_samples: int
) -> bytes:
    day = start.day or date(_YEARS[0], 1, 1)
    stated = f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year}" if start.day else "X"
    rows = [
        (label, "", unit, low, high, _LOWEST, _HIGHEST, "", records.samples)
        for label, unit, low, high in signals
    ]
    rows.append(("EDF Annotations", "", "", "-1", "1", _LOWEST, _HIGHEST, "", annotation_samples))
    cells: list[tuple[object, int]] = [
        (0, 8),  # the version
        ("X X X X", 80),  # the patient, unknown
        (f"Startdate {stated} X X X", 80),
        (f"{day:%d.%m.%y}{start.clock:%H.%M.%S}", 16),
        (256 * (len(rows) + 1), 8),
        ("EDF+C", 44),
        (records.number, 8),
        (fields.plainly(records.seconds), 8),
        (len(rows), 4),
    ]
    # Each field is given for all signals before the next field begins.
    for column, width in enumerate(SIGNAL_FIELD_WIDTHS):
        cells += [(row[column], width) for row in rows]
    cells.append(("", 32 * len(rows)))  # reserved
    return "".join(str(cell).ljust(width) for cell, width in cells).encode("ascii")
