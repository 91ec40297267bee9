"""miniSEED 2 and 3, and the data records of a full SEED volume."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from pymseed import DataEncoding, MiniSEEDError, MS3Record, get_error_messages, sourceid2nslc

from mardia_core.errors import InputError
from mardia_core.recordings.detect import MINISEED_RECORD
from mardia_core.recordings.guards import check_value_count, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import Piece, lay_out, same_rate
from mardia_core.text import listing

_NANOSECONDS = 10**9
# Version 2 records are whole multiples of this many bytes.
_BLOCK = 64
_CONTROL_OR_BLANK_RECORD = re.compile(rb"\d{6}[VAST ][ *]")
_PADDING = re.compile(rb"[\0 \r\n]+")
_MOST_STREAMS = 2000


@dataclass(frozen=True, slots=True)
class _Header:
    """What is known of a record before its samples are decoded. `start` is in nanoseconds."""

    source: str
    start: int
    rate: float
    count: int
    is_signal: bool
    version: int
    content: memoryview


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
    pieces = [_decode(run, origin) for run in _runs(signals)]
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
            record = _parse(view[offset:], unpack=False)
            count, rate, end = record.samplecnt, record.samprate, offset + record.reclen
            is_signal = count > 0 and 0 < rate < math.inf and record.encoding != DataEncoding.TEXT
            values += count
            check_value_count(values)
            content = view[offset:end]
            version = record.formatversion
            yield _Header(
                record.sourceid, record.starttime, rate, count, is_signal, version, content
            )
            offset = end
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


def _runs(headers: list[_Header]) -> list[list[_Header]]:
    """Group the records that follow one another to within half a sample.

    Each is compared with the one before, so that a clock's slow drift opens no gaps.
    """
    runs: list[list[_Header]] = []
    for header in sorted(headers, key=lambda header: (header.source, header.start)):
        if runs and _follows(runs[-1][-1], header) and same_rate(runs[-1][0].rate, header.rate):
            runs[-1].append(header)
        else:
            runs.append([header])
    return runs


def _follows(earlier: _Header, later: _Header) -> bool:
    samples_between = (later.start - earlier.start) / _NANOSECONDS * earlier.rate
    return earlier.source == later.source and abs(samples_between - earlier.count) <= 0.5


def _decode(run: list[_Header], origin: int) -> Piece:
    values = np.empty(sum(header.count for header in run))
    filled = 0
    for header in run:
        record = _parse(header.content, unpack=True)
        # The library only logs a compressed record that doesn't add up to its last sample.
        failed_check = any("integrity" in message for message in get_error_messages())
        if failed_check or record.numsamples != header.count:
            raise damaged(f"a record of {_channel_name(header.source)} fails its integrity check")
        values[filled : filled + header.count] = record.np_datasamples
        filled += header.count
    first = run[0]
    return Piece(
        _channel_name(first.source), (first.start - origin) / _NANOSECONDS, first.rate, values
    )


def _channel_name(source: str) -> str:
    """Network.station.location.channel, or the identifier itself if it has another form."""
    try:
        return ".".join(code or "" for code in sourceid2nslc(source))
    except ValueError:
        return source
