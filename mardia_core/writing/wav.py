"""WAV, in floats, so that the values keep their scale.

The bytes are laid out here, because neither a full disk nor Ctrl-C can pass through libsndfile.
"""

import struct
from collections.abc import Sequence
from typing import IO

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.parallel import blocks
from mardia_core.preparation.prepared import Prepared
from mardia_core.recordings.model import Mark
from mardia_core.writing.labels import Label, for_audacity
from mardia_core.writing.marks import decimals_for
from mardia_core.writing.plan import (
    Plan,
    empty_spans,
    first_moment,
    rate_for,
    rate_notes,
    usual_spread,
)

_RATES = range(1, 2**31)
_FARTHEST_RATE = 0.01  # as a share; a whole rate that is farther off would be another signal
_MOST_CHANNELS, _LONGEST_COMMENT = 1024, 900  # libsndfile refuses more
_MOST_BYTES = 2**32 - 2**12  # of samples; the sizes have 32 bits
_FINE_ENOUGH = 1e-4  # rounding, as a share of a channel's usual spread
_FLOATS = 3  # the code of the format
_AT_A_TIME = 2**18  # rows


def plan(data: Prepared, marks: Sequence[Mark]) -> Plan:
    rate, notes = rate_for(data, "WAV"), list[str]()
    if round(rate) not in _RATES or abs(round(rate) / rate - 1) > _FARTHEST_RATE:
        raise InputError(
            f"WAV holds only whole rates in Hz, up to 2 GHz, and {rate:.6g} Hz is far from any. "
            "Write CSV."
        )
    if all(map(_fits_single_precision, data.values.T)):
        sample_bytes = 4
        notes.append("WAV rounds the values to 32-bit floats, which have seven digits.")
    else:
        sample_bytes = 8
        notes.append("The values are 64-bit floats, because 32 bits would blur them.")
    if len(data.names) > _MOST_CHANNELS or data.values.size * sample_bytes > _MOST_BYTES:
        raise InputError(f"WAV holds {_MOST_CHANNELS:,} channels and 4 GB at most. Write CSV.")
    comment = _comment(data, notes)
    notes += rate_notes("WAV", rate, round(rate))
    if np.any(np.abs(data.values) > 1):
        notes.append("The values keep their scale and pass ±1, so turn them down before playing.")
    spans = [(start, stop, "left out") for start, stop in empty_spans(data)]
    if spans:
        notes.append("Rows that were left out are silent, and a label file lists them.")
    spans += [(onset, onset + duration, text) for onset, duration, text in marks]
    scale = rate / round(rate)
    labels = [Label(start * scale, stop * scale, text) for start, stop, text in sorted(spans)]

    def write(file: IO[bytes]) -> None:
        file.write(_header(data.values.shape, round(rate), sample_bytes, comment))
        for rows in blocks(len(data.values), _AT_A_TIME):
            file.write(np.nan_to_num(data.values[rows]).astype(f"<f{sample_bytes}").tobytes())

    return Plan(write, notes, for_audacity(labels, decimals_for(data.step)))


def _fits_single_precision(values: Floats) -> bool:
    with np.errstate(over="ignore"):
        error = np.fmax.reduce(np.abs(values.astype(np.float32) - values), initial=0)
    return bool(error <= _FINE_ENOUGH * usual_spread(values))


def _comment(data: Prepared, notes: list[str]) -> bytes:
    pairs = zip(data.names, data.units, strict=True)
    comment = "Channels: " + ", ".join(f"{name} ({unit})" if unit else name for name, unit in pairs)
    if start := first_moment(data):
        comment = f"Start: {start.isoformat()}. {comment}"
    whole = comment.encode(errors="replace")
    notes.append("WAV has no place for names, units and the start, so they stand in its comment.")
    if len(whole) > _LONGEST_COMMENT:
        notes.append("The comment has no room for the last names.")
    return whole[:_LONGEST_COMMENT].decode(errors="ignore").encode()  # whole characters


def _header(shape: tuple[int, ...], rate: int, sample_bytes: int, comment: bytes) -> bytes:
    """All that comes before the samples."""
    frames, channels = shape
    frame = channels * sample_bytes
    per_second = min(rate * frame, 2**32 - 1)
    form = struct.pack("<HHIIHHH", _FLOATS, channels, rate, per_second, frame, 8 * sample_bytes, 0)
    chunks = (
        _chunk(b"fmt ", form),
        _chunk(b"fact", struct.pack("<I", frames)),
        _chunk(b"LIST", b"INFO" + _chunk(b"ICMT", comment + b"\0")),
        struct.pack("<4sI", b"data", frames * frame),
    )
    content = b"WAVE" + b"".join(chunks)
    return struct.pack("<4sI", b"RIFF", len(content) + frames * frame) + content


def _chunk(kind: bytes, content: bytes) -> bytes:
    content += bytes(len(content) % 2)  # chunks begin at even places
    return struct.pack("<4sI", kind, len(content)) + content
