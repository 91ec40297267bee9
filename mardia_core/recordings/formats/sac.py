"""Binary SAC: 70 floats, 40 integers and 24 short texts, then the samples."""

import math
import struct
from datetime import UTC, datetime

import numpy as np

from mardia_core.errors import InputError
from mardia_core.recordings.detect import sac_byte_order
from mardia_core.recordings.guards import check_value_count, cut_short, damaged, surplus_note
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.time.timeline import moment
from mardia_core.recordings.units import DAY
from mardia_core.text import distinct_names

_HEADER_BYTES = 632
_UNSET = -12345
_SPECTRUM_OR_GRID = (2, 3, 51)
_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s²", 50: "V"}
# Where the network, station, location and component codes are.
_CODE_OFFSETS = (608, 440, 464, 600)
# Version 7 repeats 22 header floats in double precision after the samples.
_FOOTER_BYTES = 22 * 8


def read(data: bytes, options: ReadOptions) -> Recording:
    order = sac_byte_order(data)
    interval, *_, begin = struct.unpack_from(f"{order}6f", data)
    words = struct.unpack_from(f"{order}40i", data, 280)
    version, count, file_type, quantity, even = (words[index] for index in (6, 9, 15, 16, 35))
    if file_type in _SPECTRUM_OR_GRID:
        raise InputError(
            "The SAC file holds a spectrum or a grid, not a time series. "
            "Open the seismogram that it was made from."
        )
    if even == 0:
        raise InputError(
            "The samples of this SAC file are unevenly spaced. "
            "Interpolate them to an even spacing and save them again."
        )
    check_value_count(count)
    end = _HEADER_BYTES + 4 * count
    if len(data) < end:
        raise cut_short(f"{count:,} samples", f"{max(len(data) - _HEADER_BYTES, 0) // 4:,}")
    notes = []
    if version == 7 and len(data) >= end + _FOOTER_BYTES:
        interval, begin = struct.unpack_from(f"{order}2d", data, end)
    elif len(data) > end:
        notes.append(surplus_note(len(data) - end, "samples"))
    if not 0 < interval < math.inf:
        raise damaged("its sampling interval is not a positive number")
    rate = _round_rate(interval)
    if abs(rate * interval - 1) > np.finfo(np.float32).eps:
        notes.append(f"The header's interval of {interval:.8g} s is taken as {rate:g} Hz.")
    values = np.frombuffer(data, f"{order}f4", count, _HEADER_BYTES).astype(np.float64)
    begin = 0.0 if begin == _UNSET else begin
    start = _start_time(words[:6], begin)
    return Recording(
        channels=(Channel(_channel_name(data), values, rate, _UNITS.get(quantity, "")),),
        notes=tuple(notes),
        format="SAC",
        start_time=start,
        undated_start=begin if start is None and math.isfinite(begin) else None,
    )


def _round_rate(interval: float) -> float:
    """The round rate, or the rate of the round interval, that single precision has blurred."""
    for rate in (float(f"{1 / interval:.3g}"), 1 / float(f"{interval:.3g}")):
        if abs(rate * interval - 1) < 1e-5:
            return rate
    return 1 / interval


def _channel_name(data: bytes) -> str:
    fields = (data[offset : offset + 8].split(b"\0")[0] for offset in _CODE_OFFSETS)
    codes = [field.decode("ascii", "ignore").strip().replace(str(_UNSET), "") for field in fields]
    return distinct_names([".".join(codes).strip(".")])[0]


def _start_time(reference: tuple[int, ...], begin: float) -> datetime | None:
    """The first sample comes `begin` seconds after the reference time."""
    year, day, hour, minute, second, millisecond = reference
    if _UNSET in reference or not 0 <= year <= 9999:
        return None
    seconds = DAY * (day - 1) + 3600 * hour + 60 * minute + second + millisecond / 1000
    if year < 100:
        year += 1900
    return moment(datetime(year, 1, 1, tzinfo=UTC), seconds + begin)
