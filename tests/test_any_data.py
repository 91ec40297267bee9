"""Every analysis takes a file, a Recording, a Prepared, a DataFrame or an array."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import mardia_core as mc

OF_MANY = {
    "channel_map": lambda x: mc.channel_map(x, rng=0).pvalue,
    "diagnose": lambda x: mc.diagnose(x, rng=0).verdict.pvalue,
    "find_bad_channels": lambda x: len(mc.find_bad_channels(x)),
    "find_events": lambda x: mc.find_events(x, rng=0).onset,
    "find_sources": lambda x: mc.find_sources(x, rng=0).pvalue,
    "innovations": lambda x: mc.innovations(x, rng=0),
    "kurtosis_test": lambda x: mc.kurtosis_test(x).pvalue,
    "normality_test": lambda x: mc.normality_test(x, rng=0).pvalue,
    "rank_channels": lambda x: [channel.effect for channel in mc.rank_channels(x, rng=0)],
    "scan": lambda x: mc.scan(x, 200, rng=0).pvalue,
    "scan_bands": lambda x: mc.scan_bands(x, rng=0).kurtosis,
    "tail_levels": lambda x: mc.tail_levels(x).level,
}
OF_ONE = {
    "fit_law": lambda x: mc.fit_law(x).law.std(),
    "published_tests": lambda x: mc.published_tests(x, rng=0)["epps"].pvalue,
}
ANALYSES = OF_MANY | OF_ONE


def daily(columns=("north", "east")):
    values = np.random.default_rng(0).normal(size=(600, len(columns)))
    values[400, 0] = 12
    days = pd.date_range("2020-01-01", periods=len(values), name="day")
    return pd.DataFrame(values, days, list(columns))


@pytest.mark.parametrize("name", ANALYSES)
def test_every_kind_of_data_gives_the_same_numbers(name, tmp_path):
    frame = daily(["north"]) if name in OF_ONE else daily()
    frame.to_csv(path := tmp_path / "log.csv")
    kinds = [path, mc.read_recording(path), mc.prepare(str(path)), frame]
    expected = ANALYSES[name](frame.to_numpy())
    for data in kinds:
        np.testing.assert_allclose(ANALYSES[name](data), expected, rtol=1e-6)


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize(
    ("wrong", "message"),
    [({"a": 1}, "type is dict.*DataFrame"), (None, "type is NoneType"), ("absent.csv", "absent")],
)
def test_a_wrong_kind_is_named(name, wrong, message):
    with pytest.raises(mc.InputError, match=message):
        ANALYSES[name](wrong)


@pytest.mark.parametrize(
    "convert", [lambda f: f, lambda f: f.north, lambda f: f.to_period(), pd.DataFrame.reset_index]
)
def test_a_cause_is_told_at_the_tables_own_date(convert):
    frame = daily()
    assert str(frame.index[400].date()) in mc.diagnose(convert(frame), rng=0).headline


def test_rows_in_a_result_are_the_tables_own_despite_a_gap():
    frame = daily().drop(pd.date_range("2020-02-01", periods=30))
    events = mc.find_events(frame, rng=0)
    assert events.onset[0] <= frame.north.argmax() < events.stop[0]
    assert len(mc.find_sources(frame, rng=0).plane) == len(frame)


def test_a_dated_table_is_tested_in_every_column():
    frame = daily().assign(flag=np.arange(600) % 7 == 0, sample=np.arange(600))
    assert mc.kurtosis_test(frame).statistic == pytest.approx(
        mc.kurtosis_test(frame.to_numpy(float)).statistic
    )


def test_what_is_left_out_of_a_file_is_said(tmp_path):
    daily().assign(reference=0).to_csv(path := tmp_path / "log.csv")
    assert 'Left out "reference"' in str(mc.kurtosis_test(path))


def test_the_data_can_be_given_by_keyword_and_a_rate_with_it(tmp_path):
    daily().to_csv(path := tmp_path / "log.csv", index=False)
    assert "4 s" in mc.diagnose(x=path, sample_rate=100, rng=0).headline


def test_an_analysis_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(partial(mc.normality_test, rng=0))).func is mc.normality_test


def test_times_that_pandas_holds_as_text_or_numbers_are_pointed_out():
    frame = daily().reset_index().astype({"day": str})
    assert '"day" wasn\'t read as its times' in str(mc.prepare(frame))
    assert "the index wasn't read" in str(mc.kurtosis_test(frame.set_index("day")))
    assert '"year" wasn\'t read' in str(
        mc.kurtosis_test(frame.assign(day=0, year=range(600)).drop(columns="day"))
    )
    assert "wasn't read" not in str(mc.kurtosis_test(frame.drop(columns="day")))


def test_days_in_a_time_zone_keep_their_dates():
    frame = daily().tz_localize("Asia/Tokyo")
    assert str(frame.index[400].date()) in mc.diagnose(frame, rng=0).headline
