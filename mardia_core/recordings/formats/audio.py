"""WAV, Wave64, AIFF, FLAC, Ogg and MP3. Samples are scaled so that full scale is ±1."""

import io
from itertools import accumulate, pairwise, takewhile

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
from mardia_core.recordings.phrases import Doubt
from mardia_core.text import count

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
    first, *others = streams_of(data, notes)
    try:
        with _Decoder(_Buffer(first)) as audio:
            if audio.frames == _UNKNOWN_FRAMES and not notes:
                notes.append(wav_sizes.UNKNOWN_LENGTH)
            rate, lossy = float(audio.samplerate), not audio.subtype.startswith(_LOSSLESS)
            name, coding = _NAMES.get(audio.format, audio.format), audio.subtype_info
        alike = list(takewhile(lambda stream: _layout(stream) == _layout(first), others))
        values = _samples([first, *alike])
    except soundfile.LibsndfileError as error:
        reason = error.error_string.removeprefix("Error : ").strip(" .")
        raise InputError(
            f"The audio is damaged, cut short or in an unknown coding ({reason}). "
            "Export it again as PCM WAV or FLAC."
        ) from error
    if alike:
        notes.append(f"Joined {len(alike) + 1:,} streams end to end; each joint may be a jump.")
    if left_out := len(others) - len(alike):
        notes.append(
            Doubt(
                f"Left out {count(left_out, 'stream')} at the end, where the sample rate or the "
                "number of channels changes. Save each stream as a file of its own."
            )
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


def _layout(stream: bytes) -> tuple[int, int]:
    with _Decoder(_Buffer(stream)) as audio:
        return audio.samplerate, audio.channels


def _length(stream: bytes, earlier: int) -> int:
    """The stated length if that is reliable, or else one found without keeping the samples."""
    with _Decoder(_Buffer(stream)) as audio:
        is_stated = audio.frames != _UNKNOWN_FRAMES and audio.format not in ("MP3", "OGG")
        frames, step = audio.frames if is_stated else 0, _BLOCK_VALUES // audio.channels
        while True:
            check_value_count((earlier + frames) * audio.channels)
            if is_stated or not (decoded := len(audio.read(step, "int16"))):
                return frames
            frames += decoded


def _samples(streams: list[bytes]) -> Floats:
    """One row for each channel, filled in blocks so that there is never a second copy."""
    edges = list(accumulate(streams, lambda end, stream: end + _length(stream, end), initial=0))
    values = np.empty((_layout(streams[0])[1], edges[-1]))
    step = _BLOCK_VALUES // len(values)
    for stream, (first, end) in zip(streams, pairwise(edges), strict=True):
        with _Decoder(_Buffer(stream)) as audio:
            for start in range(first, end, step):
                wanted = min(step, end - start)
                block = audio.read(wanted, always_2d=True)
                if len(block) < wanted:
                    raise cut_short(f"{end:,} samples", f"{start + len(block):,}")
                values[:, start : start + wanted] = block.T
    return values
