import struct
from functools import partial

import h5py
import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matlab5, matlab73, matrix_of, names_of, noise, notes_of

X = noise(100, 3)
TIMES = np.arange(100) / 250


@pytest.fixture(params=[matlab5, partial(matlab5, do_compression=True), matlab73], ids="567")
def read(request):
    return lambda variables, **options: read_recording(request.param(variables), **options)


def rates_of(recording):
    return [channel.sample_rate for channel in recording.channels]


def test_trials_in_a_cell_with_decoys_around(read):
    data = {
        "trial": [X.T, X.T + 1],
        "time": [TIMES, TIMES + 9],
        "label": ["Cz", "Pz", "Öz"],
        "hdr": {"Fs": 1000.0, "chanunit": ["uV", "uV", "mV"], "mixing": noise(60, 60)},
        "fsample": 250.0,
    }
    recording = read({"data": data})
    assert_array_equal(matrix_of(recording), X)
    assert names_of(recording) == ["Cz", "Pz", "Öz"]
    assert [channel.unit for channel in recording.channels] == ["uV", "uV", "mV"]
    assert rates_of(recording) == [250] * 3
    assert recording.part == "data.trial{1}"
    assert "data.trial{2}" in recording.parts
    assert_array_equal(matrix_of(read({"data": data}, part="data.trial{2}")), X + 1)


def test_names_from_a_struct_array_and_times_in_another_unit(read):
    places = tuple({"labels": name, "theta": 1.0} for name in "ABC")
    recording = read({"EEG": {"data": X.T, "srate": 250, "times": 1000 * TIMES, "locs": places}})
    assert names_of(recording) == ["A", "B", "C"]
    assert rates_of(recording) == [250] * 3


def test_vectors_of_one_length_are_channels_and_times_give_the_rate(read):
    variables = {"DE_time": X[:, 0], "FE_time": X[:, 1], "t": TIMES, "window": noise(32)}
    recording = read(variables)
    assert names_of(recording) == ["DE_time", "FE_time"]
    assert_array_equal(matrix_of(recording), X[:, :2])
    assert rates_of(recording) == [250, 250]
    alone = read(variables, part="FE_time")
    assert (names_of(alone), rates_of(alone)) == (["FE_time"], [250])


def test_channels_that_each_have_a_struct(read):
    recording = read(
        {
            f"Ch{n}": {"title": title, "interval": 0.004, "units": "mV", "values": X[:, n]}
            for n, title in enumerate(["EMG", "ECG"])
        }
    )
    assert [(c.name, c.unit, c.sample_rate) for c in recording.channels] == [
        ("EMG", "mV", 250),
        ("ECG", "mV", 250),
    ]


@pytest.mark.parametrize(
    ("fields", "rate"),
    [
        ({"sr": 48828.0, "rate": 25.0}, 48828),
        ({"samplingFrequency_kHz": 12.0}, 12000),
        ({"Fs": 8192.0}, 8192),
        ({"dt": 0.002}, 500),
        ({"dT": 0.002}, 500),
        ({"isi": 0.5, "isi_units": "ms"}, 2000),
        ({"fs_eeg": 100.0, "fs_emg": 2000.0}, 100),
        ({"fs_a": 100.0, "fs_b": 2000.0}, None),
        ({"rpm": 1797.0, "heart_rate": 60.0, "orig_fs": 500.0}, None),
    ],
)
def test_the_rate_is_found_by_kind_of_field(read, fields, rate):
    assert rates_of(read({"eeg": X[:, 0], **fields})) == [rate]


def test_epochs_are_refused_and_their_settings_are_not_read_instead(read):
    with pytest.raises(InputError, match="3 dimensions"):
        read({"data": noise(20, 100, 5), "times": TIMES, "weights": noise(20, 20)})


def test_the_labels_of_trials_are_not_read_in_place_of_them(read):
    with pytest.raises(InputError, match=r"3 dimensions \(80 × 3 × 50\).*another array: y"):
        read({"X": noise(80, 3, 50), "y": np.sign(noise(80)), "Fs": 250.0})


def test_trials_of_one_channel_are_not_simultaneous_but_channels_of_one_trial_are(read):
    trials = read({"data": {"trial": list(X.T), "time": [TIMES] * 3, "label": ["Cz"]}})
    assert (names_of(trials), trials.part) == (["Cz"], "data.trial{1}")
    assert_array_equal(matrix_of(read({"trial": {"emg": list(X.T)}})), X)


def test_sensor_definitions_give_neither_the_samples_nor_their_unit(read):
    sensors = {"tra": noise(60, 400), "chanunit": ["V"] * 3}
    recording = read({"data": {"trial": [X.T], "elec": sensors}})
    assert_array_equal(matrix_of(recording), X)
    assert {channel.unit for channel in recording.channels} == {""}
    with pytest.raises(InputError, match="3 dimensions"):
        read({"data": {"trial": noise(20, 3, 100), "elec": sensors}})


@pytest.mark.parametrize(
    ("fields", "unit"),
    [
        ({"gain": 0.195}, ""),
        ({"scaleFactor": np.array([2.0, 2.0, 4.0])}, ""),
        ({"header": {"bitVolts": 0.195}}, ""),
        ({"gain": 1.0, "time_scale": 0.001}, "uV"),
    ],
)
def test_no_unit_is_claimed_beside_a_gain(read, fields, unit):
    recording = read({"data": X, "units": "uV", **fields})
    assert_array_equal(matrix_of(recording), X)
    assert {channel.unit for channel in recording.channels} == {unit}
    assert ("is not applied" in notes_of(recording)) == (not unit)


def test_the_fields_of_another_signal_are_not_borrowed(read):
    other = {"x": noise(200, 3), "fs": 500.0, "labels": list("abc"), "gain": 2.0}
    recording = read({"a": other, "b": {"x": X, "units": "mV"}}, part="b.x")
    first = recording.channels[0]
    assert (first.name, first.sample_rate, first.unit) == ("ch1", None, "mV")
    variables = {"ecg": noise(200), "fs_ecg": 500.0, "resp": X[:, 0]}
    assert [rates_of(read(variables, part=name)) for name in ("ecg", "resp")] == [[500], [None]]
    assert rates_of(read({"info": {"fs": 500.0}, "b": {"x": X[:, 0]}})) == [500]


def test_one_unit_for_all_columns_does_not_hide_the_time(read):
    recording = read({"data": np.c_[TIMES, X], "labels": ["time", *"abc"], "units": "mV"})
    assert (names_of(recording), rates_of(recording)) == (["a", "b", "c"], [250] * 3)


def test_vectors_with_times_of_their_own(read):
    variables = {"ecg": X[:, 0], "t_ecg": TIMES, "resp": X[:, 1], "t_resp": 10 * TIMES}
    assert '"t_resp" run at another rate' in notes_of(read(variables))
    assert rates_of(read(variables, part="resp")) == [25]


@pytest.mark.parametrize("signal", [X[:, :1], X])
def test_times_are_in_the_unit_stated_beside_them(read, signal):
    assert rates_of(read({"x": signal, "time": 1000 * TIMES, "time_units": "ms"}))[0] == 250


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"EEG": {"data": "s01.fdt", "times": TIMES, "icawinv": noise(20, 20)}}, r"\.fdt"),
        ({"data": X.ravel(), "datastart": np.r_[1, 151], "dataend": np.r_[150, 300]}, "LabChart"),
    ],
)
def test_layouts_that_would_be_misread_are_refused(read, variables, cause):
    with pytest.raises(InputError, match=cause):
        read(variables)


def test_a_part_that_is_not_there_lists_those_that_are(read):
    with pytest.raises(InputError, match="Choose one of: x"):
        read({"x": X}, part="y")


@pytest.mark.parametrize("version", "45")
def test_text_matrices_integers_and_sparse_arrays(version):
    values = (100 * X).astype(np.int16)
    labels, sparse = np.array(["a", "bb", "ccc"]), scipy.sparse.eye(500).tocsc()
    data = matlab5({"x": values, "labels": labels, "s": sparse, "Fs": 8.0}, format=version)
    recording = read_recording(data)
    assert_array_equal(matrix_of(recording), values)
    assert (names_of(recording), rates_of(recording)) == (["a", "bb", "ccc"], [8] * 3)
    assert "Left out s:" in notes_of(recording)


def test_big_endian_with_doubles_stored_as_short_integers():
    array = struct.pack(">8I", 6, 8, 6, 0, 5, 8, 4, 1) + struct.pack(">HH4s", 1, 1, b"x")
    array += struct.pack(">II4h", 3, 8, 3, -1, 400, 1)
    data = b"MATLAB".ljust(124) + b"\x01\0MI" + struct.pack(">II", 14, len(array)) + array
    assert_array_equal(read_recording(data).channels[0].values, [3, -1, 400, 1])


def test_hdf5_never_reaches_into_another_file(tmp_path):
    raw, other = tmp_path / "raw", tmp_path / "other.mat"
    raw.write_bytes(X.tobytes())
    other.write_bytes(matlab73({"x": X}))

    def link(file):
        file["x"] = h5py.ExternalLink(other, "x")

    def store(file):
        file.create_dataset("x", (300,), "f8", external=[(raw, 0, X.nbytes)])

    def map_onto(file):
        layout = h5py.VirtualLayout((3, 100), "f8")
        layout[:] = h5py.VirtualSource(other, "x", (3, 100))
        file.create_virtual_dataset("x", layout)

    for amend in (link, store, map_onto):
        with pytest.raises(InputError, match=r"no array of samples|another file"):
            read_recording(matlab73({}, amend))


def test_a_struct_that_holds_itself_ends():
    def loop(file):
        file["s/again"] = file["s"]

    assert_array_equal(matrix_of(read_recording(matlab73({"s": {"x": X}}, loop))), X)


def test_an_empty_array_of_impossible_size_is_damage():
    data = matlab5({"s": {"x": X, "empty": np.empty((0, 7, 7, 7))}})
    huge = data.replace(struct.pack("<3i", 7, 7, 7), struct.pack("<3i", *[2**30] * 3))
    with pytest.raises(InputError, match="impossible size"):
        read_recording(huge)
