"""WAV, Wave64, AIFF, FLAC, Ogg and MP3. Samples are scaled so that full scale is ±1."""

import io
import re
import struct

import numpy as np
import soundfile

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.detect import mp3_frame_size, without_id3
from mardia_core.recordings.formats import wav_sizes
from mardia_core.recordings.guards import check_value_count, cut_short
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions

_BLOCK_VALUES = 2**20
_LOSSLESS = ("PCM", "FLOAT", "DOUBLE")
_NAMES = {"WAVEX": "WAV", "RF64": "WAV", "W64": "Wave64", "OGG": "Ogg"}
_UNKNOWN_FRAMES = 2**63 - 1
_MP3_INDEX = re.compile(rb"\xff.{12,37}(Xing|Info)", re.S)
_UNFINISHED = "The stream was cut short or never closed; it is read as far as it goes."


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
    data = without_id3(data)
    is_wav = data[8:12] == b"WAVE"
    data, notes = wav_sizes.with_true_sizes(data) if is_wav else (data, _check_header(data))
    index = _mp3_index(data)
    data = index + data if index else data
    try:
        with _Decoder(_Buffer(data)) as audio:
            frames = audio.frames
            if frames == _UNKNOWN_FRAMES:
                frames, notes = _count_frames(data), notes or [wav_sizes.UNKNOWN_LENGTH]
            elif audio.format in ("MP3", "OGG"):
                frames = _count_frames(data)
                is_cut = frames < audio.frames and not index and _MP3_INDEX.match(data)
                notes = [_UNFINISHED] if is_cut else notes
            values = _samples(audio, frames)
            rate, lossy = float(audio.samplerate), not audio.subtype.startswith(_LOSSLESS)
            name, coding = _NAMES.get(audio.format, audio.format), audio.subtype_info
    except soundfile.LibsndfileError as error:
        reason = error.error_string.removeprefix("Error : ").strip(" .")
        raise InputError(
            f"The audio is damaged, cut short or in an unknown coding ({reason}). "
            "Export it again as PCM WAV or FLAC."
        ) from error
    if lossy:
        notes.append(
            f"The audio has lossy coding ({coding}), which changes its statistics. "
            "Test an uncompressed original if there is one."
        )
    return Recording(
        channels=tuple(Channel(f"ch{n}", row, rate) for n, row in enumerate(values, start=1)),
        notes=tuple(notes),
        format=name,
        undated_start=wav_sizes.broadcast_start(data, rate) if is_wav else None,
        lossy=lossy,
    )


def _check_header(data: bytes) -> list[str]:
    """The library reads a cut file in silence, and doesn't say which coding it lacks."""
    size = 0
    if data.startswith(b"fLaC"):
        bits = (int.from_bytes(data[20:22]) >> 4 & 31) + 1
        if bits not in (8, 16, 24) and len(data) > 42:
            raise InputError(f"{bits}-bit FLAC can't be decoded. Convert it to 24- or 32-bit WAV.")
    elif data.startswith(b"FORM"):
        size = int.from_bytes(data[4:8]) + 8
    elif data.startswith(b"riff"):
        size = int.from_bytes(data[16:24], "little")
    elif data.startswith(b"OggS"):
        last_page = data[data.rfind(b"OggS\0") :]
        if len(last_page) < 27 or not last_page[5] & 4:
            return [_UNFINISHED]
        size = (
            len(data) - len(last_page) + 27 + last_page[26] + sum(last_page[27:][: last_page[26]])
        )
    if size > len(data) and not wav_sizes.is_placeholder(size):
        raise cut_short(f"{size:,} bytes", f"{len(data):,}")
    return []


def _mp3_index(data: bytes) -> bytes:
    """A Xing frame that overstates the length, for an MP3 of varying bit rate that lacks one.

    Otherwise the library stops at a length that it guesses from the first frame.
    """
    offset, bit_rates = 0, set()
    while offset < 2**20 and (size := mp3_frame_size(data[offset : offset + 3])):
        bit_rates.add(data[offset + 2] >> 4)
        offset += size
    if len(bit_rates) < 2 or _MP3_INDEX.match(data):
        return b""
    head = bytes([0xFF, data[1] | 1, 0x90 | data[2] & 0x0C, data[3]])
    is_mpeg1, is_mono = data[1] & 8 > 0, data[3] >> 6 == 3
    side_information = bytes(((17, 9), (32, 17))[is_mpeg1][is_mono])
    index = head + side_information + b"Xing" + struct.pack(">2I", 1, len(data))
    return index.ljust(mp3_frame_size(head), b"\0")


def _count_frames(data: bytes) -> int:
    """The length of the audio, found without keeping its samples."""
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
