"""Tables whose rows are not one sample each: years by months, and several series in a column."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from mardia_core.text import Doubt
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, npz

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
BY_YEAR = pd.DataFrame(noise(20, 12).round(2), pd.RangeIndex(1950, 1970, name="Year"), MONTHS)
WITH_MEAN = BY_YEAR.assign(Annual=BY_YEAR.mean(axis=1).round(2))
MONTHLY = BY_YEAR.to_numpy().ravel()

WIDE = pd.DataFrame(noise(40, 3).round(3) + np.array([0, 10, 20]), columns=["a", "b", "c"])
STACKED = WIDE.assign(time=np.arange(40) / 4).melt("time", var_name="sensor")
INTERLEAVED = STACKED.sort_values("time", kind="stable")


def read(table, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return read_recording(text.encode(), **options)


@pytest.mark.parametrize(
    "text",
    [
        BY_YEAR.to_csv(),
        WITH_MEAN.to_csv(sep=";", decimal=","),
        WITH_MEAN.to_csv(header=False),
        BY_YEAR[::-1].to_csv(),
        BY_YEAR.to_csv(header=list(range(1, 13))),
        BY_YEAR.rename_axis(None).to_string() + "\n",
        " 1950  1969\n" + BY_YEAR.to_csv(header=False, sep=" ") + " -99.99\nAn index\n",
        BY_YEAR.rename_axis(columns="Month").stack().to_csv(header=["anomaly"]),
    ],
    ids=["plain", "mean", "unnamed", "newest first", "numbered", "aligned", "framed", "tall"],
)
def test_years_by_months_are_one_series(text):
    recording = read(text)
    (channel,) = recording.channels
    assert_array_equal(channel.values, MONTHLY)
    assert channel.sample_rate == pytest.approx(12 / (365.2425 * 86400))
    assert (recording.start_time, recording.uneven) == (datetime(1950, 1, 1), False)


def test_a_skipped_year_and_coded_months_are_missing():
    table = BY_YEAR.copy()
    table.iloc[-1, 9:] = -99.99
    expected = MONTHLY.copy()
    expected[60:72] = expected[-3:] = np.nan
    assert_array_equal(read(table.drop(1955).to_csv()).channels[0].values, expected)


def test_the_months_can_stay_columns():
    assert 'monthly series, without "Annual"' in notes_of(read(WITH_MEAN.to_csv()))
    assert names_of(read(WITH_MEAN.to_csv(), keep_rows=True)) == [*MONTHS, "Annual"]


def test_other_yearly_tables_stay_as_they_are():
    assert len(read(BY_YEAR.to_csv(header=list("abcdefghijkl"))).channels) == 12
    assert len(read(BY_YEAR.assign(other=5 + noise(20)).to_csv(header=False)).channels) == 13


@pytest.mark.parametrize("table", [STACKED, INTERLEAVED, STACKED[::-1]])
def test_each_series_of_a_long_table_is_a_channel(table):
    recording = read(table)
    assert_array_equal(matrix_of(recording), WIDE[names_of(recording)])
    assert [channel.sample_rate for channel in recording.channels] == [4] * 3
    assert not recording.uneven


def test_series_told_apart_by_a_number_and_a_word():
    table = pd.concat([INTERLEAVED.assign(site=7), INTERLEAVED.assign(site=9)[1:]])
    channels = {channel.name: channel.values for channel in read(table).channels}
    assert len(channels) == 6
    assert_array_equal(channels["c site 7"], WIDE.c)
    assert_array_equal(channels["a site 9"], np.r_[np.nan, WIDE.a[1:]])


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (INTERLEAVED, {"keep_rows": True}),
        (INTERLEAVED.drop(columns="sensor"), {}),
        (STACKED.drop(columns="sensor"), {}),
        (INTERLEAVED[["value", "sensor"]], {}),
        (INTERLEAVED.assign(time=np.arange(120) / 12), {}),
    ],
)
def test_series_that_stay_mixed_are_flagged(table, options):
    recording = read(table, **options)
    assert recording.channels[0].values.size == 120
    assert recording.uneven
    assert "series" in notes_of(recording)


def test_arrays_with_repeated_times_are_flagged():
    arrays = {name: INTERLEAVED[name].to_numpy() for name in ("time", "value")}
    assert read_recording(npz(**arrays)).uneven


def test_a_count_within_the_second_tells_no_series_apart():
    rows = np.arange(200)
    recording = read(pd.DataFrame({"time": rows // 10, "part": rows % 10, "x": noise(200)}))
    assert (recording.channels[-1].values.size, recording.uneven) == (200, False)


def tagged(turns, timed=False):
    """Rows of streams that differ in level, spread or width, in the order of their tags."""
    shapes = {"acc": (1, 0.02, 3), "gyro": (0, 5, 3), "mag": (0, 50, 3), "bands": (0.4, 0.1, 5)}
    rows = []
    for number, tag in enumerate(turns):
        level, spread, width = shapes[tag]
        values = (level + spread * noise(width, seed=number)).round(3)
        rows.append(",".join(map(str, [tag, *[number / 100] * timed, *values])))
    return "\n".join(rows) + "\n"


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize(
    "turns",
    [
        ["gyro", "mag"] * 100,
        ["gyro", "acc", "gyro", "acc", "bands"] * 60,
        (["acc"] * 12 + ["gyro"] * 12) * 20,
        (["acc"] * 49 + ["bands"]) * 20,
        (["acc"] * 4 + ["bands"]) * 50,
    ],
    ids=["in turn", "three", "bursts", "one is slow", "one is wide"],
)
def test_rows_of_different_streams_are_refused(turns, timed):
    with pytest.raises(InputError, match="different kinds of rows"):
        read(tagged(turns, timed))


def alike(tags):
    return "".join(f"{tag},{x:.3f}\n" for tag, x in zip(tags, noise(len(tags)), strict=True))


@pytest.mark.parametrize("header", ["", "type,x\n", "Sensor,x\n"])
@pytest.mark.parametrize("turns", ["LR" * 100, "LRLRM" * 40, "LLLLRRRR" * 25, "LLRLR" * 40])
def test_streams_in_rotation_are_refused_though_their_values_are_alike(header, turns):
    with pytest.raises(InputError, match="different kinds of rows"):
        read(header + alike(turns))


def test_tags_in_no_order_with_like_values_get_a_warning():
    recording = read(alike(np.where(noise(400, seed=1) > 0, "left", "right")))
    (doubt,) = (note for note in recording.notes if isinstance(note, Doubt))
    assert "were read as one series" in doubt
    assert (recording.channels[0].values.size, recording.uneven) == (400, False)


@pytest.mark.parametrize(
    ("header", "tags"),
    [
        ("", MONTHS * 20),
        ("", ["Winter", "Spring", "Summer", "Fall"] * 60),
        ("", ["AM", "PM"] * 120),
        ("shift,x\n", ["early", "late", "night"] * 80),
    ],
)
def test_labels_of_the_calendar_may_rotate_within_one_series(header, tags):
    recording = read(header + alike(tags))
    assert recording.channels[0].values.size == 240
    assert not any(isinstance(note, Doubt) for note in recording.notes)


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (" ", "."), (";", ","), (",", ",")])
def test_rows_of_unequal_length_become_channels(separator, mark):
    x, y = noise(2, 60).round(4)
    quote = '"' if separator == mark else ""
    rows = [[f"{quote}{v}{quote}".replace(".", mark) for v in row] for row in (x, y[:50])]
    lines = (separator.join([name, *row]) for name, row in zip("xy", rows, strict=True))
    recording = read("\n".join(lines))
    assert names_of(recording) == ["x", "y"]
    assert_array_equal(matrix_of(recording).T, [x, [*y[:50], *[np.nan] * 10]])


def test_tagged_rows_can_be_kept_as_they_stand():
    assert read(tagged(["gyro", "mag"] * 100), keep_rows=True).channels[0].values.size == 200


@pytest.mark.parametrize(
    ("tags", "levels"),
    [
        (np.where(noise(280, seed=1) > 0.5, "ok", "warn"), 0),
        (np.repeat(["sit", "walk"], 140), np.repeat([0, 50], 140)),
        (["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"] * 40, np.arange(280) % 7 * 20),
    ],
    ids=["status", "activity", "weekday"],
)
def test_labels_of_one_series_are_no_streams(tags, levels):
    values = (noise(280) + levels).round(3)
    assert_array_equal(read(pd.DataFrame({"tag": tags, "x": values})).channels[0].values, values)
