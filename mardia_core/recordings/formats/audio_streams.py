"""Ogg and MP3 files may hold several streams end to end, and the decoder stops after one."""

import re
import struct
from collections.abc import Iterator
from itertools import pairwise

from mardia_core.recordings.detect import mp3_frame_size, starts_mp3

UNFINISHED = "The stream was cut short or never closed; it is read as far as it goes."
# An MP3 stream may open with a silent frame that gives the number of those that follow.
_MP3_INDEX = re.compile(rb"\xff.{12,37}(?:Xing|Info)...(.)(.{4})", re.S)
_MP3_SYNC = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")


def streams_of(data: bytes, notes: list[str]) -> list[bytes]:
    """Each stream as a file of its own. Other kinds of audio have one."""
    if not data.startswith(b"OggS"):
        return list(_mp3_streams(data, notes)) if starts_mp3(data, 0) else [data]
    # Streams that play at once have their first pages in a row.
    pages = [(page.start(), page[1][0] & 2) for page in re.finditer(rb"OggS\0([\0-\7])", data)]
    starts = [start for (_, before), (start, is_first) in pairwise(pages) if is_first > before]
    if any(before and is_first for (_, before), (_, is_first) in pairwise(pages)):
        notes.append("Of the streams that play at once, only the first is read.")
    return [data[start:end] for start, end in pairwise([0, *starts, len(data)])]


def _mp3_streams(data: bytes, notes: list[str]) -> Iterator[bytes]:
    """A stream ends with its stated frames, or at a tag, an index or a change of format."""
    end = 0
    for start in (sync.start() for sync in _MP3_SYNC.finditer(data)):
        if start < end or not starts_mp3(data, start):
            continue
        index, end, frames, bit_rates = _MP3_INDEX.match(data, start), start, 0, set()
        stated = int.from_bytes(index[2]) + 1 if index and index[1][0] & 1 else None
        while frames != stated and (size := mp3_frame_size(data[end : end + 3])):
            if frames and (_MP3_INDEX.match(data, end) or _kind(data, end) != _kind(data, start)):
                break
            bit_rates.add(data[end + 2] >> 4)
            end, frames = end + size, frames + 1
        # Some encoders count the index among the frames.
        if stated and (frames < stated - 1 or end > len(data)) and UNFINISHED not in notes:
            notes.append(UNFINISHED)
        stream = data[start:end]
        yield stream if index or len(bit_rates) == 1 else _generous_index(stream) + stream


def _kind(data: bytes, frame: int) -> tuple[int, int, bool]:
    """A frame's MPEG version and clock, and whether it is mono."""
    return data[frame + 1] & 0x18, data[frame + 2] & 0x0C, data[frame + 3 : frame + 4] >= b"\xc0"


def _generous_index(stream: bytes) -> bytes:
    """Without one, the decoder stops at a length that it guesses from the first frame's size."""
    version, clock, is_mono = _kind(stream, 0)
    head = bytes([0xFF, stream[1] | 1, 0x90 | clock, stream[3]])
    if version == 0x18:  # MPEG-1
        side_information = bytes(17 if is_mono else 32)
    else:
        side_information = bytes(9 if is_mono else 17)
    index = head + side_information + b"Xing" + struct.pack(">2I", 1, len(stream))
    return index.ljust(mp3_frame_size(head), b"\0")
