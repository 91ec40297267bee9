"""A stretch means what its file's own dates and clock say."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mardia_core as mc
from mardia_core.cli import main
from mardia_core.preparation.prepared import clock_of

ZONES = ["Asia/Tokyo", "Europe/Paris", "Europe/London", "America/New_York", "Asia/Kolkata"]


def logged(start="2020-05-01 12:00", zone="Europe/Paris", step="1s", rows=600):
    times = pd.date_range(start, periods=rows, freq=step, tz=zone, name="time")
    return pd.DataFrame({"x": mc.ar_process(0.3, rows, rng=0)}, index=times)


def read(table):
    return mc.read_recording(table.to_csv().encode())


def prices(zone=None, first="2018-07-02", step="B"):
    days = pd.date_range(first, "2020-06-30", freq=step, tz=zone, name="Date")
    return pd.DataFrame({"p": np.exp(mc.ar_process(0.9, days.size, rng=0) / 50)}, index=days)


@pytest.mark.parametrize(
    "text",
    [
        "2020-05-01 12:01:30+02:00",
        "2020-05-01T12:01:30+0200",
        "2020-05-01 12:01:30.000 +02",
        "12:01:30 GMT+2",
        "12:01:30 PM +02:00",
        "2020-05-01 12:01:30",
        "12:01:30",
        "10:01:30",
        "10:01:30Z",
        "2020-04-30 23:01:30-11:00",
    ],
)
def test_a_time_is_read_as_the_file_wrote_it_or_in_any_other_zone(text):
    data = mc.prepare(read(logged()), start=text)
    assert (data.start, data.notes) == (90, ())
    assert clock_of(data).typed_stretches(f"{text} to ") == ((90, None),)


@settings(max_examples=15)
@given(st.sampled_from(ZONES), st.integers(0, 23), st.integers(0, 500), st.booleans())
def test_any_stamp_of_a_file_names_its_row(zone, hour, row, as_frame):
    table = logged(f"2020-05-01 {hour}:55", zone)
    data = table if as_frame else read(table)
    clock = clock_of(mc.prepare(data))
    assert clock.typed(str(table.index[row])) == row
    assert clock.typed(f"{table.index[row]:%H:%M:%S}") == row


def test_where_both_clocks_could_be_meant_a_bare_time_is_the_one_that_is_shown():
    clock = clock_of(mc.prepare(read(logged(step="1min"))))
    assert_allclose([clock.typed("13:00"), clock.typed("13:00+02:00")], [3 * 3600, 3600])
    data = mc.prepare(read(logged(step="1min")), start="13:00", stop="21:00")
    assert_allclose([data.start, data.stop], [3 * 3600, 9 * 3600])
    assert data.notes == (
        "'13:00' was taken as UTC. For the file's own clock, write 13:00+02:00.",
        "'21:00' fits only the file's own clock, and so was taken as 19:00 UTC.",
    )
    assert clock.which_clock("11:00", "13:00Z", "13:00+02:00", "90 s", 5.0, None) == []
    with pytest.raises(mc.InputError, match="lies outside"):
        clock.typed("23:00")


def test_a_file_without_a_zone_takes_no_offset():
    recording = read(logged(zone=None))
    assert mc.prepare(recording, start="12:01:30 CEST").start == 90
    with pytest.raises(mc.InputError, match="the file's times have none"):
        mc.prepare(recording, start="12:01:30+02:00")


def test_the_command_takes_the_files_own_times(tmp_path, capsys):
    logged().to_csv(path := tmp_path / "log.csv")
    main(["test", str(path), "--start", "2020-05-01 12:01:00+02:00", "--stop", "12:03"])
    assert "10:01:00 to 10:03:00 UTC" in capsys.readouterr().out


@pytest.mark.parametrize("zone", ZONES[:4])
@pytest.mark.parametrize("first", ["2018-01-01", "2018-07-02"])
@pytest.mark.parametrize("step", ["B", "D"])
def test_days_keep_the_files_own_dates_in_every_season(zone, first, step):
    table = prices(zone, first, step)
    recording = read(table)
    year = mc.prepare(recording, start="2019", stop="2019")
    assert_allclose(year.values, table.loc["2019"])
    clock, rows = clock_of(year), np.arange(0, len(table), 37)
    assert clock.dates.texts(rows * clock.step) == list(table.index[rows].strftime("%Y-%m-%d"))
    assert [round(clock.typed(str(day)) / clock.step) for day in table.index[rows]] == list(rows)
    assert "uneven" not in [caution.kind for caution in year.cautions]


def test_a_year_has_the_return_into_its_first_day():
    table = prices()
    returns = np.log(table).diff()
    year = mc.prepare(read(table), start="2019", stop="2019", transform="log-returns")
    assert_allclose(year.values, returns.loc["2019"])
    assert clock_of(year).between(year.start, year.stop) == "2019-01-01 to 2019-12-31"
    assert "sample before the stretch" in year.notes[-1]
    first = mc.prepare(read(table), start="2018", stop="2018", transform="log-returns")
    assert_allclose(first.values, returns.loc["2018"][1:])


@pytest.mark.parametrize("before", [np.nan, -1.0])
def test_no_return_is_made_up_from_a_price_that_is_unusable(before):
    table = prices()
    table.loc[table.loc["2018"].index[-1]] = before
    data = mc.prepare(read(table), start="2019", stop="2019", transform="log-returns")
    assert_allclose(data.values, np.log(table.loc["2019"]).diff()[1:])
    assert "before the stretch" not in data.notes[-1]


@pytest.mark.parametrize(("before", "lost"), [(1.0, 0), (np.nan, 1), (0.0, 1)])
def test_the_copula_of_a_typed_year_has_the_returns_that_preparing_gives(before, lost):
    table = prices()
    table["q"] = np.exp(mc.ar_process(0.9, len(table), rng=1).ravel() / 50)
    table.loc[table.loc["2018"].index[-1]] = before
    year = {"start": "2019", "stop": "2019"}
    fit = mc.fit_copula(mc.prepare(read(table), **year), of="returns", rng=0)
    other = mc.fit_copula(mc.prepare(read(table), transform="log-returns", **year), rng=0)
    assert fit.n == other.n == len(table.loc["2019"]) - lost
    assert fit.tau == pytest.approx(other.tau)


def test_without_dates_the_changes_stay_within_the_stretch():
    x = mc.ar_process(0.5, 300, rng=0).ravel()
    assert_allclose(mc.prepare(x, start=100, transform="difference").values[:, 0], np.diff(x[100:]))


def test_a_filtered_stretch_of_changes_is_a_part_of_the_whole():
    x, steps = mc.ar_process(0.9, 4000, rng=0), {"transform": "difference", "band": (0.05, 0.2)}
    whole, part = mc.prepare(x, **steps), mc.prepare(x, start=1500, stop=2500, **steps)
    assert_allclose(part.values, whole.values[1500 - int(whole.start) :][:1000], atol=1e-9)


def test_a_time_of_day_in_a_log_of_several_days_is_told_to_bring_its_date():
    with pytest.raises(mc.InputError, match=r"needs its date\. Give a time such as 2020-05-01"):
        mc.prepare(read(logged(zone=None, step="10min")), stop="6:00 PM")


@pytest.mark.parametrize("start", [None, "2019"])
def test_a_refused_logarithm_says_when_the_first_such_value_comes(start):
    table = prices()
    table.loc[["2020-04-20", "2020-04-21"]] = -0.5
    with pytest.raises(mc.InputError, match="The first is at 2020-04-20"):
        mc.prepare(read(table), start=start, transform="log-returns")
