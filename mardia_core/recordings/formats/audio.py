"""WAV, Wave64, AIFF, FLAC, Ogg and MP3. Samples are scaled so that full scale is ±1."""

import io

import numpy as np
import soundfile

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.recordings.detect import without_id3
from mardia_core.recordings.formats import wav_sizes
from mardia_core.recordings.formats.audio_streams import UNFINISHED, streams_of
from mardia_core.recordings.guards import check_value_count, cut_short
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.text import count, warn

_BLOCK_VALUES = 2**20
_LOSSLESS = ("PCM", "FLOAT", "DOUBLE")
_NAMES = {"WAVEX": "WAV", "RF64": "WAV", "W64": "Wave64", "OGG": "Ogg"}
_UNKNOWN_FRAMES = 2**63 - 1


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
    streams = streams_of(data, notes)
    try:
        with _Decoder(_Buffer(streams[0])) as audio:
            if audio.frames == _UNKNOWN_FRAMES and not notes:
                notes.append(wav_sizes.UNKNOWN_LENGTH)
            rate, lossy = float(audio.samplerate), not audio.subtype.startswith(_LOSSLESS)
            name, coding = _NAMES.get(audio.format, audio.format), audio.subtype_info
            values, joined = _samples(streams, audio.samplerate, audio.channels)
    except soundfile.LibsndfileError as error:
        reason = error.error_string.removeprefix("Error : ").strip(" .")
        raise InputError(
            f"The audio is damaged, cut short or in an unknown coding ({reason}). "
            "Export it again as PCM WAV or FLAC."
        ) from error
    if joined > 1:
        notes.append(f"Joined {joined:,} streams end to end; each joint may be a jump.")
    if left_out := len(streams) - joined:
        warn(
            notes,
            f"Left out {count(left_out, 'stream')} at the end, where the sample rate or the "
            "number of channels changes. Save each stream as a file of its own.",
        )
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
            return [UNFINISHED]
        size = (
            len(data) - len(last_page) + 27 + last_page[26] + sum(last_page[27:][: last_page[26]])
        )
    if size > len(data) and not wav_sizes.is_placeholder(size):
        raise cut_short(f"{size:,} bytes", f"{len(data):,}")
    return []


def _samples(streams: list[bytes], rate: int, channels: int) -> tuple[Floats, int]:
    """One row for each channel, and how many streams come before one of another kind."""
    blocks, frames, joined = [np.empty((0, channels))], 0, 0
    for stream in streams:
        with _Decoder(_Buffer(stream)) as audio:
            if (audio.samplerate, audio.channels) != (rate, channels):
                break
            is_stated = audio.frames != _UNKNOWN_FRAMES and audio.format not in ("MP3", "OGG")
            check_value_count(audio.frames * channels if is_stated else 0)
            while len(block := audio.read(_BLOCK_VALUES // channels, always_2d=True)):
                blocks.append(block)
                frames += len(block)
                check_value_count(frames * channels)
            if is_stated and frames < audio.frames:
                raise cut_short(f"{audio.frames:,} samples", f"{frames:,}")
        joined += 1
    return np.concatenate(blocks, out=np.empty((channels, frames)).T).T, joined
