from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import start_study, with_verdict
from mardia_core.clocks.clock import Clock
from mardia_core.clocks.frequencies import describe_frequency, describe_rate
from mardia_core.preparation.prepared import clock_of
from mardia_core.render.json import as_record
from mardia_core.topics.running import run_topics

NOISE = mc.ar_process(0.3, 3000, rng=0)


def dated(rate, start, values=NOISE):
    return mc.Recording((mc.Channel("x", values, rate),), start_time=start)


def table(dates, values):
    return mc.read_recording(
        pd.DataFrame({"Date": dates, "x": values}).to_csv(index=False).encode()
    )


@given(
    st.sampled_from([250, 20, 1, 1 / 60, 1 / 3600, 1 / 86400, 1 / 604800]),
    st.datetimes(datetime(1900, 1, 1), datetime(2100, 1, 1)),
    st.integers(0, 2990),
)
def test_a_time_that_is_shown_can_be_typed_back(rate, start, row):
    rate = float(f"{rate:.12g}")  # as a reader gives it
    clock = clock_of(mc.prepare(dated(rate, start)))
    first, last = clock.text(row / rate), clock.text((row + 9) / rate, end=True)
    assert clock.rows(clock.typed(first), clock.typed(last, end=True), 3000) == (row, row + 9)
    assert first[:16] in (start + timedelta(seconds=round(row / rate, 4))).isoformat(
        " ", "microseconds"
    )


@pytest.mark.parametrize("frequency", ["B", "MS", "ME", "YS", "W", "h"])
def test_each_row_shows_its_own_date(frequency):
    dates = pd.date_range("1950-01-01", periods=290, freq=frequency)
    data = mc.prepare(table(dates, NOISE[:290]))
    shown = [clock_of(data).text(row * data.step) for row in range(290)]
    assert len(set(shown)) == 290
    assert all(str(date).startswith(text) for date, text in zip(dates, shown, strict=True))


@pytest.mark.parametrize("day", ["2019-06-28", "2019-12-31"])
def test_the_last_day_typed_is_the_one_shown_though_a_holiday_follows(day):
    dates = pd.bdate_range("2019-01-01", periods=400).drop(pd.Timestamp("2020-01-01"))
    clock = clock_of(mc.prepare(table(dates, NOISE[:399])))
    assert clock.text(clock.typed(day, end=True), end=True) == day


def test_ticks_fall_on_the_rows_of_their_dates():
    dates = pd.bdate_range("2010-01-04", periods=2300)
    data = mc.prepare(table(dates, NOISE[:2300]))
    positions, labels = clock_of(data).dates.ticks(data.start, data.stop, 6)
    assert labels == ["2012", "2014", "2016", "2018"]
    assert np.ceil(np.array(positions) / data.step).tolist() == dates.searchsorted(labels).tolist()


def test_sentences_and_exports_are_in_utc_past_midnight():
    x = NOISE.copy()
    x[2000] += 12
    recording = dated(10, datetime(2020, 1, 1, 1, 58, tzinfo=timezone(timedelta(hours=2))), x)
    study = with_verdict(start_study(recording, Settings()))
    assert study.diagnosis.headline.startswith("Not Gaussian: one spike, at 00:01:20.0 UTC")
    record = as_record(run_topics(study))
    assert datetime.fromisoformat(record["start_time"]) == datetime(
        2019, 12, 31, 23, 58, tzinfo=UTC
    )
    assert record["diagnosis"]["causes"][0]["span_times"][0][0] == "2020-01-01T00:01:20Z"
    assert mc.prepare(recording, start="23:59", stop="00:01 UTC").values.shape == (1200, 1)


@pytest.mark.parametrize("text", ["25:00", "2020-13-01", "noon", "12:61"])
def test_a_slip_in_a_time_is_named_with_an_example(text):
    with pytest.raises(mc.InputError, match=r"Can't read the start.*such as 12:00:00\.0"):
        mc.prepare(dated(10, datetime(2020, 1, 1, 12)), start=text)


def test_large_and_small_values_get_prefixes():
    assert describe_rate(5e8) == "500 MHz"
    assert describe_frequency(1000, 2e5) == "at 1 kHz"
    assert Clock.suited_to(5e8, 8200).between(0, 16.4e-6) == "0 to 16.4 µs"
