"""What is typed means what was typed, or is refused."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mardia_core as mc
from mardia_core import typed
from mardia_core.cli import main
from mardia_core.clocks.clock import Clock
from mardia_core.preparation.prepared import clock_of
from tests.samples import csv_bytes

NOISE = mc.ar_process(0.3, 520, rng=0)


def prices(style):
    days = pd.bdate_range("2018-03-12", periods=520).strftime(style)
    return mc.read_recording(pd.DataFrame({"Time": days, "x": NOISE}).to_csv(index=False).encode())


@pytest.mark.parametrize(
    ("text", "hertz"), [("12k", 12e3), ("1.5 MHz", 1.5e6), ("44,100", 44100), ("5 mHz", 0.005)]
)
def test_frequencies(text, hertz):
    assert typed.frequency(text, "rate") == hertz


@pytest.mark.parametrize("text", ["59,9", "50,100", "0,125", "12q", "5 to 9", "1e999"])
def test_a_doubtful_notch_is_refused(text):
    with pytest.raises(mc.InputError, match="Can't read the notch"):
        mc.prepare(NOISE, notch=text)


@given(
    st.sampled_from([(None, 10**6), (100, 10**6), (1, 10**5), (1 / 60, 5000), (2e6, 9000)]),
    st.lists(st.floats(0, 0.9), min_size=1, max_size=3),
)
def test_stretches_that_are_shown_can_be_typed_back(size, shares):
    clock = Clock.suited_to(*size)
    rows = [(int(share * size[1]), int(share * size[1]) + 7) for share in shares]
    shown = clock.stretches_text([(a * clock.step, b * clock.step) for a, b in rows])
    assert [clock.rows(*pair, size[1]) for pair in clock.typed_stretches(shown)] == rows


def test_hours_are_told_as_on_a_clock():
    assert Clock.suited_to(10, 10**6).moments([2171.2]) == "0:36:11.2 h"


@pytest.mark.parametrize(
    ("style", "text", "day"),
    [
        ("%m/%d/%Y", "2019-06", "2019-06-03"),
        ("%m/%d/%Y", "20190301", "2019-03-01"),
        ("%m/%d/%Y", "2019/03/01", "2019-03-01"),
        ("%m/%d/%Y", "2019", "2019-01-01"),
        ("%m/%d/%Y", "3/1/2019", "2019-03-01"),
        ("%d/%m/%Y", "3/1/2019", "2019-01-03"),
        ("%Y-%m-%d", "25.3.2019", "2019-03-25"),
    ],
)
def test_dates_on_the_page_and_in_the_library(style, text, day):
    data = mc.prepare(prices(style), start=text)
    clock = clock_of(data)
    assert (clock.text(clock.typed(text)), clock.text(data.start)) == (day, day)
    assert "uneven" not in [caution.kind for caution in data.cautions]


@pytest.mark.parametrize(
    ("text", "message"),
    [("2017", "lies outside"), ("3/1/2019", "could be two dates"), ("5", "add a unit")],
)
def test_doubtful_dates_are_refused(text, message):
    with pytest.raises(mc.InputError, match=message):
        clock_of(mc.prepare(prices("%Y-%m-%d"))).typed(text)


def test_the_library_says_when_a_date_lies_outside():
    assert "lies outside" in mc.prepare(prices("%Y-%m-%d"), start="2017").notes[0]


def test_a_column_of_clock_times_gives_the_axis():
    times = pd.date_range("2020-01-01 12:00:53", periods=520, freq="100ms").strftime("%H:%M:%S.%f")
    logged = mc.read_recording(pd.DataFrame({"t": times, "x": NOISE}).to_csv(index=False).encode())
    data = mc.prepare(logged, start="12:01:08")
    assert (data.start, clock_of(data).text(0)) == (pytest.approx(15), "12:00:53.0")


def test_events_are_in_the_recordings_own_clock():
    x = mc.ar_process(0.5, 6000, rng=0)
    x[4000:4200] *= 6
    events = mc.find_events(mc.prepare(x, sample_rate=100, start=10), rng=0)
    assert events.onset_time == pytest.approx([40], abs=0.05)
    assert "From 40" in str(events)


def test_the_command_leads_with_the_answer_and_spares_a_long_table(tmp_path, capsys):
    x = mc.ar_process(0.5, 400, channels=9, rng=0)
    (path := tmp_path / "a.csv").write_bytes(csv_bytes(x, [f"E{k}" for k in range(9)]))
    for flags in ([], ["--all-tests"]):
        assert main(["test", str(path), "--sample-rate", "12k", *flags]) == 0
        first, _, details = capsys.readouterr().out.partition("The paper's tests\n")
        assert first.splitlines()[2].startswith("No evidence against")
        assert ("urrogate" in first, "Null variance" in details) == (False, bool(flags))


@given(st.integers(0, 99))
def test_an_adjusted_p_value_is_never_under_its_own(seed):
    x = np.random.default_rng(seed).standard_t(7, 300)
    assert all(part.adjusted >= part.pvalue for part in mc.normality_test(x, rng=0).parts)
