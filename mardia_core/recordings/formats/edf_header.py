"""The header of an EDF or BDF file: fixed-width text, 256 bytes and 256 more for each signal."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

from mardia_core.recordings.detect import header_text
from mardia_core.recordings.guards import cut_short, damaged

# Label, transducer, unit, physical range, digital range, filters, samples in a record.
_SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)

# Annotations over samples that only hold a place: ours, and MNE's for the end of the last record.
LEFT_OUT, PADDING = "BAD_left_out", "BAD_ACQ_SKIP"


@dataclass(frozen=True)
class Signal:
    """`samples` of it are in each data record, whose bytes at `place` hold them."""

    label: str
    unit: str
    samples: int
    place: slice
    calibration: tuple[float, float] | None  # gain and offset

    @property
    def is_annotation(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


class Header:
    def __init__(self, data: bytes) -> None:
        if len(data) < 256:
            raise cut_short("at least 256 bytes", f"{len(data)}")
        count = _integer(data[252:256], "number of signals")
        self.size = 256 * (count + 1)
        if count < 1 or self.size != _integer(data[184:192], "header size"):
            raise damaged("its header size doesn't fit its number of signals")
        if len(data) < self.size:
            raise cut_short(f"at least {self.size:,} bytes", f"{len(data):,}")
        seconds = _number(data[244:252])
        if not abs(seconds) < 1e8:
            raise damaged("its record duration is not a number")
        family, self.sample_bytes = ("BDF", 3) if data[0] == 0xFF else ("EDF", 2)
        self.format = family + ("+" if data[195:197] in (b"+C", b"+D") else "")
        # This is -1 while the recording is under way.
        self.record_count = _integer(data[236:244], "number of data records")
        self.record_seconds = Fraction(f"{seconds:.12f}")
        self.discontinuous = data[195:197] == b"+D"
        self.start_time = _start_time(data)
        # EDF+ writes an X for a date that is unknown or withheld.
        self.dated = not data[88:168].startswith(b"Startdate X")
        self.signals = list(_signals(io.BytesIO(data[256 : self.size]), count, self.sample_bytes))


def _signals(fields: io.BytesIO, count: int, sample_bytes: int) -> Iterator[Signal]:
    # Each field is given for all signals before the next field begins.
    columns = [[fields.read(width) for _ in range(count)] for width in _SIGNAL_FIELD_WIDTHS]
    place = slice(0)
    for label, _, unit, *ranges, _, samples_field in zip(*columns, strict=True):
        samples = _integer(samples_field, "number of samples in a record")
        if samples < 0:
            raise damaged("a signal has a negative number of samples")
        place = slice(place.stop, place.stop + samples * sample_bytes)
        yield Signal(_text(label), _text(unit), samples, place, _calibration(*map(_number, ranges)))


def _calibration(
    low: float, high: float, digital_low: float, digital_high: float
) -> tuple[float, float] | None:
    if low == high or digital_low == digital_high:
        return None
    gain = (high - low) / (digital_high - digital_low)
    offset = low - gain * digital_low
    return (gain, offset) if gain and math.isfinite(gain + offset) else None


def _start_time(data: bytes) -> datetime | None:
    try:
        day, month, year, hour, minute, second = (
            int(data[at : at + 2]) for at in (168, 171, 174, 176, 179, 182)
        )
        full_year = re.match(rb"Startdate \d\d-\w{3}-(\d{4})", data[88:168])
        year = int(full_year[1]) if full_year else year + (1900 if year >= 85 else 2000)
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        return None


def _text(field: bytes) -> str:
    return header_text(field.split(b"\0")[0]).strip()


def _number(field: bytes) -> float:
    try:
        return float(_text(field).replace(",", "."))
    except ValueError:
        return math.nan


def _integer(field: bytes, meaning: str) -> int:
    number = _number(field)
    if not number.is_integer():
        raise damaged(f"its {meaning} is not a whole number")
    return int(number)
