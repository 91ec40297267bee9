"""WAV and FLAC. Whole-number samples are scaled so that full scale is ±1."""

import io
import re
import struct

import numpy as np
import soundfile

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.guards import check_value_count, cut_short, damaged
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.phrases import surplus_note

_BLOCK_VALUES = 2**20
_LOSSLESS = ("PCM", "FLOAT", "DOUBLE")
_UNKNOWN_FRAMES = 2**63 - 1
_UNKNOWN_LENGTH = "The header doesn't give the audio's length; it is read to the end of the file."
# What programs write for the size when they can't go back to fill it in: about 2 or 4 GB.
_STREAMING_SIZES = (range(0x7FFF0000, 0x80000001), range(0xFFFF0000, 0x100000000))
# What may follow the samples: a padding byte and a chunk, a tag, or nothing but zeros.
_TRAILER = re.compile(rb".?([ -~]{4}(\0...|...\0)|ID3|TAG|\0*\Z)", re.S)


class _Buffer(io.BytesIO):
    """Stays put on an impossible seek, since errors can't pass through the C library."""

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            return super().seek(offset, whence)
        except (ValueError, OverflowError):
            return self.tell()


class _Decoder(soundfile.SoundFile):
    """Reads straight through. Otherwise each read ends in a seek, which needs a known length."""

    def seekable(self) -> bool:
        return False


def read(data: bytes, options: ReadOptions) -> Recording:
    is_wav = data[8:12] == b"WAVE"
    data, notes = _with_checked_length(data) if is_wav else (data, [])
    try:
        with _Decoder(_Buffer(data)) as audio:
            frames = audio.frames
            if frames == _UNKNOWN_FRAMES:
                frames, notes = _count_frames(data), [_UNKNOWN_LENGTH]
            values = _samples(audio, frames)
            rate, subtype, coding = float(audio.samplerate), audio.subtype, audio.subtype_info
    except soundfile.LibsndfileError as error:
        reason = error.error_string.removeprefix("Error : ").strip(" .")
        raise InputError(
            f"The audio is damaged, cut short or in an unknown coding ({reason}). "
            "Export it again as PCM WAV or FLAC."
        ) from error
    if not subtype.startswith(_LOSSLESS):
        notes.append(f"The audio has lossy coding ({coding}), which alters its distribution.")
    return Recording(
        channels=tuple(Channel(f"ch{n}", row, rate) for n, row in enumerate(values, start=1)),
        notes=tuple(notes),
        format="WAV" if is_wav else "FLAC",
    )


def _count_frames(data: bytes) -> int:
    """The length of FLAC that was written to a pipe, found without keeping its samples."""
    frames = 0
    with _Decoder(_Buffer(data)) as audio:
        while decoded := len(audio.read(_BLOCK_VALUES // audio.channels, "int16")):
            frames += decoded
            check_value_count(frames * audio.channels)
    return frames


def _samples(audio: soundfile.SoundFile, frames: int) -> Floats:
    """One row for each channel, filled in blocks so that there is never a second copy."""
    check_value_count(frames * audio.channels)
    values = np.empty((audio.channels, frames))
    step = _BLOCK_VALUES // audio.channels
    for start in range(0, frames, step):
        wanted = min(step, frames - start)
        block = audio.read(wanted, always_2d=True)
        if len(block) < wanted:
            raise cut_short(f"{frames:,} samples", f"{start + len(block):,}")
        values[:, start : start + wanted] = block.T
    return values


def _with_checked_length(data: bytes) -> tuple[bytes, list[str]]:
    """Refuse a cut WAV file, which the library reads in silence, and mend an unclosed one."""
    order = ">" if data.startswith(b"RIFX") else "<"
    start, size = _data_chunk(data, order)
    if data.startswith(b"RF64") and data[12:16] == b"ds64":
        (size,) = struct.unpack_from("<Q", data, 28)
    present = len(data) - start
    (riff_size,) = struct.unpack_from(f"{order}I", data, 4)
    never_closed = size == 0 and present > 0 and riff_size + 8 != len(data)
    if data.startswith(b"RIF") and (never_closed or any(size in r for r in _STREAMING_SIZES)):
        mended = bytearray(data)
        struct.pack_into(f"{order}I", mended, 4, len(data) - 8)
        struct.pack_into(f"{order}I", mended, start - 4, present)
        return bytes(mended), [_UNKNOWN_LENGTH]
    if size > present:
        raise cut_short(f"{size:,} bytes of audio", f"{present:,}")
    # A recorder that loses power leaves the size that it last wrote.
    if not _TRAILER.match(data, start + size):
        return data, [surplus_note(present - size, "samples")]
    return data, []


def _data_chunk(data: bytes, order: str) -> tuple[int, int]:
    """Where the samples start, and how many bytes of them the header promises."""
    offset = 12
    while offset + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}4sI", data, offset)
        if kind == b"data":
            return offset + 8, size
        if not any(kind):
            break
        offset += 8 + size
        # Chunks of odd size are padded, though not by every program.
        if size % 2 and data[offset : offset + 4] not in (b"data", b"fmt "):
            offset += 1
    raise damaged("its audio data can't be found")
