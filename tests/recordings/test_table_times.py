"""Time columns, counters, gaps and codes for missing values."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.formats import text
from mardia_core.recordings.options import ReadOptions

N = 60
X = np.random.default_rng(3).normal(size=N).round(3)
ROWS = np.arange(N)
DAY = 86400
MONTH = 365.2425 * DAY / 12


def read(name, times, signal=X, preamble="", **options):
    header = f"{name},x\n" if name else ""
    rows = "".join(f"{time},{value}\n" for time, value in zip(times, signal, strict=True))
    return text.read((preamble + header + rows).encode(), ReadOptions(**options))


def stamps(pattern, step="h", start="2021-03-12 20:00"):
    return pd.date_range(start, periods=N, freq=step).strftime(pattern)


def notes(recording):
    return " ".join(recording.notes)


TIMES = [
    ("Time (s)", ROWS / 250, 0.004),
    ("time_ms", 4 * ROWS + 17, 0.004),
    ("t [µs]", 20 * ROWS, 2e-5),
    ("Elapsed (min)", ROWS / 2, 30),
    ("", ROWS / 8 - 1, 0.125),
    ("timestamp", 1_600_000_000 + 5 * ROWS, 5),
    ("timestamp", 1_600_000_000_000 + 20 * ROWS, 0.02),
    ("time", 1_600_000_000_000_000_000 + 10**7 * ROWS, 0.01),
    ("when", stamps("%Y-%m-%dT%H:%M:%S.%f", "10ms"), 0.01),
    ("when", stamps("%d.%m.%Y %H:%M"), 3600),
    ("when", stamps("%m/%d/%y %I:%M:%S %p"), 3600),
    ("when", stamps("%a %b %d %H:%M:%S %Y"), 3600),
    ("when", stamps("%Y%m%dT%H%M%S"), 3600),
    ("when", stamps("%d-%b-%y", "D"), DAY),
    ("when", stamps("%b %Y", "MS"), MONTH),
    ("when", stamps("%Y-%m-%d", "ME"), MONTH),
    ("when", pd.period_range("1990", periods=N, freq="Q"), 3 * MONTH),
    ("clock", stamps("%H:%M:%S", "10min"), 600),
    ("clock", stamps("%I:%M", "10min"), 600),
    ("clock", stamps("%M:%S.%f", "500ms", "2021-03-12 20:59:50"), 0.5),
    ("Date,Time", stamps("%d/%m/%Y,%H.%M.%S"), 3600),
    ("Date,Time", stamps("%Y%m%d,%H%M%S", "90s"), 90),
    ("milliSec", ROWS / 2, 0.0005),
    ("Date,Hour", stamps("%Y-%m-%d,%H"), 3600),
    ("YY,MM,DD,hh,mm", stamps("%Y,%m,%d,%H,%M", "30min"), 1800),
    ("Year,DOY", stamps("%Y,%j", "D", "2020-12-01"), DAY),
    ("Year,Month", stamps("%Y,%b", "MS"), MONTH),
    ("", stamps("%Y,%m,%d", "7D"), 7 * DAY),
    ("DATE", stamps("%Y%m%d", "D"), DAY),
    ("", stamps("%Y%m", "MS"), MONTH),
    ("year", 1900 + ROWS, 12 * MONTH),
    ("decimal date", (1990 + ROWS / 12).round(4), MONTH),
    ("Date", 45000 + ROWS / 24, 3600),
    ("Date", [float(month) for month in stamps("%Y.%m", "MS")], MONTH),
    ("", stamps("%Y.%m", "MS"), MONTH),
    ("Date", pd.period_range("1990", periods=N, freq="Q").strftime("%Y.%q"), 3 * MONTH),
    ("when", stamps("%Y:%m", "MS"), MONTH),
    ("when", stamps("%Y:%m:%d %H:%M:%S"), 3600),
    ("", stamps("%Y,%j,%m,%d,%H,%M", "min", "2020-01-01"), 60),
    ("", stamps("%Y,%j,%H", "h", "2020-01-05"), 3600),
    ("", stamps("%Y,%j,%H%M", "10min"), 600),
    ("", stamps("%m,%d,%Y", "D"), DAY),
    ("", stamps("%d,%m,%Y,%H", "6h", "2021-03-02"), 6 * 3600),
    ("", stamps("%H,%M,%S", "5s", "2021-03-12 23:58"), 5),
    ("", stamps("%H,%M", "5min"), 300),
    ("", stamps("%H,%M,%S,%f", "40us", "2021-03-12 09:15:30.999"), 4e-5),
    ("", [t[:-3] for t in stamps("%Y,%m,%d,%H,%M,%S,%f", "50ms")], 0.05),
    ("Hour,Minute,Second,usec", stamps("%H,%M,%S,%f", "250us"), 2.5e-4),
    ("Date,Time", [f"1/{13 + row // 24}/2021,{row % 24 + 1}:00" for row in ROWS], 3600),
    ("Date,Time", [f"1/{13 + row // 24}/2021,{(row + 1) % 24}:00" for row in ROWS], 3600),
    ("time (hours since 1990-01-01)", 20_000 + 6 * ROWS, 6 * 3600),
    ("MJD", 59000 + ROWS / 2, DAY / 2),
]


@pytest.mark.parametrize(("name", "times", "step"), TIMES, ids=[str(t[1][1]) for t in TIMES])
def test_times_give_the_rate_and_are_no_signal(name, times, step):
    recording = read(name, times)
    (channel,) = recording.channels
    assert_array_equal(channel.values, X)
    assert channel.sample_rate == pytest.approx(1 / step, rel=1e-4)
    assert not recording.uneven


def clock(seconds):
    hours, rest = divmod(abs(seconds), 3600)
    sign = "-" if seconds < 0 else ""
    return f"{sign}{hours}:{rest // 60:02}:{rest % 60:02}"


DURATIONS = [
    clock,
    lambda seconds: str(pd.Timedelta(seconds, "s")),
    lambda seconds: f'"{timedelta(seconds=seconds)}"',
    lambda seconds: re.sub(r"(\d+):(\d+):(\d+)", r"PT\1H\2M\3S", clock(seconds)),
]


@given(st.sampled_from(DURATIONS), st.integers(-(10**6), 10**7), st.integers(1, 10**5))
def test_durations_of_any_sign_and_size(spell, start, step):
    present = ROWS != 30
    recording = read(
        "elapsed", [spell(start + step * int(row)) for row in ROWS[present]], X[present]
    )
    assert_array_equal(recording.channels[0].values, np.where(present, X, np.nan))
    assert recording.channels[0].sample_rate == pytest.approx(1 / step)


@given(
    st.sampled_from(["%Y,%m,%d,%H,%M,%S", "%Y,%j,%H,%M,%S", "%Y,%j,%m,%d,%H,%M,%S", "%H,%M,%S"]),
    st.datetimes(datetime(1950, 2, 1), datetime(2050, 1, 1)).filter(lambda start: start.month > 1),
    st.sampled_from([2, 7, 45]),
)
def test_unnamed_fields_from_any_start(pattern, start, step):
    (channel,) = read("", stamps(pattern, f"{step}s", start)).channels
    assert_array_equal(channel.values, X)
    assert channel.sample_rate == pytest.approx(1 / step)


def test_small_counts_are_no_clock():
    counts = np.random.default_rng(6).poisson(5, (N, 3))
    assert len(read("", [",".join(map(str, row)) for row in counts]).channels) == 4
    assert len(read("", [f"{row // 20},{row % 20 * 2}" for row in ROWS]).channels) == 3


def test_fields_of_a_date_are_not_taken_for_units():
    preamble = "Source,Site,Height,Kind\nmodel,12,1600,5\n"
    (channel,) = read("Year,Month,Day", stamps("%Y,%m,%d", "D"), preamble=preamble).channels
    assert (channel.name, channel.unit) == ("x", "")
    assert channel.sample_rate == pytest.approx(1 / DAY)


def test_zones_carry_the_time_across_a_clock_change():
    times = pd.date_range("2021-03-27 20:00", periods=N, freq="h", tz="Europe/Paris")
    for cells in (times, times.strftime("%d/%m/%Y %H:%M %z")):
        recording = read("when", cells)
        assert_array_equal(recording.channels[0].values, X)
        assert recording.start_time == datetime(2021, 3, 27, 19, tzinfo=UTC)


def test_the_order_of_day_and_month():
    monthly = read("date", stamps("%d/%m/%Y", "MS"))
    assert monthly.start_time == datetime(2021, 4, 1)
    assert "order" not in notes(monthly)
    dates = [f"{day:02}/03/2021" for day in range(2, 12)]
    assert read("date", dates, X[:10]).start_time == datetime(2021, 3, 2)
    assert "set the order of day and month" in notes(read("date", dates, X[:10]))
    assert read("date", dates, X[:10], day_first=False).start_time == datetime(2021, 2, 3)
    with pytest.raises(InputError, match="month first"):
        read("date", stamps("%d/%m/%Y", "D"), day_first=False)


def test_newest_first_is_reversed_unless_the_rows_are_to_stay():
    dates = stamps("%Y-%m-%d", "D")[::-1]
    recording = read("date", dates)
    assert_array_equal(recording.channels[0].values, X[::-1])
    assert recording.start_time == datetime(2021, 3, 12)
    assert "reversed" in notes(recording)
    assert_array_equal(read("date", dates, keep_rows=True).channels[0].values, X)


@pytest.mark.parametrize(
    ("name", "times"),
    [("t", ROWS / 10), ("when", stamps("%Y-%m", "MS")), ("packet", (ROWS + 240) % 256)],
)
def test_rows_that_are_lacking_become_missing_values(name, times):
    present = ~np.isin(ROWS, [20, 21, 22, 40])
    recording = read(name, times[present], X[present])
    assert_array_equal(recording.channels[0].values, np.where(present, X, np.nan))
    assert "4 rows in 2 gaps" in notes(recording)
    assert not recording.uneven
    kept = read(name, times[present], X[present], keep_rows=True)
    assert_array_equal(kept.channels[0].values, X[present])
    assert kept.uneven


JITTER = np.random.default_rng(4).uniform(-1, 1, N)


@pytest.mark.parametrize(
    ("times", "rate", "uneven"),
    [
        pytest.param(ROWS / 100 + JITTER / 1000, 100, False, id="jitter"),
        pytest.param((ROWS / 820).round(3), 820, False, id="rounded"),
        pytest.param(ROWS // 10, 10, False, id="whole seconds"),
        pytest.param([f"{t:.1e}" for t in ROWS / 40], 40, False, id="two digits"),
        pytest.param(ROWS + 1e8 * (ROWS > 30), 1, True, id="vast gap"),
        pytest.param(ROWS % 30, 1, True, id="restart"),
        pytest.param(np.cumsum(1 + 0.95 * JITTER), 1, True, id="irregular"),
    ],
)
def test_imperfect_times_keep_the_rows(times, rate, uneven):
    recording = read("time (s)", times)
    assert_array_equal(recording.channels[0].values, X)
    assert recording.channels[0].sample_rate == pytest.approx(rate, rel=0.2 if uneven else 0.04)
    assert recording.uneven == uneven


def test_trading_days_stay_consecutive():
    recording = read("Date", stamps("%m/%d/%Y", "B"))
    assert_array_equal(recording.channels[0].values, X)
    assert recording.uneven


def test_a_stated_rate_prevails_over_bursts():
    bursts = 1_600_000_000_000 + np.repeat([0, 31, 95, 118, 170, 199], 10) + ROWS % 10 // 4
    recording = read("Timestamp", bursts, preamble="% Sample Rate = 250 Hz\n")
    assert_array_equal(recording.channels[0].values, X)
    assert (recording.channels[0].sample_rate, recording.uneven) == (250, False)


@pytest.mark.parametrize(
    ("preamble", "rate"),
    [
        ("# Sampling frequency: 44.1 kHz", 44100),
        ("Sample rate (Hz),512", 512),
        ("# fs=1,000 Hz", 1000),
        ("Sample Interval,2.0e-06", 500000),
        ("Interval= 0,004 s", 250),
        ("0.5 msec/sample", 2000),
        ("Logging interval: 10 min", 1 / 600),
        ("Epoch Period (hh:mm:ss) 00:00:05", 0.2),
        ("Sample interval (hh:mm): 00:10", 1 / 600),
        ("Recording interval,00:00:00.250", 4),
        ("Epoch length: 30 seconds", 1 / 30),
        ("Recorded at 30 Hz\nEpoch Period (hh:mm:ss) 00:00:00", 30),
        ("Recorded at 30 Hz\nEpoch Period (hh:mm:ss) 00:01:00", 1 / 60),
        ("Filtered at 30 Hz", None),
        ("Frequency: 50 Hz", None),
        ("Baud rate: 9600", None),
    ],
)
def test_a_rate_in_the_preamble(preamble, rate):
    (channel,) = read("index", ROWS, preamble=preamble + "\n").channels
    assert channel.sample_rate == (rate and pytest.approx(rate))


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("T", (80 * 0.95**ROWS).round(2)),
        ("T (°C)", (20 + np.cumsum(abs(X))).round(2)),
        ("", np.cumsum(abs(X)).round(2)),
        ("reaction time (ms)", abs(X) * 100),
        ("pressure", (1900 + np.cumsum(abs(X))).round(1)),
        ("sawtooth", ROWS % 10),
    ],
)
def test_signals_that_resemble_time_are_kept(name, column):
    first, _ = read(name, column).channels
    assert_array_equal(first.values, column)
    assert (first.sample_rate, first.auxiliary) == (None, False)


@pytest.mark.parametrize("name", ["", "v\n", "time\n"])
def test_a_lone_ramp_is_a_channel(name):
    data = (name + "\n".join(map(str, ROWS))).encode()
    assert_array_equal(text.read(data, ReadOptions()).channels[0].values, ROWS)


def test_an_axis_that_is_not_time_is_auxiliary():
    axis, signal = read("Frequency (Hz)", 20 + 2.5 * ROWS).channels
    assert (axis.auxiliary, signal.auxiliary, signal.sample_rate) == (True, False, None)


def test_the_roles_of_columns_can_be_set():
    assert len(read("time", ROWS / 10, time_column="").channels) == 2
    assert len(read("index", ROWS, signal_columns=("index",)).channels) == 2
    (channel,) = read("k", 2.5 * ROWS, time_column="k").channels
    assert channel.sample_rate == 0.4


@pytest.mark.parametrize(
    ("code", "signal", "preamble", "is_missing"),
    [
        (-999.99, 400 + X, "", True),
        (-200, abs(X) * 500, "", True),
        (9.9e37, X, "", True),
        (999, abs(X) * 100, "", True),
        (-99, X * 80, "# missing value: -99\n", True),
        (-200, X * 150, "", False),
        (999, 1005 + 4 * X, "", False),
        (99, 60 + 12 * X, "", False),
        (-99, -80 + 5 * X, "", False),
        (0, X, "# missing values: 0\n", False),
    ],
)
def test_codes_are_missing_only_with_evidence(code, signal, preamble, is_missing):
    coded = np.where(ROWS % 15 == 7, code, signal.round(2))
    recording = read("index", ROWS, coded, preamble)
    expected = np.where((coded == code) & is_missing, np.nan, coded)
    assert_array_equal(recording.channels[0].values, expected)
    assert ("set the missing values" in notes(recording)) == is_missing
    assert_array_equal(read("index", ROWS, coded, preamble, missing=()).channels[0].values, coded)
