from datetime import datetime

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import edf, names_of, noise, notes_of, patched

SIGNALS = {"EEG Cz": (noise(60), 20), "Resp": (noise(12, seed=1), 4), "Status": (np.ones(60), 20)}
PLAIN = edf(SIGNALS)


@pytest.mark.parametrize("bdf", [False, True])
def test_mixed_rates_agree_with_another_reader(bdf):
    data = edf(SIGNALS, bdf=bdf, annotated=True)
    recording = read_recording(data)
    expected = (edfio.read_bdf if bdf else edfio.read_edf)(data).signals
    assert recording.format == ("BDF+" if bdf else "EDF+")
    assert recording.start_time == datetime(2020, 3, 4, 5, 6, 7)
    assert names_of(recording) == list(SIGNALS)
    assert [channel.auxiliary for channel in recording.channels] == [False, False, True]
    for channel, signal in zip(recording.channels, expected, strict=True):
        assert_allclose(channel.values, signal.data, atol=1e-12)
        assert (channel.sample_rate, channel.unit) == (signal.sampling_frequency, "uV")


def test_a_trigger_channel_can_be_kept_as_a_signal():
    assert not read_recording(PLAIN, signal_columns=["Status"]).channels[2].auxiliary


def test_a_discontinuous_file_gets_its_gaps():
    data = edf(SIGNALS, annotated=True)
    broken = data.replace(b"EDF+C", b"EDF+D").replace(b"+2\x14\x14", b"+5\x14\x14")
    recording = read_recording(broken)
    for channel, whole in zip(recording.channels, read_recording(data).channels, strict=True):
        rate = int(whole.sample_rate)
        assert_array_equal(channel.values, np.insert(whole.values, 2 * rate, [np.nan] * 3 * rate))
    assert "1 gap" in notes_of(recording)
    assert read_recording(broken, keep_rows=True).channels[0].values.size == 60


def test_records_of_no_duration_are_samples_at_their_onsets():
    data = edf({"RR": (noise(5), 1)}, annotated=True)
    broken = (
        patched(data, 244, b"0").replace(b"EDF+C", b"EDF+D").replace(b"+4\x14\x14", b"+8\x14\x14")
    )
    recording = read_recording(broken)
    assert_array_equal(recording.channels[0].values, read_recording(data).channels[0].values)
    assert (recording.channels[0].sample_rate, recording.uneven) == (0.5, True)


def test_an_unknown_record_count_is_taken_from_the_size():
    recording = read_recording(patched(PLAIN, 236, b"-1      ")[:-3])
    assert recording.channels[0].values.size == 40
    assert "2 whole data records" in notes_of(recording)


def test_fewer_records_than_promised_are_refused_and_more_are_noted():
    with pytest.raises(InputError, match="promises 3 data records, but it holds 2"):
        read_recording(PLAIN[:-1])
    assert "Left out 88 bytes" in notes_of(read_recording(patched(PLAIN, 236, b"2")))


def test_headers_that_bend_the_standard_are_read():
    data = patched(PLAIN, 168, b" " * 16).replace(b"uV      ", b"\xb5V\0\0\0\0\0\0")
    recording = read_recording(patched(data, 244, b"0,1     "))
    assert recording.start_time is None
    assert (recording.channels[0].unit, recording.channels[0].sample_rate) == ("µV", 200)


def test_a_signal_without_a_scale_keeps_its_counts():
    recording = read_recording(PLAIN.replace(b"-8      ", b"9       ", 1))
    assert_array_equal(recording.channels[0].values, edfio.read_edf(PLAIN).signals[0].digital)
    assert recording.channels[0].unit == ""
    assert "raw counts" in notes_of(recording)
