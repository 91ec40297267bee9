import pickle
from datetime import UTC, datetime
from functools import partial

import h5py
import numpy as np
import pandas as pd
import pytest
import tables
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import counts, matrix_of, names_of, noise, notes_of
from tests.recordings.test_numpy import Tripwire
from tests.recordings.written_files import pandas_store, written

TIMES = pd.date_range("2021-03-04 01:00", periods=60, freq="2s")
X, Y = noise(2, 60)
MIXED = pd.DataFrame({"x": X, "n": counts(60), "Δp": Y.astype("f4"), "y z": Y}, TIMES)


@pytest.fixture(
    params=[{}, {"format": "table"}, {"format": "table", "data_columns": True, "complevel": 3}],
    ids=["fixed", "table", "data columns"],
)
def store(request):
    return partial(pandas_store, **request.param)


@pytest.mark.filterwarnings("ignore:object name is not a valid")
def test_columns_of_every_type_keep_their_names_and_their_order(store):
    others = {"site": "Brest", "ok": X > 0, "seen": TIMES + pd.Timedelta("1h")}
    recording = read_recording(store({"log": MIXED.assign(**others)}))
    assert names_of(recording) == list(MIXED)
    assert_array_equal(matrix_of(recording), MIXED)
    assert (recording.channels[0].sample_rate, recording.start_time) == (0.5, TIMES[0])
    assert '"site"' in notes_of(recording)


@pytest.mark.parametrize(
    ("index", "rate", "start"),
    [
        (TIMES.tz_localize("Europe/Paris"), 0.5, datetime(2021, 3, 4, tzinfo=UTC)),
        (TIMES.tz_localize("UTC").as_unit("ms"), 0.5, datetime(2021, 3, 4, 1, tzinfo=UTC)),
        (TIMES - TIMES[0], 0.5, None),
        (pd.Index(np.arange(60) * 4.0, name="time_ms"), 250, None),
        (np.arange(60) / 50, 50, None),
        (1_614_816_000 + 2 * np.arange(60), 0.5, datetime(2021, 3, 4, tzinfo=UTC)),
        (pd.RangeIndex(60), None, None),
        (np.argsort(X), None, None),
        (pd.Index([f"row{n}" for n in range(60)], object), None, None),
    ],
    ids=["zoned", "utc", "elapsed", "named", "seconds", "unix", "rows", "shuffled", "words"],
)
@pytest.mark.parametrize("table", [MIXED.x, MIXED[["x"]]], ids=["series", "frame"])
def test_the_index_gives_the_times_and_is_no_signal(store, table, index, rate, start):
    recording = read_recording(store({"log": table.set_axis(index)}))
    assert [(c.name, c.sample_rate) for c in recording.channels] == [("x", rate)]
    assert_array_equal(recording.channels[0].values, X)
    assert recording.start_time == start


@pytest.mark.parametrize("first", ["2001-03-07", "1602-11-30"])
@pytest.mark.parametrize(
    ("period", "days"),
    [("Y", 365.25), ("Q-MAR", 91.3), ("M", 30.44), ("W", 7), ("D", 1), ("5ms", 5e-3 / 86400)],
)
def test_periods_give_their_first_dates(store, first, period, days):
    index = pd.period_range(first, periods=60, freq=period)
    frame, start = pd.DataFrame({"x": X}, index), index[0].asfreq("s", "start")
    for data in (store({"log": frame}), frame.to_parquet()):
        recording = read_recording(data)
        assert_array_equal(matrix_of(recording).T, [X])
        assert recording.channels[0].sample_rate == pytest.approx(1 / (86400 * days), rel=1e-3)
        assert recording.start_time == datetime(start.year, start.month, start.day)


def test_a_level_of_the_index_tells_series_apart(store):
    index = pd.MultiIndex.from_product(
        [TIMES[:30], pd.Index(["a", "b"], object)], names=["t", "site"]
    )
    recording = read_recording(store({"log": pd.DataFrame({"x": X}, index)}))
    assert (names_of(recording), recording.channels[0].sample_rate) == (["a", "b"], 0.5)
    assert_array_equal(matrix_of(recording).ravel(), X)


def test_categories_are_words_and_not_their_codes():
    table = pd.DataFrame({"x": X, "site": pd.Categorical(["a", "b"] * 30)}, TIMES[:30].repeat(2))
    assert names_of(read_recording(pandas_store({"log": table}, format="table"))) == ["a", "b"]


@pytest.mark.parametrize("layout", ["fixed", "table"])
@pytest.mark.parametrize(
    ("columns", "names"),
    [([7, 3], ["7", "3"]), (pd.MultiIndex.from_product([["u"], ["a", "b"]]), ["u a", "u b"])],
)
def test_names_that_are_numbers_or_have_levels(layout, columns, names):
    table = pd.DataFrame(np.c_[X, Y], TIMES, columns)
    assert names_of(read_recording(pandas_store({"log": table}, format=layout))) == names


def test_tables_and_other_arrays_are_parts():
    def write(path):
        MIXED[["x"]][:20].to_hdf(path, key="first", format="table")
        MIXED[["n"]].to_hdf(path, key="runs/second")
        with h5py.File(path, "a") as file:
            file["extra"] = Y
            file["first"].attrs["info"] = np.bytes_(pickle.dumps(Tripwire(), 0))

    data = written(write)
    recording = read_recording(data)
    assert (recording.parts, names_of(recording)) == (("runs.second", "first", "extra"), ["n"])
    assert_array_equal(read_recording(data, part="/first").channels[0].values, X[:20])
    assert_array_equal(read_recording(data, part="extra").channels[0].values, Y)
    with pytest.raises(InputError, match=r"no table named third.*runs\.second"):
        read_recording(data, part="third")


def test_the_sorted_copies_that_pytables_keeps_are_no_signal():
    def write(path):
        with tables.open_file(path, "w") as file:
            table = file.create_table("/", "log", np.rec.fromarrays([X, Y], names="x,y"))
            table.cols.x.create_index()

    assert_array_equal(matrix_of(read_recording(written(write))).T, [X, Y])
