"""miniSEED 2 and 3, and the data records of a full SEED volume."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from pymseed import DataEncoding, MiniSEEDError, MS3Record, sourceid2nslc

from mardia_core.errors import InputError
from mardia_core.recordings.detect import MINISEED_RECORD
from mardia_core.recordings.guards import check_value_count, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import Piece, common_rates, lay_out
from mardia_core.text import listing

_NANOSECONDS = 10**9
# Version 2 records are whole multiples of this many bytes.
_BLOCK = 64
_CONTROL_OR_BLANK_RECORD = re.compile(rb"\d{6}[VAST ][ *]")
_PADDING = re.compile(rb"[\0 \r\n]+")
_MOST_STREAMS = 2000


class _Header:
    """What is known of the record that `data` begins with, before its samples are decoded."""

    def __init__(self, data: memoryview) -> None:
        record = _parse(data, unpack=False)
        self.source, self.version = record.sourceid, record.formatversion
        self.start = record.starttime  # in nanoseconds
        self.rate, self.count = record.samprate, record.samplecnt
        is_text = record.encoding == DataEncoding.TEXT
        self.is_signal = self.count > 0 and 0 < self.rate < math.inf and not is_text
        self.content = data[: record.reclen]


@dataclass(slots=True)
class _Run:
    """Records that follow one another, from `start` seconds after the first sample."""

    start: float
    end: int  # where the next sample goes on the grid of this rate
    phase: float  # how far the channel's samples lie off that grid, in samples
    headers: list[_Header] = field(default_factory=list)


def read(data: bytes, options: ReadOptions) -> Recording:
    headers = list(_headers(data))
    signals = [header for header in headers if header.is_signal]
    if not signals:
        raise InputError(
            "The miniSEED file holds no sampled signal, only logs or station details. "
            "Open a file of waveform data."
        )
    if len({(header.source, f"{header.rate:.4g}") for header in signals}) > _MOST_STREAMS:
        raise InputError(
            f"The file holds more than {_MOST_STREAMS:,} channels. Save the ones that you need."
        )
    origin = min(header.start for header in signals)
    pieces = [_decode(run) for run in _runs(signals, origin)]
    channels, notes = lay_out(pieces, options.keep_rows)
    logs = {header.source for header in headers} - {header.source for header in signals}
    if logs:
        names = listing(sorted(map(_channel_name, logs)))
        notes.append(f"Left out {names}: log records, not a sampled signal.")
    return Recording(
        channels=channels,
        notes=tuple(notes),
        format=f"miniSEED {signals[0].version}",
        start_time=datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=origin // 1000),
    )


def _headers(data: bytes) -> Iterator[_Header]:
    view, offset, values = memoryview(data), 0, 0
    while offset < len(data):
        if MINISEED_RECORD.match(data, offset):
            header = _Header(view[offset:])
            values += header.count
            check_value_count(values)
            yield header
            offset += len(header.content)
        elif _CONTROL_OR_BLANK_RECORD.match(data, offset):
            offset += _BLOCK
            while offset < len(data) and not MINISEED_RECORD.match(data, offset):
                offset += _BLOCK
        elif _PADDING.fullmatch(data, offset, offset + _BLOCK):
            offset += _BLOCK
        else:
            raise damaged(f"there is no whole miniSEED record at byte {offset:,}")


def _parse(content: memoryview, unpack: bool) -> MS3Record:
    try:
        return next(MS3Record.from_buffer(content, unpack_data=unpack))
    except MiniSEEDError as error:
        # The library's one positive status is for the end of the file.
        cause = "is cut short" if error.status_code > 0 else "can't be decoded"
        raise damaged(f"a miniSEED record {cause}") from error


def _runs(headers: list[_Header], origin: int) -> list[_Run]:
    """Group the records that follow one another to within half a sample.

    A station's clock drifts against its sampling. So a record is compared with the one before,
    and after a gap it is placed from the station's latest record, not from the file's start.
    """
    rates = common_rates(header.rate for header in headers)
    runs: dict[tuple[str, float], list[_Run]] = {}
    firsts: dict[float, int] = {}
    latest: dict[tuple[str, float], tuple[int, float]] = {}
    for header in sorted(headers, key=lambda header: header.start):
        rate = rates[header.rate]
        first = firsts.setdefault(rate, header.start)
        clock = "_".join(header.source.split("_")[:2]), rate
        own = runs.setdefault((header.source, rate), [])
        if not own or not _follows(own[-1].headers[-1], header):
            stamp, place = latest.get(clock, (first, 0))
            position = place + (header.start - stamp) / _NANOSECONDS * rate
            phase = own[-1].phase if own else position - round(position)
            index = round(position - phase)
            position = position if round(position) == index else index + phase
            own.append(_Run((first - origin) / _NANOSECONDS + position / rate, index, phase))
        latest[clock] = header.start, own[-1].end + own[-1].phase
        own[-1].headers.append(header)
        own[-1].end += header.count
    return [run for stream in sorted(runs) for run in runs[stream]]


def _follows(earlier: _Header, later: _Header) -> bool:
    samples_between = (later.start - earlier.start) / _NANOSECONDS * earlier.rate
    return abs(samples_between - earlier.count) <= 0.5


def _decode(run: _Run) -> Piece:
    name = _channel_name(run.headers[0].source)
    values = np.empty(sum(header.count for header in run.headers))
    filled = 0
    for header in run.headers:
        record = _parse(header.content, unpack=True)
        if record.numsamples != header.count or not _adds_up(record, header.content):
            raise damaged(f"a record of {name} fails its integrity check")
        values[filled : filled + header.count] = record.np_datasamples
        filled += header.count
    return Piece(name, run.start, run.headers[0].rate, values)


def _adds_up(record: MS3Record, content: memoryview) -> bool:
    """A Steim record repeats its last sample in its third word. The library only logs a clash."""
    if record.encoding not in (DataEncoding.STEIM1, DataEncoding.STEIM2):
        return True
    stated = bytes(content[record.reclen - record.datalength :][8:12])
    return record.np_datasamples[-1].tobytes() in (stated, stated[::-1])


def _channel_name(source: str) -> str:
    """Network.station.location.channel, or the identifier itself if it has another form."""
    try:
        return ".".join(code or "" for code in sourceid2nslc(source))
    except ValueError:
        return source
