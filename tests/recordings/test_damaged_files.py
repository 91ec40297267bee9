"""Whatever happens to a file, reading it gives a sound recording or an InputError."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.guards import reader_fault
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import names_of, one_of_each, patched
from tests.recordings.written_files import one_of_each_kind

FILES = one_of_each() | one_of_each_kind()
# These have no table of contents, so a cut between two of their items leaves a whole file.
SEQUENCES = ("matlab4", "miniseed2", "miniseed3", "tdms", "ogg", "mp3")


def read_or_refuse(data):
    try:
        recording = read_recording(data, "upload")
    except InputError as error:
        message = str(error)
    else:
        assert len(set(names_of(recording))) == len(recording.channels) > 0
        for channel in recording.channels:
            assert (channel.values.dtype, channel.values.ndim) == (np.float64, 1)
            assert not np.isinf(channel.values).any()
            assert channel.sample_rate is None or 0 < channel.sample_rate < np.inf
        return recording
    assert message.startswith("upload: ")
    return None


@pytest.mark.parametrize("kind", FILES)
def test_the_undamaged_files_are_read(kind):
    assert read_or_refuse(FILES[kind])


@pytest.mark.parametrize("kind", FILES)
@given(data=st.data())
def test_a_cut_file_is_refused(kind, data):
    length = data.draw(st.integers(0, len(FILES[kind]) - 1))
    recording = read_or_refuse(FILES[kind][:length])
    # Cut to just the size that it states, a WAV file is like one whose size counts the header.
    is_told = recording and any("overstates the audio's length" in n for n in recording.notes)
    assert recording is None or is_told or kind in SEQUENCES


@pytest.mark.parametrize("kind", FILES)
@given(data=st.data())
def test_changed_bytes_raise_nothing_but_input_error(kind, data):
    content = bytearray(FILES[kind])
    places = st.integers(0, min(len(content), 700) - 1) | st.integers(0, len(content) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=6)):
        content[place] = byte
    read_or_refuse(content)


@pytest.mark.parametrize("failure", [TypeError("no such operand"), NotImplementedError("later")])
def test_a_fault_of_the_reader_is_not_called_damage(failure, monkeypatch):
    def fail(*arguments):
        raise failure

    monkeypatch.setattr("mardia_core.recordings.formats.sac.distinct_names", fail)
    with pytest.raises(pytest.fail.Exception, match=str(failure)):
        read_or_refuse(FILES["sac"])
    monkeypatch.setattr(guards, "reader_fault", reader_fault)
    with pytest.raises(InputError, match="may be sound, but Mardia Lab failed") as refusal:
        read_recording(FILES["sac"])
    assert "damaged" not in str(refusal.value)


def test_a_feature_that_a_decoder_lacks_is_not_called_damage():
    future_version = patched(FILES["zip"], FILES["zip"].index(b"PK\1\2") + 6, b"\x63")
    with pytest.raises(InputError, match="uses a feature that can't be decoded"):
        read_recording(future_version)


@pytest.mark.parametrize("kind", ["gz", "zip", "npz", "parquet"])
def test_a_decoders_refusal_is_called_damage(kind):
    with pytest.raises(InputError, match=r"damaged or cut short\. Copy"):
        read_recording(FILES[kind][:-40])
