"""miniSEED 2 and 3, and the data records of a full SEED volume."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from pymseed import DataEncoding, MS3Record, sourceid2nslc

from mardia_core.errors import InputError
from mardia_core.recordings.detect import MINISEED_RECORD
from mardia_core.recordings.guards import check_count, check_value_count, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import Piece, common_rates, lay_out
from mardia_core.text import listing

_NANOSECONDS = 10**9
# Version 2 records are whole multiples of this many bytes.
_BLOCK = 64
_CONTROL_OR_BLANK_RECORD = re.compile(rb"\d{6}[VAST ][ *]")
# An old record doesn't state its length, which the library finds from the header that follows.
_LAST_HEADER = b"000000D".ljust(20).ljust(_BLOCK, b"\0")
_PADDING = re.compile(rb"[\0 \r\n]+")
_MOST_STREAMS = 2000


@dataclass(slots=True)
class _Run:
    """Records that follow one another, from `start` seconds after the first sample."""

    start: float
    end: int  # where the next sample goes on the grid of this rate
    phase: float  # how far the channel's samples lie off that grid, in samples
    records: list[MS3Record] = field(default_factory=list)

    def decoded(self) -> Piece:
        first, values = self.records[0], np.concatenate([*map(_samples, self.records)], dtype=float)
        return Piece(_channel_name(first.sourceid), self.start, first.samprate, values)


def read(data: bytes, options: ReadOptions) -> Recording:
    records = list(_records(data))
    sampled = (r for r in records if r.samplecnt > 0 and 0 < r.samprate < math.inf)
    signals = [record for record in sampled if record.encoding != DataEncoding.TEXT]
    if not signals:
        raise InputError(
            "The miniSEED file holds no sampled signal, only logs or station details. "
            "Open a file of waveform data."
        )
    streams = {(record.sourceid, f"{record.samprate:.4g}") for record in signals}
    check_count(len(streams), _MOST_STREAMS, "channels", "Save the ones that you need.")
    origin = min(record.starttime for record in signals)
    pieces = [run.decoded() for run in _runs(signals, origin)]
    channels, notes = lay_out(pieces, options.keep_rows)
    logs = {record.sourceid for record in records} - {record.sourceid for record in signals}
    if logs:
        names = listing(sorted(map(_channel_name, logs)))
        notes.append(f"Left out {names}: log records, not a sampled signal.")
    return Recording(
        channels=channels,
        notes=tuple(notes),
        format=f"miniSEED {signals[0].formatversion}",
        start_time=datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=origin // 1000),
    )


def _records(data: bytes) -> Iterator[MS3Record]:
    view, offset, values = memoryview(data + _LAST_HEADER), 0, 0
    while offset < len(data):
        if MINISEED_RECORD.match(data, offset):
            record = MS3Record.parse(view[offset:])
            values += record.samplecnt
            check_value_count(values)
            if (offset := offset + record.reclen) > len(data):
                raise damaged("its last record is cut short")
            yield record
        elif _CONTROL_OR_BLANK_RECORD.match(data, offset):
            offset += _BLOCK
            while offset < len(data) and not MINISEED_RECORD.match(data, offset):
                offset += _BLOCK
        elif _PADDING.fullmatch(data, offset, offset + _BLOCK):
            offset += _BLOCK
        else:
            raise damaged(f"there is no whole miniSEED record at byte {offset:,}")


def _runs(records: list[MS3Record], origin: int) -> list[_Run]:
    """Group the records that follow one another to within half a sample.

    A station's clock drifts against its sampling. So a record is compared with the one before,
    and after a gap it is placed from the station's latest record, not from the file's start.
    """
    rates = common_rates(record.samprate for record in records)
    runs: dict[tuple[str, float], list[_Run]] = {}
    firsts: dict[float, int] = {}
    latest: dict[tuple[str, float], tuple[int, float]] = {}
    for record in sorted(records, key=lambda record: record.starttime):
        rate = rates[record.samprate]
        first = firsts.setdefault(rate, record.starttime)
        clock = "_".join(record.sourceid.split("_")[:2]), rate
        own = runs.setdefault((record.sourceid, rate), [])
        if not own or not _follows(own[-1].records[-1], record):
            stamp, place = latest.get(clock, (first, 0))
            position = place + (record.starttime - stamp) / _NANOSECONDS * rate
            phase = own[-1].phase if own else position - round(position)
            index = round(position - phase)
            position = position if round(position) == index else index + phase
            own.append(_Run((first - origin) / _NANOSECONDS + position / rate, index, phase))
        latest[clock] = record.starttime, own[-1].end + own[-1].phase
        own[-1].records.append(record)
        own[-1].end += record.samplecnt
    return [run for stream in sorted(runs) for run in runs[stream]]


def _follows(earlier: MS3Record, later: MS3Record) -> bool:
    samples_between = (later.starttime - earlier.starttime) / _NANOSECONDS * earlier.samprate
    return abs(samples_between - earlier.samplecnt) <= 0.5


def _samples(record: MS3Record) -> np.ndarray:
    """A Steim record repeats its last sample in its third word. The library only logs a clash."""
    is_sound = record.unpack_data() == record.samplecnt
    if is_sound and record.encoding in (DataEncoding.STEIM1, DataEncoding.STEIM2):
        stated = record.record[record.reclen - record.datalength :][8:12]
        is_sound = record.np_datasamples[-1].tobytes() in (stated, stated[::-1])
    if not is_sound:
        raise damaged(f"a record of {_channel_name(record.sourceid)} fails its integrity check")
    return record.np_datasamples


def _channel_name(source: str) -> str:
    """Network.station.location.channel, or the identifier itself if it has another form."""
    try:
        return ".".join(code or "" for code in sourceid2nslc(source))
    except ValueError:
        return source
