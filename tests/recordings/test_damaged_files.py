"""Whatever happens to a file, reading it gives a sound recording or an InputError."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import names_of, one_of_each

FILES = one_of_each()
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
    assert read_or_refuse(FILES[kind][:length]) is None or kind in SEQUENCES


@pytest.mark.parametrize("kind", FILES)
@given(data=st.data())
def test_changed_bytes_raise_nothing_but_input_error(kind, data):
    content = bytearray(FILES[kind])
    places = st.integers(0, min(len(content), 700) - 1) | st.integers(0, len(content) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=6)):
        content[place] = byte
    read_or_refuse(content)
