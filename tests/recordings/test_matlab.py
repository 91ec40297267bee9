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
