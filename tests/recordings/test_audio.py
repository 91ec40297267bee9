import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import audio, counts, matrix_of, names_of, notes_of, patched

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
    ],
    ids=["wav", "big-endian", "extensible", "rf64", "float", "flac", "tagged flac"],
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


def test_samples_past_the_stated_size_are_noted_but_tags_are_not():
    stale = patched(audio(SAMPLES), 40, struct.pack("<I", 6000))
    assert "Left out 24,000 bytes" in notes_of(read_recording(stale))
    assert read_recording(audio(SAMPLES) + b"LIST\4\0\0\0INFO").notes == ()


def test_flac_of_unknown_length_is_read_to_its_end():
    recording = read_recording(patched(audio(SAMPLES, container="FLAC"), 22, bytes(4)))
    assert_array_equal(matrix_of(recording), SCALED)
    assert "read to the end" in notes_of(recording)


@pytest.mark.parametrize("container", ["WAV", "RF64", "FLAC"])
def test_cut_audio_is_refused(container):
    with pytest.raises(InputError, match="cut short"):
        read_recording(audio(SAMPLES, container=container)[:-600])


def test_lossy_coding_is_noted():
    assert "lossy" in notes_of(read_recording(audio(SAMPLES, subtype="ULAW")))
