from datetime import UTC, datetime

import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of
from tests.recordings.written_files import HOURS, netcdf

X = noise(40)
TIME = {"time": ("time", np.arange(40), HOURS)}
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"]
COUNTS = (50 + 15 * X).round()
HOURLY = pytest.approx(1 / 3600)


def as_the_library_reads(data):
    with netCDF4.Dataset("memory", memory=data) as file:
        return file["x"][:].astype(float).filled(np.nan)


@pytest.mark.parametrize("dtype", TYPES[2:])
def test_default_fills_and_unwritten_records_are_missing(dtype):
    values = np.ma.array(COUNTS.astype(dtype), mask=np.arange(40) % 9 == 4)[:30]
    data = netcdf(TIME | {"x": ("time", values, {})}, unlimited="time")
    recording = read_recording(data)
    assert_array_equal(recording.channels[0].values, as_the_library_reads(data))
    assert np.isnan(recording.channels[0].values).sum() == 13
    assert (recording.format, recording.channels[0].sample_rate) == ("netCDF-4", HOURLY)
    assert "never written" in notes_of(recording)


@pytest.mark.parametrize(("dtype", "value"), [("i1", -127), ("u1", 255)])
def test_bytes_have_no_default_fill(dtype, value):
    values = np.r_[value, COUNTS[1:30]].astype(dtype)
    recording = read_recording(netcdf(TIME | {"x": ("time", values, {})}, unlimited="time"))
    assert_array_equal(recording.channels[0].values, [*values, *[np.nan] * 10])


@given(
    dtype=st.sampled_from(TYPES),
    bounds=st.sampled_from([{"valid_range": [30, 70]}, {"valid_min": 35}, {"valid_max": 66}, {}]),
    bound_type=st.sampled_from(["i1", "i4", "u2", "i8"]),
    fill=st.sampled_from(["_FillValue", "missing_value"]),
    packing=st.sampled_from([{}, {"scale_factor": 0.5}, {"scale_factor": -2.0, "add_offset": 7.0}]),
)
def test_values_are_those_that_the_library_gives(dtype, bounds, bound_type, fill, packing):
    values = COUNTS.astype(dtype)
    attributes = {name: np.array(bound, bound_type) for name, bound in bounds.items()}
    data = netcdf(TIME | {"x": ("time", values, {fill: values[3], **attributes, **packing})})
    assert_allclose(read_recording(data).channels[0].values, as_the_library_reads(data))


def test_unsigned_values_in_a_signed_type():
    attributes = {"_Unsigned": "true", "_FillValue": np.int8(-1), "valid_max": np.int8(-56)}
    values = np.r_[255, 201, COUNTS[2:] + 100].astype("u1")
    recording = read_recording(netcdf(TIME | {"x": ("time", values.view("i1"), attributes)}))
    assert_array_equal(recording.channels[0].values, [np.nan, np.nan, *values[2:]])


def test_bounds_in_floats_beside_packed_integers_are_in_the_unit():
    attributes = {"scale_factor": 0.5, "valid_range": [15.0, 35.0]}
    recording = read_recording(netcdf(TIME | {"x": ("time", COUNTS.astype("i2"), attributes)}))
    assert_array_equal(
        matrix_of(recording)[:, 0], np.where(abs(COUNTS - 50) > 20, np.nan, COUNTS / 2)
    )


def test_other_attributes_are_remarks():
    attributes = {"units": "K", "scale": 10.0, "offset": 3.0, "gain": 2.0, "sample_rate": 50.0}
    data = netcdf(TIME | {"x": ("time", X, attributes)}, sampling_frequency=20.0, flags=[])
    (channel,) = read_recording(data).channels
    assert_array_equal(channel.values, X)
    assert (channel.unit, channel.sample_rate) == ("K", HOURLY)
    assert read_recording(netcdf({"x": ("n", X, {})}, fs=20.0)).channels[0].sample_rate == 20


@pytest.mark.parametrize("stations", [3, 40, 60])
@pytest.mark.parametrize("dimensions", ["station time", "time station", "time level station"])
@pytest.mark.parametrize("time", [TIME, {}], ids=["coordinate", "bare"])
def test_the_dimensions_say_which_way_time_runs(time, dimensions, stations):
    sizes = {"time": 40, "station": stations, "level": 1}
    values = noise(*map(sizes.get, dimensions.split()))
    recording = read_recording(netcdf(time | {"x": (dimensions, values, {})}))
    assert_array_equal(matrix_of(recording), values.squeeze() if dimensions[0] == "t" else values.T)


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ({"site": ("site", ["Brest", "Köln"], {})}, ["Brest", "Köln"]),
        ({"site": ("site", [10.0, 2.5], {})}, ["site 10", "site 2.5"]),
        (
            {"id": ("site letter", np.array([b"ab", b"c"]).view("S1").reshape(2, 2), {})},
            ["ab", "c"],
        ),
        ({"lat": ("site", [48.4, 50.9], {})}, ["ch1", "ch2"]),
    ],
)
def test_the_other_dimension_names_the_channels(labels, names):
    data = netcdf(TIME | labels | {"z": ("site time", noise(2, 40), {"units": "m"})})
    assert [(c.name, c.unit) for c in read_recording(data).channels] == [(n, "m") for n in names]


def test_each_variable_has_the_times_of_its_own_dimension():
    fast = {"stamp": ("obs", np.arange(40), {"units": "ms since 2020-01-01"}), "y": ("obs", X, {})}
    others = {"edges": ("time nv", noise(40, 2), {}), "depth": ("row", noise(500), {})}
    time = {"time": ("time", np.arange(40), HOURS | {"bounds": "edges"})}
    data = netcdf(time | {"x": ("time", X, {})} | fast | others)
    assert read_recording(data).parts == ("x", "y", "depth")
    rates = [
        read_recording(data, part=name).channels[0].sample_rate for name in ("x", "y", "depth")
    ]
    assert rates == [HOURLY, 1000, None]


@pytest.mark.parametrize(
    ("first", "unit", "calendar", "start"),
    [
        (24, "hours since 2020-01-01", "standard", (2020, 1, 2)),
        (0, "hours since 2020-1-1T06:30:00 -02:00", "gregorian", (2020, 1, 1, 8, 30)),
        (0, "hours since 2020-01-01 06:00:00+0530", "standard", (2020, 1, 1, 0, 30)),
        (0, "hours since 2020-01-01 06:00 +1", "standard", (2020, 1, 1, 5)),
        (0, "hours since 2020-01-01 06:00:00 0:00", "standard", (2020, 1, 1, 6)),
        (0, "Hours since 2020-01-01T06:00:00.5Z", "standard", (2020, 1, 1, 6, 0, 0, 500_000)),
        (17067072, "hours since 1-1-1 00:00:0.0", "standard", (1948, 1, 1)),
        (17067072, "hours since 0001-01-01", "proleptic_gregorian", (1948, 1, 3)),
        (0, "hours since 2020-01-01", "360_day", None),
        (40_000, "hours since 2020-01-01", "noleap", None),
    ],
)
def test_the_time_coordinate_gives_the_start_in_utc_and_the_gaps(first, unit, calendar, start):
    hours = first + np.delete(np.arange(41), 20)
    time = {"time": ("time", hours, {"units": unit, "calendar": calendar})}
    recording = read_recording(netcdf(time | {"u": ("time", X, {})}))
    assert (names_of(recording), recording.channels[0].sample_rate) == (["u"], HOURLY)
    assert recording.start_time == (start and datetime(*start, tzinfo=UTC))
    assert_array_equal(recording.channels[0].values, np.insert(X, 20, np.nan))


def test_a_time_coordinate_without_an_origin_is_read_as_in_a_table():
    time = {"time": ("time", 1_600_000_000 + np.arange(40) / 4, {"units": "seconds"})}
    recording = read_recording(netcdf(time | {"x": ("time", X, {})}, fs=20.0))
    assert recording.channels[0].sample_rate == 4
    assert recording.start_time == datetime(2020, 9, 13, 12, 26, 40, tzinfo=UTC)
