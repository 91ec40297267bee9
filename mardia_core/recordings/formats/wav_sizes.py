"""The sizes in a WAV header, which recorders get wrong in several ways."""

import re
import struct
from collections.abc import Iterator
from datetime import datetime, time, timedelta

from mardia_core.recordings.guards import cut_short, damaged, surplus_note

UNKNOWN_LENGTH = "The header doesn't give the audio's length; it is read to the end of the file."
# What may follow the samples: a padding byte and a chunk, a tag, or nothing but zeros.
_TRAILER = re.compile(rb".?([ -~]{4}(\0...|...\0)|ID3|TAG|\0*\Z)", re.S)
_LATE_CHUNK = re.compile(rb"LIST|id3 |ID3 |cue |bext|iXML|smpl|JUNK|guan|wamd|_PMX")


def is_placeholder(size: int) -> bool:
    """What programs write when they can't go back to fill in a size: about 2 or 4 GB, or more."""
    return 0x7F000000 <= size <= 0x80000100 or size >= 0xFFFF0000


def with_true_sizes(data: bytes) -> tuple[bytes, list[str]]:
    """Refuse a cut file, which the library reads in silence, and mend one that is whole."""
    order = ">" if data.startswith(b"RIFX") else "<"
    start, size = next(((at, n) for kind, at, n in _chunks(data, 12) if kind == b"data"), (0, 0))
    if not start:
        raise damaged("its audio data can't be found")
    (total,) = struct.unpack_from(f"{order}I", data, 4)
    code, total_at, size_at = f"{order}I", 4, start - 4
    if data[12:16] == b"ds64" and data.startswith(b"RF64"):
        code, total_at, size_at = "<Q", 20, 28
        total, size = struct.unpack_from("<2Q", data, total_at)
    present = len(data) - start
    if 0 < size <= present:
        # A recorder that loses power leaves the size that it last wrote.
        is_whole = _TRAILER.match(data, start + size)
        return data, [] if is_whole else [surplus_note(present - size, "samples")]
    unknown = size == 0 or is_placeholder(size)
    # Some count the header among the samples; the file is whole if either size is its own.
    if not unknown and {size, total}.isdisjoint((len(data), len(data) - 8)):
        raise cut_short(f"{size:,} bytes of audio", f"{present:,}")
    mended = bytearray(data[: _end_of_samples(data, start)])
    struct.pack_into(code, mended, total_at, len(mended) - 8)
    struct.pack_into(code, mended, size_at, len(mended) - start)
    overstated = "The header overstates the audio's length; it is read to the end of the file."
    return bytes(mended), [UNKNOWN_LENGTH if unknown else overstated]


def broadcast_start(data: bytes, rate: float) -> time | None:
    """Field recorders store the first sample's number, counted from midnight."""
    for kind, start, size in _chunks(data, 12):
        if kind == b"bext" and size >= 346:
            seconds = int.from_bytes(data[start + 338 : start + 346], "little") / rate
            return (datetime.min + timedelta(seconds=seconds % 86400)).time() if seconds else None
    return None


def _chunks(data: bytes, offset: int) -> Iterator[tuple[bytes, int, int]]:
    """The kind of each chunk, where its content starts, and its stated size."""
    order = ">" if data.startswith(b"RIFX") else "<"
    while offset + 8 <= len(data) and any(data[offset : offset + 4]):
        kind, size = struct.unpack_from(f"{order}4sI", data, offset)
        yield kind, offset + 8, size
        offset += 8 + size
        # Chunks of odd size are padded, though not by every program.
        if size % 2 and not data[offset : offset + 4].strip().isalnum():
            offset += 1


def _end_of_samples(data: bytes, start: int) -> int:
    """Where the tags begin that run to the end of the file, if there are any."""
    end = len(data) - 128 if data[-128:].startswith(b"TAG") else len(data)
    for found in list(_LATE_CHUNK.finditer(data, max(start, end - 2**20)))[:16]:
        if any(0 <= end - at - size <= 1 for _, at, size in _chunks(data, found.start())):
            return found.start()
    return max(start, end)
