"""NWB, SNIRF and EEGLAB, which each state their axes, clock and unit."""

from datetime import timedelta

import numpy as np
import pynwb
import pytest
from eeglabio import epochs, raw
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    counts,
    matlab5,
    matlab73,
    matrix_of,
    names_of,
    noise,
    notes_of,
)
from tests.recordings.written_files import SESSION, nwb, snirf, written

X, Y = noise(2, 100)
ROWS = np.arange(100)


def series(name, values, **settings):
    return pynwb.TimeSeries(name=name, data=values, unit="volts", **settings)


def test_each_nwb_series_has_its_own_clock():
    slow = series("slow", Y, timestamps=7 + ROWS / 10)
    fast = series("fast", X, rate=1000.0, starting_time=2.5)
    data = nwb(fast, slow, series("twin", X, timestamps=slow))
    for part, names, rate, seconds in [
        ("acquisition/fast/data", ["fast"], 1000, 2.5),
        (None, ["slow", "twin"], 10, 7),
    ]:
        recording = read_recording(data, part=part)
        assert (names_of(recording), recording.channels[0].sample_rate) == (names, rate)
        assert recording.start_time == SESSION + timedelta(seconds=seconds)


def test_nwb_series_of_one_rate_are_aligned_by_their_starting_times():
    data = nwb(series("a", X, rate=10.0, starting_time=1.0), series("b", Y, rate=10.0))
    gap = [np.nan] * 10
    assert_array_equal(matrix_of(read_recording(data)).T, [[*gap, *X], [*Y, *gap]])


@pytest.mark.filterwarnings("ignore:.*second dimension")
def test_nwb_time_runs_down_the_rows_and_all_conversions_are_applied():
    stored, gains = counts(20, 30).astype("i2"), 1 + np.arange(30) / 4

    def record(file):
        device = file.create_device("probe")
        group = file.create_electrode_group("shank", "A shank", "cortex", device)
        for _ in gains:
            file.add_electrode(group=group, location="cortex")
        electrodes = file.create_electrode_table_region(list(range(30)), "All")
        scales = {"conversion": 0.5, "offset": 3.0, "channel_conversion": gains}
        file.add_acquisition(
            pynwb.ecephys.ElectricalSeries(
                name="raw", data=stored, electrodes=electrodes, rate=250.0, **scales
            )
        )

    recording = read_recording(nwb(amend=record))
    assert_allclose(matrix_of(recording), stored * gains / 2 + 3)
    assert (recording.channels[0].unit, recording.channels[0].sample_rate) == ("volts", 250)


@pytest.mark.parametrize(
    ("times", "tick"),
    [
        (2 + ROWS / 8, "s"),
        (2000 + 125 * ROWS[:, None], "ms"),
        ([2, 0.125], "s"),
        ([2000, 125], "ms"),
    ],
)
def test_snirf_blocks_have_their_own_times_and_named_channels(times, tick):
    data = snirf(noise(100, 12), times, TimeUnit=tick)
    recording = read_recording(data)
    assert_array_equal(matrix_of(recording), noise(100, 12))
    assert names_of(recording)[::11] == ["S1-D1 760", "S6-D1 850"]
    assert (recording.channels[0].sample_rate, recording.start_time) == (
        8,
        SESSION + timedelta(seconds=2),
    )
    (pulse,) = read_recording(data, part="nirs/aux1/dataTimeSeries").channels
    assert (pulse.name, pulse.sample_rate) == ("pulse", 1 if tick == "s" else 1000)


def test_snirf_without_a_date():
    unknown = dict.fromkeys(["MeasurementDate", "MeasurementTime"], "unknown")
    recording = read_recording(snirf(noise(100, 2), 2 + ROWS / 8, **unknown))
    assert (recording.channels[0].sample_rate, recording.start_time, recording.undated_start) == (
        8,
        None,
        2,
    )


@pytest.mark.parametrize(("channels", "points"), [(1, 100), (3, 100), (40, 30)])
def test_eeglab_states_the_names_the_axes_and_microvolts(channels, points):
    names, values = [f"E{n}" for n in range(channels)], noise(channels, points)
    recording = read_recording(written(lambda path: raw.export_set(path, values / 1e6, 250, names)))
    assert [(c.name, c.unit, c.sample_rate) for c in recording.channels] == [
        (n, "µV", 250) for n in names
    ]
    assert_allclose(matrix_of(recording).T, values, rtol=1e-6)


def test_eeglab_epochs_inside_one_file_are_parts():
    values, events = noise(3, 2, 50), np.array([[0, 0, 1], [50, 0, 1], [100, 0, 1]])
    data = written(
        lambda path: epochs.export_set(path, values / 1e6, 100, events, -0.1, 0.39, ["A", "B"])
    )
    recording = read_recording(data, part="data{3}")
    assert_allclose(matrix_of(recording).T, values[2], rtol=1e-6)
    assert (names_of(recording), recording.undated_start) == (["A", "B"], -0.1)


@pytest.mark.parametrize("writer", [matlab5, matlab73])
@pytest.mark.parametrize(("cut", "other"), [("boundary", "S 1"), (-99.0, 4.0)])
def test_eeglab_cuts_are_noted_and_its_milliseconds_are_not_taken_for_seconds(writer, cut, other):
    events = ((cut, 0.5), (other, 20.0), (cut, 40.5), (cut, 70.5))
    fields = {"data": X, "nbchan": 1.0, "srate": 250.0, "xmin": 2.0, "times": 2000 + 4.0 * ROWS}
    fields["event"] = tuple({"type": kind, "latency": at} for kind, at in events)
    recording = read_recording(writer({"EEG": fields}))
    assert [(channel.unit, channel.sample_rate) for channel in recording.channels] == [("µV", 250)]
    assert recording.undated_start == 2
    assert "mark 2 cuts" in notes_of(recording)
