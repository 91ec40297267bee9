"""Tables and arrays as R, MATLAB, loggers and dashboards save them, which are easy to misread."""

import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core import read_recording

N = 240
RNG = np.random.default_rng(5)
X = RNG.normal(size=(3, N)).round(3)
ROWS = np.arange(N)
HOURS = pd.date_range("2024-03-01", periods=N, freq="h")
JITTER = RNG.uniform(-1, 1, N)


def read(text, **options):
    return read_recording(("table.txt", text.encode()), **options)


def read_columns(options=None, **columns):
    return read(pd.DataFrame(columns).to_csv(index=False), **options or {})


def holds(recording, **expected):
    assert [channel.name for channel in recording.channels] == list(expected)
    for channel in recording.channels:
        assert_array_equal(channel.values, expected[channel.name])


def lines(header, row, labels=ROWS + 1):
    cells = zip(labels, HOURS, ROWS / 4, *X, strict=True)
    rows = (row.format(n=n, date=date, t=t, x=x, y=y) for n, date, t, x, y, _ in cells)
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize("first", [1, 140])
@pytest.mark.parametrize(
    ("header", "row", "rate"),
    [
        ('"date","x","y"', '"{n}","{date}",{x},{y}', 1 / 3600),
        ('"date","x","y"', '"{n}",{date},{x},{y}', 1 / 3600),
        ('"date" "x" "y"', '"{n}" {date} {x} {y}', 1 / 3600),
        ('"x" "date" "y"', '"{n}" {x} {date} {y}', 1 / 3600),
        ('"time"\t"x"\t"y"', '"{n}"\t{t}\t{x}\t{y}', 4),
        ('"id";"x";"y"', '"{n}";"a";{x};{y}', None),
        ('"time","x","y"', '"row{n}",{t},{x},{y}', 4),
        ('"","date","x","y"', '"{n}",{date},{x},{y}', 1 / 3600),
        ("date,x,y", "{n},{date},{x},{y}", 1 / 3600),
        ("date,x,y\n# a remark\n# another", "{n},{date},{x},{y}", 1 / 3600),
        ("date,x,y,empty", "{n},{date},{x},{y},", 1 / 3600),
        ("date x y", "{n} {date} {x} {y}", 1 / 3600),
        ("time x y", "{n} {t} {x} {y}", 4),
        ("x\ty", "{n}\t{x}\t{y}", None),
        ('"x","y"', '"{date}",{x},{y}', 1 / 3600),
    ],
)
def test_row_names_shift_no_name(header, row, rate, first):
    recording = read(lines(header, row, ROWS + first))
    holds(recording, x=X[0], y=X[1])
    assert recording.channels[0].sample_rate == (rate and pytest.approx(rate))


def test_unquoted_row_names_of_a_subset_shift_no_name():
    numbers = 13 + np.cumsum(1 + (ROWS % 7 == 0))
    holds(read(lines("x\ty", "{n}\t{x}\t{y}", numbers), keep_rows=True), x=X[0], y=X[1])
    clocked = read(lines("millis\tx", "{n}\t{x}\t{y}", 10 * ROWS + 10))
    holds(clocked, x=X[0], ch3=X[1])
    assert any("one name fewer" in note for note in clocked.notes)


@pytest.mark.parametrize("separator", ", ")
def test_one_column_with_row_names(separator):
    holds(read(lines('"x"', '"{n}"' + separator + "{x}")), x=X[0])


@pytest.mark.parametrize("header", ['"date","x"', '"","date","x"'])
def test_row_names_of_a_sorted_table_are_no_signal(header):
    holds(read(lines(header, '"{n}",{date},{x}', np.argsort(JITTER) + 1)), x=X[0])


@pytest.mark.parametrize(
    ("name", "cell"), [("time", "{n}"), ("sample", "{n}"), ("year", "{n}"), ("date", "{date}")]
)
def test_an_unnamed_last_column_shifts_no_name(name, cell):
    holds(read(lines(f"{name},x", cell + ",{x},{y}", ROWS + 1780)), x=X[0], ch3=X[1])


def matlab(*columns):
    file = io.BytesIO()
    scipy.io.savemat(file, {"data": np.column_stack(columns)})
    return read_recording(("log.mat", file.getvalue()))


@pytest.mark.parametrize(
    "times",
    [
        pytest.param((ROWS + 0.55 * JITTER) / 100, id="late stamps"),
        pytest.param(np.cumsum(1 + 0.4 * JITTER) / 100, id="a loop's own timing"),
        pytest.param(np.floor(ROWS / 1.56) * 0.0156, id="the ticks of Windows"),
        pytest.param(ROWS // 4 * 0.04 + ROWS % 4 * 1e-4 + 4e-5 * JITTER, id="packets"),
    ],
)
def test_a_jittery_clock_is_no_signal(times):
    recording = matlab(3.2 + times, X[0], X[1])
    holds(recording, ch2=X[0], ch3=X[1])
    assert recording.channels[0].sample_rate == pytest.approx(100, rel=0.03)


def test_a_jittery_clock_may_pause():
    holds(matlab(np.cumsum(1 + 0.4 * JITTER) + 500 * (ROWS > 99), X[0]), ch2=X[0])


@pytest.mark.parametrize("signal", [np.exp(ROWS / 100), np.sqrt(ROWS), ROWS / 20 + X[2]])
def test_a_rising_signal_is_no_clock(signal):
    holds(matlab(signal, X[0]), ch1=signal, ch2=X[0])


@pytest.mark.parametrize("minutes", [2, 4, 29.4244, 30, 60])
@pytest.mark.parametrize("name", ["", "time", "BTJD"])
def test_days_are_no_years(name, minutes):
    table = pd.DataFrame({name: 1961.25 + ROWS * minutes / 1440, "x": X[0]})
    recording = read(table.to_csv(index=False, header=bool(name)))
    assert (len(recording.channels), recording.start_time) == (1, None)


@pytest.mark.parametrize(("rows", "decimals"), [(4, 2), (12, 2), (52.18, 2), (260, 4), (365.25, 3)])
def test_rounded_years_are_years(rows, decimals):
    recording = read_columns(time=(1961 + ROWS / rows).round(decimals), x=X[0])
    assert recording.start_time == datetime(1961, 1, 1)


def long_table(key="tank", rows=ROWS):
    """Three series at 5 Hz, one after another, stamped to the second."""
    stamps = pd.Timestamp("2024-05-06 09:00") + pd.to_timedelta((rows + 2) // 5, "s")
    tables = [
        pd.DataFrame({"time": stamps, key: name, "value": x[rows]})
        for name, x in zip("abc", X, strict=True)
    ]
    return pd.concat(tables)


@pytest.mark.parametrize(
    "arrange",
    [
        pytest.param(lambda table: table, id="stacked"),
        pytest.param(lambda table: table[::-1], id="newest first"),
        pytest.param(lambda table: table.sort_index(kind="stable"), id="taking turns"),
        pytest.param(lambda table: table.sort_values(["time", "tank"]), id="by time and series"),
        pytest.param(lambda t: t.assign(phase=np.where(t.index < 99, "up", "down")), id="labeled"),
    ],
)
def test_series_under_a_coarse_clock_are_separated(arrange):
    recording = read(arrange(long_table()).to_csv(index=False))
    assert_array_equal([c.values for c in sorted(recording.channels, key=lambda c: c.name)], X)
    assert (recording.channels[0].sample_rate, recording.uneven) == (5, False)


def test_a_series_under_a_coarse_clock_may_start_late():
    recording = read(long_table()[13:].to_csv(index=False))
    holds(recording, a=np.where(ROWS < 13, np.nan, X[0]), b=X[1], c=X[2])


def test_two_columns_name_the_series_under_a_coarse_clock():
    table = pd.concat([long_table().assign(site=site) for site in ("north", "south")])
    assert_array_equal([c.values for c in read(table.to_csv(index=False)).channels], X.repeat(2, 0))


@pytest.mark.parametrize("labels", [ROWS // 33 % 2, ROWS > 99, JITTER > 0])
@pytest.mark.parametrize("rate", [2, 5, 20])
def test_labels_under_a_coarse_clock_are_no_series(labels, rate):
    holds(read_columns(time=ROWS // rate, x=X[0], state=np.where(labels, "up", "down")), x=X[0])


@given(st.permutations(range(6)), st.booleans())
def test_blocks_in_any_order_are_sorted(blocks, newest_first):
    order = ROWS.reshape(6, -1)[blocks].ravel()[:: -1 if newest_first else 1]
    recording = read_columns(date=HOURS[order], x=X[0][order])
    holds(recording, x=X[0])
    assert (recording.start_time, recording.uneven) == (HOURS[0], False)


@pytest.mark.parametrize("times", [HOURS, ROWS / 4])
@pytest.mark.parametrize("order", [ROWS.reshape(-1, 24)[::-1].ravel(), np.argsort(JITTER)])
def test_sorting_is_said_and_can_be_undone(times, order):
    options = {"time_column": "time"}
    columns = {"time": times[order], "x": X[0][order]}
    recording = read_columns(options, **columns)
    holds(recording, x=X[0])
    assert "were sorted" in " ".join(recording.notes)
    holds(read_columns(options | {"keep_rows": True}, **columns), x=X[0][order])


def test_files_joined_in_the_wrong_order_with_their_headers():
    table = pd.DataFrame({"date": HOURS, "x": X[0]})
    text = "".join(table[rows].to_csv(index=False) for rows in (ROWS >= 100, ROWS < 90))
    holds(read(text), x=np.where((ROWS < 90) | (ROWS >= 100), X[0], np.nan))


def test_a_repeated_hour_moves_with_its_block():
    times = pd.date_range("2024-10-26", periods=N, freq="10min", tz="Europe/Paris")
    order = np.roll(ROWS, 120)
    holds(read_columns(date=times.tz_localize(None)[order], x=X[0][order]), x=X[0])


@pytest.mark.parametrize(
    "times",
    [
        pytest.param(HOURS.where(ROWS < 99, HOURS - pd.Timedelta(days=8000)), id="a reset clock"),
        pytest.param(HOURS.where(ROWS != 99, pd.Timestamp("1970-01-01")), id="one bad stamp"),
        pytest.param(HOURS.where(ROWS < 99, HOURS - pd.Timedelta(hours=9.5)), id="set back"),
        pytest.param(HOURS[ROWS % 120] + pd.to_timedelta(ROWS // 120 * 30, "min"), id="two series"),
        pytest.param(HOURS + pd.to_timedelta(0.7 * JITTER, "h"), id="late stamps"),
        pytest.param(np.roll(ROWS, 99) * 360, id="seconds of the day"),
    ],
)
def test_other_times_that_go_back_leave_the_rows_alone(times):
    holds(read_columns(time=times, x=X[0]), x=X[0])


@pytest.mark.parametrize("spelling", ["%d %m %Y %H:%M", "%Y %m %d %H:%M"])
def test_a_date_may_have_spaces_between_its_parts(spelling):
    times = pd.date_range("2018-01-12", periods=300, freq="10min")
    table = pd.DataFrame({"When": times.strftime(spelling), "x": np.sin(np.arange(300))})
    recording = read_recording(table.to_csv(index=False).encode(), "turbine.csv")
    assert recording.start_time == times[0]
    assert recording.channels[0].sample_rate == pytest.approx(1 / 600)
