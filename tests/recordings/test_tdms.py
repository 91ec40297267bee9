from datetime import UTC, datetime

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import counts, matrix_of, names_of, noise, notes_of, tdms

X, Y = noise(2, 100)
WAVEFORM = {"wf_increment": 1 / 25600, "wf_start_time": np.datetime64("2022-02-03T04:05:06")}


def test_segments_join_and_groups_are_parts():
    data = tdms(
        [
            ("Rig", "a", X[:60], WAVEFORM | {"unit_string": "g"}),
            ("Rig", "b", Y[:60], WAVEFORM | {"unit_string": "N"}),
            ("Slow", "heat", X[:20], {"wf_increment": 2.0}),
        ],
        [("Rig", "a", X[60:], {}), ("Rig", "b", Y[60:], {})],
    )
    recording = read_recording(data)
    assert (recording.format, names_of(recording)) == ("TDMS", ["a", "b"])
    assert_array_equal(matrix_of(recording).T, [X, Y])
    assert [(c.sample_rate, c.unit) for c in recording.channels] == [(25600, "g"), (25600, "N")]
    assert recording.start_time == datetime(2022, 2, 3, 4, 5, 6, tzinfo=UTC)
    assert read_recording(data, part="Slow.heat").channels[0].sample_rate == 0.5


def test_counts_are_scaled_as_the_file_says():
    scale = {"NI_Scaling_Status": "unscaled", "NI_Number_Of_Scales": 1, "unit_string": "V"}
    scale |= {"NI_Scale[0]_Scale_Type": "Linear", "NI_Scale[0]_Linear_Slope": 0.25}
    scale |= {"NI_Scale[0]_Linear_Y_Intercept": 3.0}
    (channel,) = read_recording(tdms([("Rig", "a", counts(50), scale)])).channels
    assert_allclose(channel.values, counts(50) / 4 + 3)
    assert channel.unit == "V"


def test_a_channel_of_times_outranks_the_default_step():
    times = np.datetime64("2022-01-01T00:00:00") + np.arange(100) * np.timedelta64(100, "ms")
    data = tdms([("Log", "Time", times, {}), ("Log", "x", X, {"wf_increment": 1.0})])
    assert [(c.name, c.sample_rate) for c in read_recording(data).channels] == [("x", 10)]


def test_a_file_that_was_not_closed_is_read_as_far_as_it_goes():
    recording = read_recording(tdms([("Rig", "a", X, WAVEFORM)])[:-80])
    assert_array_equal(recording.channels[0].values, X[:90])
    assert "never closed" in notes_of(recording)


def test_a_users_properties_neither_scale_the_samples_nor_outrank_the_waveform():
    remarks = {"Scale": 10.0, "Offset": 3.0, "Gain": 2.0, "NoData": X[0], "Sample Rate": 50.0}
    (channel,) = read_recording(
        tdms([("Rig", "a", X, {"Unit": "bar", "unit_string": "V"} | remarks | WAVEFORM)])
    ).channels
    assert_array_equal(channel.values, X)
    assert (channel.sample_rate, channel.unit) == (25600, "V")


def test_a_users_rate_serves_where_there_is_no_waveform():
    properties = {"Sample Rate": 2.5, "Sample Rate Unit": "kHz"}
    assert read_recording(tdms([("Rig", "a", X, properties)])).channels[0].sample_rate == 2500


def test_groups_of_one_length_keep_their_own_clocks():
    rows = np.arange(100)
    data = tdms(
        [("Fast", "Time", rows / 1000, {}), ("Fast", "x", X, {})],
        [("Slow", "Time", rows / 10, {}), ("Slow", "x", Y, {})],
        [("Wave", "x", Y, WAVEFORM)],
    )
    parts = (None, "Slow.x", "Wave.x")
    assert [read_recording(data, part=p).channels[0].sample_rate for p in parts] == [
        1000,
        10,
        25600,
    ]
