import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.detect import mp3_frame_size
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    audio,
    counts,
    matrix_of,
    names_of,
    noise,
    notes_of,
    patched,
)

SAMPLES = counts(5000, 3).astype(np.int16)
SCALED = SAMPLES / 32768


@pytest.mark.parametrize(
    "data",
    [
        audio(SAMPLES),
        audio(SAMPLES, endian="BIG"),
        audio(SAMPLES, container="WAVEX", subtype="PCM_24"),
        audio(SAMPLES, container="RF64"),
        audio(SCALED, subtype="FLOAT"),
        audio(SAMPLES, container="FLAC"),
        b"ID3\x04\0\0\0\0\x01\x00" + bytes(128) + audio(SAMPLES, container="FLAC"),
        b"ID3\x03\0\0\0\0\0\x0a" + bytes(10) + audio(SAMPLES),
        audio(SAMPLES, container="AIFF"),
        audio(SAMPLES, container="AIFF", endian="LITTLE"),
        audio(SAMPLES, container="W64"),
    ],
    ids=lambda data: data[:4].hex(),
)
def test_audio_is_scaled_to_full_scale(data):
    recording = read_recording(data)
    assert_array_equal(matrix_of(recording), SCALED)
    assert names_of(recording) == ["ch1", "ch2", "ch3"]
    assert recording.channels[0].sample_rate == 8000
    assert recording.notes == ()


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_that_was_never_closed_is_read_to_its_end(size):
    field = struct.pack("<I", size)
    recording = read_recording(patched(patched(audio(SAMPLES), 4, field), 40, field))
    assert_array_equal(matrix_of(recording), SCALED)
    assert "read to the end" in notes_of(recording)


@pytest.mark.parametrize(
    "tags", [b"", b"LIST\4\0\0\0INFO", b"cue \1\0\0\0a\0id3 \2\0\0\0ab", b"TAG".ljust(128)]
)
@pytest.mark.parametrize(
    "data",
    [
        patched(audio(SAMPLES), 40, struct.pack("<I", 0x7FFF0000)),
        patched(audio(SAMPLES), 40, bytes(4)),
        patched(audio(SAMPLES, container="RF64"), 20, bytes(24)),
        patched(audio(SAMPLES, container="RF64"), 20, b"\xff" * 24),
    ],
    ids=["piped", "only the total is filled in", "rf64 of zeros", "rf64 of ones"],
)
def test_tags_after_audio_of_unknown_length_are_not_samples(data, tags):
    assert_array_equal(matrix_of(read_recording(data + tags)), SCALED)


@pytest.mark.parametrize(("total", "size"), [(36, 44), (44, 44), (80, 44), (36, 36), (36, 8)])
def test_sizes_that_count_the_header_among_the_samples(total, size):
    data = patched(audio(SAMPLES), 4, struct.pack("<I", SAMPLES.nbytes + total))
    recording = read_recording(patched(data, 40, struct.pack("<I", SAMPLES.nbytes + size)))
    assert_array_equal(matrix_of(recording), SCALED)
    assert "overstates" in notes_of(recording)


def test_the_tracks_of_a_field_recorder_are_aligned():
    def track(column, first):
        data = audio(SAMPLES[:, column])
        broadcast = b"bext" + struct.pack("<I338xQ256x", 602, 8000 * 3600 + first)
        return data[:4] + struct.pack("<I", len(data) + 602) + data[8:36] + broadcast + data[36:]

    late = read_recording([track(0, 0), track(1, 100)]).channels[1].values
    assert_array_equal(late, [*[np.nan] * 100, *SCALED[:, 1]])


def test_samples_past_the_stated_size_are_noted_but_tags_are_not():
    stale = patched(audio(SAMPLES), 40, struct.pack("<I", 6000))
    assert "Left out 24,000 bytes" in notes_of(read_recording(stale))
    assert read_recording(audio(SAMPLES) + b"LIST\4\0\0\0INFO").notes == ()


def test_flac_of_unknown_length_is_read_to_its_end():
    recording = read_recording(patched(audio(SAMPLES, container="FLAC"), 22, bytes(4)))
    assert_array_equal(matrix_of(recording), SCALED)
    assert "read to the end" in notes_of(recording)


@pytest.mark.parametrize("container", ["WAV", "RF64", "FLAC", "AIFF", "W64"])
def test_cut_audio_is_refused(container):
    with pytest.raises(InputError, match="cut short"):
        read_recording(audio(SAMPLES, container=container)[:-600])


@pytest.mark.parametrize(("rate", "channels"), [(44100, 2), (44100, 1), (16000, 2), (8000, 1)])
def test_an_mp3_without_an_index_is_read_to_its_end(rate, channels):
    loud_then_silent = np.vstack([noise(3000, channels) / 8, np.zeros((30000, channels))])
    data = audio(loud_then_silent, rate, "MP3", "MPEG_LAYER_III")
    recording = read_recording(data[mp3_frame_size(data) :])
    assert 33000 <= recording.channels[0].values.size < 36000
    assert "cut short" not in notes_of(recording)


@pytest.mark.parametrize(("container", "subtype"), [("MP3", "MPEG_LAYER_III"), ("OGG", "VORBIS")])
def test_a_cut_stream_is_noted(container, subtype):
    data = audio(noise(90000) / 8, 44100, container, subtype)
    assert "cut short" in notes_of(read_recording(data[: len(data) // 2]))


def test_a_bit_depth_that_cannot_be_decoded_is_named():
    data = audio(SAMPLES[:, 0], container="FLAC")
    with pytest.raises(InputError, match="20-bit"):
        read_recording(patched(data, 20, b"\x01\x30"))


@pytest.mark.parametrize(
    ("container", "subtype", "name"),
    [
        ("WAV", "ULAW", "WAV"),
        ("OGG", "VORBIS", "Ogg"),
        ("OGG", "OPUS", "Ogg"),
        ("MP3", "MPEG_LAYER_III", "MP3"),
    ],
)
@pytest.mark.parametrize("rate", [8000, 24000, 48000])
def test_lossy_audio_is_close_and_is_noted(container, subtype, name, rate):
    tones = np.sin(np.outer(np.arange(9000), [0.05, 0.08])) / 2
    recording = read_recording(audio(tones, rate, container, subtype))
    assert (recording.format, recording.channels[0].sample_rate) == (name, rate)
    assert np.std(matrix_of(recording) - tones) < 0.03
    assert recording.lossy
    assert "lossy" in notes_of(recording)


STREAMS = [("MP3", "MPEG_LAYER_III"), ("OGG", "VORBIS"), ("OGG", "OPUS")]


@pytest.mark.parametrize("kind", STREAMS)
@given(lengths=st.lists(st.integers(2000, 6000), min_size=2, max_size=3))
@settings(max_examples=5)
def test_streams_end_to_end_are_joined(kind, lengths):
    streams = [audio(noise(length, 2, seed=length) / 8, 16000, *kind) for length in lengths]
    recording = read_recording(b"".join(streams))
    assert_array_equal(
        matrix_of(recording), np.vstack([matrix_of(read_recording(s)) for s in streams])
    )
    assert len(matrix_of(recording)) == sum(lengths)
    assert f"Joined {len(streams)} streams" in notes_of(recording)


@pytest.mark.parametrize("tags", [b"", b"TAG".ljust(128) + b"ID3\3\0\0\0\0\0\x0a" + bytes(10)])
def test_joined_mp3_files_with_tags_or_without_an_index(tags):
    indexed = audio(noise(9000) / 8, 44100, *STREAMS[0])
    streams = [indexed, indexed[mp3_frame_size(indexed) :], indexed]
    expected = np.vstack([matrix_of(read_recording(stream)) for stream in streams])
    assert_array_equal(matrix_of(read_recording(tags.join(streams))), expected)


@pytest.mark.parametrize("kind", STREAMS)
@pytest.mark.parametrize(("rate", "channels"), [(24000, 1), (16000, 2)])
def test_a_stream_of_another_layout_is_left_out_with_a_note(kind, rate, channels):
    data = audio(noise(4000) / 8, 16000, *kind) + audio(noise(5000, channels) / 8, rate, *kind)
    recording = read_recording(data)
    assert matrix_of(recording).shape == (4000, 1)
    assert "Left out 1 stream" in notes_of(recording)


def test_of_ogg_streams_that_play_at_once_the_first_is_read():
    first, second = (audio(noise(n) / 8, 16000, "OGG", "OPUS") for n in (4000, 5000))
    head, other = (data.index(b"OggS", 1) for data in (first, second))
    recording = read_recording(first[:head] + second[:other] + first[head:] + second[other:])
    assert matrix_of(recording).shape == (4000, 1)
    assert "play at once" in notes_of(recording)
