"""EDF, EDF+ and their 24-bit twins BDF and BDF+.

The header is fixed-width text: 256 bytes, and 256 more for each signal. The data records are
decoded here because the libraries keep the onsets of a discontinuous file private, and report a
cut file only through warnings, which threads can't catch safely.
"""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.detect import header_text
from mardia_core.recordings.guards import check_value_count, cut_short, damaged, surplus_note
from mardia_core.recordings.marks import check_mark_count, in_order, trigger_marks
from mardia_core.recordings.model import Channel, Mark, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import with_pauses
from mardia_core.recordings.time.timeline import moment
from mardia_core.text import count, listing, percent, warn

Records = NDArray[np.uint8]

# Label, transducer, unit, physical range, digital range, filters, samples in a record.
SIGNAL_FIELD_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
# Annotations over samples that only hold a place: ours, and MNE's for the end of the last record.
LEFT_OUT, PADDING = "BAD_left_out", "BAD_ACQ_SKIP"
_ONSET = re.compile(rb"[+-]\d+(\.\d*)?(?=[\x14\x15])")
# An onset, perhaps a duration, and texts that each end in byte 20.
_ANNOTATIONS = re.compile(rb"([+-]\d{1,12}(?:\.\d*)?)(?:\x15(\d{0,12}(?:\.\d*)?))?\x14([^\0]*)")
# Recorders overshoot their stated range now and then, but not with this share of their samples.
_MOST_OUT_OF_RANGE = 0.01
_TRIGGER_BITS = 0xFFFF  # of BioSemi's status word; the others report on the amplifier


@dataclass(frozen=True)
class _Signal:
    """`samples` of it are in each data record, whose bytes at `place` hold them."""

    label: str
    unit: str
    samples: int
    place: slice
    calibration: tuple[float, float] | None  # gain and offset
    digital_range: list[float]

    @property
    def is_annotation(self) -> bool:
        return self.label.lower() in ("edf annotations", "bdf annotations")


class _Header:
    def __init__(self, data: bytes) -> None:
        count = _integer(data[252:256], "number of signals") if len(data) >= 256 else 0
        self.size = 256 * (count + 1)
        if len(data) < self.size:
            raise cut_short(f"at least {self.size:,} bytes", f"{len(data):,}")
        if count < 1 or self.size != _integer(data[184:192], "header size"):
            raise damaged("its header size doesn't fit its number of signals")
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


def read(data: bytes, options: ReadOptions) -> Recording:
    header = _Header(data)
    signals = [signal for signal in header.signals if signal.samples and not signal.is_annotation]
    if not signals:
        raise InputError(
            f"The {header.format} file holds annotations but no signal. "
            "Open the recording that they belong to."
        )
    records, notes = _records(data, header)
    check_value_count(len(records) * sum(signal.samples for signal in signals))
    _check_alignment(records, header, len(data) - header.size - records.size, notes)
    onsets = _onsets(records, header)
    fastest = max(signal.samples for signal in signals)
    seconds, uneven = header.record_seconds, False
    if seconds > 0:
        # Records that follow one another to within half a sample make one stretch.
        is_break = np.abs(np.diff(onsets) - float(seconds)) > float(seconds) / fastest / 2
        firsts = np.flatnonzero(np.r_[True, is_break]).tolist()
    elif fastest == 1 and onsets[-1] > onsets[0] and np.all(np.diff(onsets) >= 0):
        # EDF+D stores series such as heartbeat intervals as one sample to a record.
        seconds = Fraction(f"{(onsets[-1] - onsets[0]) / (onsets.size - 1):.9g}")
        firsts, uneven = [0], bool(np.ptp(np.diff(onsets)) > 0.01 * seconds)
        notes.append("Each sample has a time of its own; the rate is their mean rate.")
    else:
        raise damaged("its data records have no duration")

    stored = [_channel(records, signal, header.sample_bytes, seconds) for signal in signals]
    _check_range(stored, signals, notes)
    stretches = {at: onsets[at] for at in firsts}
    annotations = _annotations(records, header)
    if uneven:  # the samples are spread evenly, and each mark stays between the same two
        even = onsets[0] + np.arange(onsets.size) * float(seconds)
        annotations = [a._replace(onset=np.interp(a.onset, onsets, even)) for a in annotations]
    paused = with_pauses(stored, len(records), stretches, annotations, options)
    channels, origin = paused.channels, float(onsets.min())
    placeholders = [mark for mark in paused.marks if _is_placeholder(mark)]
    _blank(channels, placeholders)
    if placeholders:
        notes.append(f"Marked what is annotated {LEFT_OUT} or {PADDING} as missing.")
    marks = [mark for mark in paused.marks if not _is_placeholder(mark)]
    pairs = zip(channels, signals, strict=True)
    marks += trigger_marks([_codes(c, signal, header) for c, signal in pairs if c.auxiliary])
    if raw := [c.name for c, s in zip(channels, signals, strict=True) if not s.calibration]:
        notes.append(f"The header has no usable scale for {listing(raw)}; the raw counts are kept.")
    start_time = moment(header.start_time, origin) if abs(origin) <= 1e9 else None
    return replace(
        paused,
        notes=(*notes, *paused.notes),
        format=header.format,
        start_time=start_time if header.dated else None,
        uneven=uneven,
        marks=in_order(marks),
        undated_start=start_time.time() if start_time and not header.dated else None,
    )


def _records(data: bytes, header: _Header) -> tuple[Records, list[str]]:
    """The data records, one to a row, and notes on how many were taken."""
    size = header.sample_bytes * sum(signal.samples for signal in header.signals)
    present = (len(data) - header.size) // size
    wanted, notes = header.record_count, []
    if wanted > present:
        raise cut_short(count(wanted, "data record"), f"{present:,}")
    if present == 0:
        raise InputError("The file ends before its first data record. Copy or export it again.")
    if wanted <= 0:
        wanted = present
        notes.append(
            "The header doesn't give the recording's length, as if it was not closed; "
            f"read the {count(wanted, 'whole data record')} in the file."
        )
    elif surplus := len(data) - header.size - wanted * size:
        notes.append(surplus_note(surplus, "data records"))
    return np.frombuffer(data, np.uint8, wanted * size, header.size).reshape(wanted, size), notes


def _check_alignment(records: Records, header: _Header, surplus: int, notes: list[str]) -> None:
    """Each record's annotations begin with its onset, unless bytes have been added or changed."""
    first = next((s for s in header.signals if s.is_annotation and s.samples), None)
    if first is None:
        return
    leads = records[:, first.place.start]
    if not (astray := int(np.isin(leads, list(b"+-\0"), invert=True).sum())):
        return
    unreadable = f"the annotations of {astray:,} of its {count(len(records), 'data record')}"
    if surplus and 2 * astray > len(records):
        raise damaged(
            f"it has {count(surplus, 'byte')} too many, and {unreadable} are out of place, as "
            "after a transfer that took it for text"
        )
    warn(notes, f"The file may be damaged, and marks may be missing: {unreadable} can't be read.")


def _check_range(channels: list[Channel], signals: list[_Signal], notes: list[str]) -> None:
    shares = {}
    for channel, signal in zip(channels, signals, strict=True):
        if signal.calibration:
            gain, offset = signal.calibration
            edges = signal.digital_range + np.array([-0.5, 0.5])
            low, high = np.sort(edges * gain + offset)
            shares[channel.name] = float(np.mean((channel.values < low) | (channel.values > high)))
    if beyond := [name for name, share in shares.items() if share > _MOST_OUT_OF_RANGE]:
        warn(
            notes,
            f"Up to {percent(max(shares.values()))} of the samples of {listing(beyond)} lie "
            "outside the range that the header states. The header is wrong, or the file is "
            "damaged. Look at the signal before you trust a result.",
        )


def _channel(records: Records, signal: _Signal, sample_bytes: int, seconds: Fraction) -> Channel:
    digits = records[:, signal.place].reshape(len(records), -1, sample_bytes)
    # Little-endian two's complement: only the last byte has a sign.
    values = digits[..., -1].view(np.int8).astype(np.float64)
    for place in reversed(range(sample_bytes - 1)):
        values *= 256
        values += digits[..., place]
    if signal.calibration:
        gain, offset = signal.calibration
        values *= gain
        values += offset
    unit = signal.unit if signal.calibration else ""
    return Channel(signal.label, values.ravel(), float(signal.samples / seconds), unit)


def _onsets(records: Records, header: _Header) -> Floats:
    """When each record starts, in seconds after the header's start time."""
    regular = np.arange(len(records)) * float(header.record_seconds)
    annotations = next((signal for signal in header.signals if signal.is_annotation), None)
    if annotations is None:
        return regular
    # The first annotation of a record is its onset.
    stamps = records[:, annotations.place][:, :40]
    if not header.discontinuous:
        first = _ONSET.match(stamps[0].tobytes())
        return regular + (float(first[0]) if first else 0.0)
    onsets = np.empty(len(records))
    for index, stamp in enumerate(stamps):
        onset = _ONSET.match(stamp.tobytes())
        if not onset:
            raise damaged(f"data record {index + 1:,} doesn't say when it starts")
        onsets[index] = float(onset[0])
    return onsets


def _annotations(records: Records, header: _Header) -> list[Mark]:
    """In seconds after the header's start time."""
    marks = []
    for signal in (signal for signal in header.signals if signal.is_annotation):
        # The added byte ends a list that fills its record.
        content = np.pad(records[:, signal.place], ((0, 0), (0, 1))).tobytes()
        for found in _ANNOTATIONS.finditer(content):
            onset, duration = float(found[1]), float(b"0" + (found[2] or b""))
            # An empty text only says when the record starts.
            texts = filter(None, found[3].split(b"\x14"))
            marks += [Mark(onset, duration, header_text(text)) for text in texts]
            check_mark_count(len(marks))
    return marks


def _is_placeholder(mark: Mark) -> bool:
    """EDF has no missing value, so a writer puts something there and says so in an annotation."""
    return mark.text in (LEFT_OUT, PADDING) and mark.duration > 0


def _blank(channels: tuple[Channel, ...], placeholders: list[Mark]) -> None:
    for channel, (onset, duration, _) in product(channels, placeholders):
        ends = np.array([onset, onset + duration]) * (channel.sample_rate or 0)
        channel.values[slice(*ends.round().clip(0).astype(int))] = np.nan


def _codes(channel: Channel, signal: _Signal, header: _Header) -> Channel:
    if header.sample_bytes == 2 or signal.label.lower() != "status":
        return channel
    gain, offset = signal.calibration or (1, 0)
    return replace(channel, values=((channel.values - offset) / gain).round() % (_TRIGGER_BITS + 1))


def _signals(fields: io.BytesIO, count: int, sample_bytes: int) -> Iterator[_Signal]:
    # Each field is given for all signals before the next field begins.
    columns = [[fields.read(width) for _ in range(count)] for width in SIGNAL_FIELD_WIDTHS]
    place = slice(0)
    for label, _, unit, *ranges, _, samples_field in zip(*columns, strict=True):
        samples = _integer(samples_field, "number of samples in a record")
        if samples < 0:
            raise damaged("a signal has a negative number of samples")
        place = slice(place.stop, place.stop + samples * sample_bytes)
        bounds = list(map(_number, ranges))
        yield _Signal(
            _text(label), _text(unit), samples, place, _calibration(*bounds), sorted(bounds[2:])
        )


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
