"""EDF, EDF+ and their 24-bit twins BDF and BDF+.

The data records are decoded here because the libraries keep the onsets of a discontinuous
file private, and report a cut file only through warnings, which threads can't catch safely.
"""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
from numpy.typing import NDArray

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.formats.edf_header import LEFT_OUT, PADDING, Header, Signal
from mardia_core.recordings.guards import check_value_count, cut_short, damaged
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import surplus_note
from mardia_core.recordings.pieces import with_pauses
from mardia_core.recordings.time.timeline import moment
from mardia_core.text import count, listing

Records = NDArray[np.uint8]

_ONSET = re.compile(rb"[+-]\d+(\.\d*)?(?=[\x14\x15])")
_NO_DATA = re.compile(rf"\+([\d.]+)\x15([\d.]+)\x14(?:{LEFT_OUT}|{PADDING})\x14".encode())


def read(data: bytes, options: ReadOptions) -> Recording:
    header = Header(data)
    signals = [signal for signal in header.signals if signal.samples and not signal.is_annotation]
    if not signals:
        raise InputError(
            f"The {header.format} file holds annotations but no signal. "
            "Open the recording that they belong to."
        )
    records, notes = _records(data, header)
    check_value_count(len(records) * sum(signal.samples for signal in signals))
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
    paused = with_pauses(stored, len(records), {at: onsets[at] for at in firsts}, options)
    channels, origin = paused.channels, float(onsets.min())
    notes += _blank_placeholders(channels, records, header, origin)
    if raw := [c.name for c, s in zip(channels, signals, strict=True) if not s.calibration]:
        notes.append(f"The header has no usable scale for {listing(raw)}; the raw counts are kept.")
    start_time = moment(header.start_time, origin) if abs(origin) <= 1e9 else None
    return replace(
        paused,
        notes=(*notes, *paused.notes),
        format=header.format,
        start_time=start_time if header.dated else None,
        uneven=uneven,
        undated_start=start_time.time() if start_time and not header.dated else None,
    )


def _records(data: bytes, header: Header) -> tuple[Records, list[str]]:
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


def _channel(records: Records, signal: Signal, sample_bytes: int, seconds: Fraction) -> Channel:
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


def _onsets(records: Records, header: Header) -> Floats:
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


def _blank_placeholders(
    channels: tuple[Channel, ...], records: Records, header: Header, origin: float
) -> list[str]:
    """EDF has no missing value, so a writer puts something there and says so in an annotation."""
    texts = (records[:, signal.place] for signal in header.signals if signal.is_annotation)
    spans = [span for text in texts for span in _NO_DATA.findall(text.tobytes())]
    for channel, (onset, length) in product(channels, spans):
        ends = np.cumsum([float(onset) - origin, float(length)]) * (channel.sample_rate or 0)
        channel.values[slice(*ends.round().clip(0).astype(int))] = np.nan
    return [f"Marked what is annotated {LEFT_OUT} or {PADDING} as missing."] * bool(spans)
