from datetime import UTC, datetime

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import hdf5, matrix_of, names_of, noise, notes_of, patched

X, Y = noise(2, 200)


def rates_and_units(recording):
    return [(channel.sample_rate, channel.unit) for channel in recording.channels]


def test_each_array_has_the_rate_of_its_own_attributes():
    axis = {"Xstart": 1126259446, "Xunits": "second", "Xlabel": "GPS time"}
    data = hdf5(
        {
            "meta/UTCstart": "2015-09-14T09:50:30",
            "quality/mask": (np.arange(20) % 3, {"Xspacing": 1.0, **axis}),
            "strain/Strain": (X, {"Xspacing": 1 / 4096, "Yunits": "m", **axis}),
        }
    )
    recording = read_recording(data)
    assert (recording.format, recording.part) == ("HDF5", "strain.Strain")
    assert rates_and_units(recording) == [(4096, "m")]
    assert recording.start_time == datetime(2015, 9, 14, 9, 50, 30, tzinfo=UTC)
    assert_array_equal(recording.channels[0].values, X)
    assert rates_and_units(read_recording(data, part="/quality/mask")) == [(1, "")]


@pytest.mark.parametrize(
    ("arrays", "rate"),
    [
        ({"x": (X, {"sampling_rate": 250})}, 250),
        ({"x": (X, {"dt": np.float32(0.001)})}, 1000),
        ({"x": (X, {"dx": 4, "xunit": "ms"})}, 250),
        ({"x": (X, {"dx": 4, "xunit": "Hz"})}, None),
        ({"x": (X, {"sample_rate": 2.5, "sample_rate_units": "MHz"})}, 2.5e6),
        ({"x": (X, {"fs": 50, "fs_unit": "mHz"})}, 0.05),
        ({"x": (X, {"dt": 4, "dt_units": "µs", "units": "V"})}, 250_000),
        ({"x": (X, {"rate_GHz": 2})}, 2e9),
        ({"x": X, "fs": (48, {"units": "kHz"})}, 48_000),
        ({"x": X, "obs": (np.arange(200), {"units": "minutes since 2020-01-01"})}, 0.0166666666667),
        ({"x": X, "setup/fs": 50.0}, 50),
        ({"x": X, "time": (np.arange(200) * 2, {"units": "ms"})}, 500),
        ({"a/data": X, "a/starting_time": (0.0, {"rate": 30.0, "unit": "seconds"})}, 30),
        ({"x": X, "y": (Y[:50], {"fs": 10})}, None),
    ],
)
def test_where_a_rate_may_stand(arrays, rate):
    assert [c.sample_rate for c in read_recording(hdf5(arrays)).channels] == [rate]


def test_a_matrix_takes_its_names_from_itself_and_its_rate_from_the_file():
    arrays = {"eeg": (np.stack([X, Y]), {"channel_names": ["Cz", "Pz"], "unit": "µV"})}
    recording = read_recording(hdf5(arrays, lambda file: file.attrs.create("fs", 128)))
    assert names_of(recording) == ["Cz", "Pz"]
    assert rates_and_units(recording) == [(128, "µV")] * 2


@pytest.mark.parametrize("width", [(), (2,)], ids=["vectors", "matrices"])
@pytest.mark.parametrize("other", [{"time": np.arange(200) / 10}, {"fs": 10.0}])
@pytest.mark.parametrize(
    ("own", "rate"), [({"time": np.arange(200) / 1000}, 1000), ({"fs": 1000.0}, 1000), ({}, None)]
)
def test_a_group_never_takes_the_clock_of_another(own, rate, other, width):
    groups = {
        "a": {"data": noise(200, *width), **own},
        "b": {"data": noise(200, *width) + 1, **other},
    }
    data = hdf5({f"{group}/{name}": v for group in groups for name, v in groups[group].items()})
    assert {c.sample_rate for c in read_recording(data, part="a/data").channels} == {rate}
    assert {c.sample_rate for c in read_recording(data, part="b/data").channels} == {10}
    first = read_recording(data).channels[0]
    assert first.sample_rate == (rate if first.values.mean() < 0.5 else 10)


def test_attributes_without_a_value_are_passed_over():
    empty = {"units": h5py.Empty("S1"), "fs": h5py.Empty("f8"), "flags": np.empty(0)}
    recording = read_recording(hdf5({"x": (X, empty)}, lambda file: file.attrs.update(empty)))
    assert rates_and_units(recording) == [(None, "")]


def test_records_are_columns():
    table = np.rec.fromarrays([np.arange(200) / 4, X, Y], names="time,x,y")
    recording = read_recording(hdf5({"log": table}))
    assert names_of(recording) == ["x", "y"]
    assert rates_and_units(recording) == [(4, "")] * 2


def test_vectors_keep_their_own_units_and_are_aligned_by_their_starts():
    data = hdf5(
        {
            "run/a": (X, {"fs": 10, "units": "V", "start_time": "2021-05-06 07:00:01"}),
            "run/b": (Y, {"fs": 10, "units": "A", "start_time": "2021-05-06 07:00:00"}),
        }
    )
    recording = read_recording(data)
    assert rates_and_units(recording) == [(10, "V"), (10, "A")]
    assert_array_equal(matrix_of(recording).T, [[*[np.nan] * 10, *X], [*Y, *[np.nan] * 10]])
    assert recording.start_time == datetime(2021, 5, 6, 7)


def test_packed_values_are_scaled_and_fills_are_missing():
    packed = (100 * X).astype("i2")
    packed[[3, 5]] = -32767, 9000
    attributes = {"scale_factor": np.float32(0.01), "add_offset": 280, "units": "K"}
    attributes |= {"_FillValue": np.int16(-32767), "valid_range": np.int16([-5000, 5000])}
    recording = read_recording(hdf5({"tas": (packed, attributes)}))
    expected = np.where(abs(packed) > 5000, np.nan, packed / 100 + 280)
    assert_allclose(recording.channels[0].values, expected, rtol=1e-15)
    assert recording.channels[0].unit == "K"
    assert "scale and offset" in notes_of(recording)
    assert "fill values" in notes_of(recording)


@pytest.mark.parametrize("owner", ["/", "x"])
def test_a_gain_of_unknown_sense_is_not_applied(owner):
    data = hdf5({"x": (X, {"units": "V"})}, lambda file: file[owner].attrs.create("gain", 20))
    recording = read_recording(data)
    assert_array_equal(recording.channels[0].values, X)
    assert recording.channels[0].unit == ""
    assert "gain is not applied" in notes_of(recording)


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_nothing_outside_the_file_is_read(way, tmp_path):
    other, raw = tmp_path / "other.h5", tmp_path / "other.bin"
    other.write_bytes(hdf5({"x": X}))
    raw.write_bytes(X.tobytes())

    def reach_out(file):
        if way == "link":
            file["far"] = h5py.ExternalLink(other, "x")
        elif way == "storage":
            file.create_dataset("far", X.shape, "f8", external=[(raw, 0, X.nbytes)])
        else:
            layout = h5py.VirtualLayout(X.shape, "f8")
            layout[:] = h5py.VirtualSource(other, "x", X.shape)
            file.create_virtual_dataset("far", layout)

    with pytest.raises(InputError, match="links to other files"):
        read_recording(hdf5({}, reach_out))
    recording = read_recording(hdf5({"near": Y[:50]}, reach_out))
    assert_array_equal(matrix_of(recording)[:, 0], Y[:50])
    assert "Left out far" in notes_of(recording)


def test_a_group_that_holds_itself_is_walked_once():
    data = hdf5({"a/x": X}, lambda file: file["a"].update(again=file["a"]))
    assert read_recording(data).parts == ("a.x",)


def test_a_broken_store_of_texts_is_refused():
    data = hdf5({"x": (X, {"units": "V"})})
    with pytest.raises(InputError, match="store of texts"):
        read_recording(patched(data, data.index(b"GCOL") + 16, bytes(16)))
