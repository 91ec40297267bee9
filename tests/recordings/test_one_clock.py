"""The same times give the same recording in a text table, a sheet, an array and a typed table."""

from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.formats import npy as numpy_format
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.read import read_recording
from mardia_core.recordings.tables.typed import read_typed_table
from tests.recordings.binary_files import names_of, noise, npz
from tests.recordings.test_workbook import xlsx

N, DAY = 60, 86400
X, ROWS = noise(N).round(3), np.arange(N)
KEPT = ~np.isin(ROWS, [20, 21, 40])
READERS = {
    "text": lambda table: read_recording(table.to_csv(index=False).encode()),
    "sheet": lambda table: read_recording(xlsx(Data=[list(table), *table.itertuples(index=False)])),
    "arrays": lambda table: read_recording(npz(**{name: table[name].to_numpy() for name in table})),
    "typed": lambda table: read_typed_table(pa.table(table), ReadOptions()),
}
TRADING_DAYS = pd.bdate_range("2021-01-04", periods=N)


@pytest.fixture(params=READERS)
def read(request):
    return lambda **columns: READERS[request.param](pd.DataFrame(columns))


@pytest.mark.parametrize(
    "dates",
    [
        TRADING_DAYS,
        TRADING_DAYS.strftime("%Y%m%d").astype(int),
        TRADING_DAYS.strftime("%Y%j").astype(int),
        [day.toordinal() + 366 for day in TRADING_DAYS],
    ],
    ids=["dates", "digits", "day of the year", "MATLAB"],
)
def test_trading_days_stay_consecutive(read, dates):
    recording = read(date=dates, x=X)
    assert_array_equal(recording.channels[0].values, X)
    assert recording.channels[0].sample_rate == pytest.approx(1 / DAY)
    assert (recording.start_time, recording.uneven) == (datetime(2021, 1, 4), True)


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (pd.date_range("2021-03-01", periods=N, freq="MS"), 365.2425 * DAY / 12),
        (pd.date_range("2021-03-01 22:00", periods=N, freq="10min"), 600),
        (pd.to_timedelta(ROWS - 30, "s"), 1),
        (pd.to_timedelta(50 * ROWS - 100, "h"), 50 * 3600),
        (ROWS / 8, 1 / 8),
    ],
    ids=["months", "past midnight", "negative", "long", "seconds"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_gaps_and_order(read, times, step, order):
    recording = read(time=times[KEPT][::order], x=X[KEPT][::order])
    (channel,) = recording.channels
    assert_array_equal(channel.values, np.where(KEPT, X, np.nan))
    assert (channel.sample_rate, recording.uneven) == (pytest.approx(1 / step), False)


def test_fields_of_a_date(read):
    days = pd.date_range("2020-12-01", periods=N)
    recording = read(year=days.year, month=days.month, day=days.day, x=X)
    assert (names_of(recording), recording.start_time) == (["x"], datetime(2020, 12, 1))


def test_rounded_times_give_the_round_rate_but_no_other(read):
    for rate in (512, 512.7):
        recording = read(time=(np.arange(600) / rate).round(3), x=noise(600))
        assert recording.channels[0].sample_rate == pytest.approx(
            rate, rel=0 if rate == 512 else 5e-4
        )


def test_a_typed_table_with_zones_words_and_other_types():
    times = pd.date_range("2021-03-27 20:00", periods=N, freq="h", tz="Europe/Paris").repeat(2)
    columns = {
        "when": times,
        "site": ["a", "b"] * N,
        "x": np.c_[X, -X].ravel(),
        "list": [[1]] * 2 * N,
    }
    recording = read_typed_table(pa.table(columns), ReadOptions())
    assert (names_of(recording), recording.start_time) == (["a", "b"], times[0])
    assert_array_equal(recording.channels[1].values, -X)


@given(
    arrays.arrays(
        st.sampled_from(["f8", "f4", "i8", "u1", "M8[ns]", "M8[D]", "m8[s]"]), st.integers(2, 20)
    ),
    st.sampled_from(["time", "t", "date", "year", "index", "hour", "y"]),
    st.booleans(),
)
def test_any_column_beside_a_signal_is_read_or_refused(times, name, in_order):
    data = npz(**{name: np.sort(times) if in_order else times}, x=X[: times.size])
    with suppress(InputError), np.errstate(all="ignore"):
        signal = numpy_format.read(data, ReadOptions()).channels[-1]
        assert signal.sample_rate is None or 0 < signal.sample_rate < np.inf
        assert np.isin(signal.values[np.isfinite(signal.values)], X).all()
