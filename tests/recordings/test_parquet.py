from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, parquet

X, Y = noise(2, 100)


@pytest.mark.parametrize("compression", ["snappy", "zstd", None])
def test_a_time_index_gives_the_rate_the_start_and_the_gaps(compression):
    times = pd.date_range("2021-03-04 01:00", periods=100, freq="20ms", tz="Europe/Paris")
    frame = pd.DataFrame({"x": X, "y": Y, "site": "Brest"}, times).drop(times[40:43])
    recording = read_recording(frame.to_parquet(compression=compression, row_group_size=30))
    expected = np.c_[X, Y]
    expected[40:43] = np.nan
    assert (recording.format, names_of(recording)) == ("Parquet", ["x", "y"])
    assert_array_equal(matrix_of(recording), expected)
    assert recording.channels[0].sample_rate == 50
    assert recording.start_time == datetime(2021, 3, 4, tzinfo=UTC)


def test_the_row_numbers_of_a_filtered_table_are_no_signal():
    frame = pd.DataFrame({"x": X})[Y > -1]
    recording = read_recording(frame.to_parquet())
    assert [channel.name for channel in recording.channels if not channel.auxiliary] == ["x"]


def test_nulls_decimals_structs_and_lists():
    counts = [None, *np.round(100 * X[1:]).astype(int).tolist()]
    columns = {"count": counts, "price": [Decimal(f"{y:.2f}") for y in Y]}
    columns |= {"probe": [{"x": x, "note": "ok"} for x in X], "tags": [["a", "b"]] * 100}
    recording = read_recording(parquet(columns, row_group_size=30))
    assert names_of(recording) == ["count", "price", "probe.x"]
    assert_array_equal(matrix_of(recording).T, [np.array(counts, float), Y.round(2), X])
    assert '"tags"' in notes_of(recording)


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY", "PLAIN"])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_text_in_every_encoding(encoding, version):
    times = pd.date_range("2021-03-04", periods=1000, freq="1s").repeat(2).astype(str)
    columns = {"time": list(times), "site": ["north", "south"] * 1000, "x": noise(2000)}
    encodings = dict.fromkeys(["time", "site"], encoding) | {"x": "BYTE_STREAM_SPLIT"}
    recording = read_recording(
        parquet(columns, use_dictionary=False, column_encoding=encodings, data_page_version=version)
    )
    assert (names_of(recording), recording.channels[0].sample_rate) == (["north", "south"], 1)
    assert_array_equal(matrix_of(recording).ravel(), noise(2000))


def test_a_column_of_periods_may_lack_some():
    months = pd.Series(pd.period_range("2001-03", periods=100, freq="M")).mask(np.arange(100) == 7)
    recording = read_recording(pd.DataFrame({"x": X, "month": months}).to_parquet())
    assert_array_equal(matrix_of(recording).T, [X])
    assert (recording.start_time, recording.uneven) == (datetime(2001, 3, 1), False)
