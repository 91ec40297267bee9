"""Which channels are of one kind, and which are a logger's side columns."""

import numpy as np
import pandas as pd
import pytest

import mardia_core as mc
from mardia_core.preparation.kinds import kinds_of, like_groups

N = 1000
NOISE = np.random.default_rng(0).normal(size=(4, N))
ROWS = np.arange(N)


def kinds(names, unit=""):
    found = kinds_of([mc.Channel(name, NOISE[0], 10, unit) for name in names.split(",")])
    return {",".join(c.name for c in kind.channels): kind.is_stated for kind in found}


def prepared(name, values):
    table = pd.DataFrame({"time (s)": ROWS, "CO2": (420 + NOISE[0]).round(2), name: values})
    return mc.prepare(mc.read_recording(("log.csv", table.to_csv(index=False).encode())))


@pytest.mark.parametrize(
    ("names", "unit", "expected"),
    [
        ("Fp1,Fpz-Cz,FCC1h,TTP7h,A12,EOG", "uV", {"Fp1,Fpz-Cz,FCC1h,TTP7h,A12": True, "EOG": True}),
        ("EEG Fz,EXG1,EEG Cz,EXG2", "uV", {"EEG Fz,EEG Cz": True, "EXG1,EXG2": True}),
        ("AccX,AccY,gyro_x,gyro_y", "", {"AccX,AccY": True, "gyro_x,gyro_y": True}),
        ("ch1,ch2,ch10", "", {"ch1,ch2,ch10": True}),
        ("BHE,BHN,BHZ", "", {"BHE,BHN,BHZ": True}),
        ("price,volume", "", {"price,volume": False}),
    ],
)
def test_a_kind_shares_its_unit_and_first_word(names, unit, expected):
    assert kinds(names, unit) == expected


def test_a_cause_is_shared_within_a_unit_a_kind_or_a_size():
    x = NOISE * [[1], [100], [1], [100]]
    assert like_groups(x, ["EEG 1", "EOG 1", "a", "b"], ["uV", "uV", "K", ""]) == [[0, 1], [2], [3]]
    assert like_groups(x, ["ch1", "ch2", "ch3", "ch4"], [""] * 4) == [[0, 1, 2, 3]]
    assert like_groups(x, ["a", "b", "c", "d"], [""] * 4) == [[0, 2], [1, 3]]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Relative humidity(%)", np.round(45 + 2 * NOISE[1])),
        ("humidity", np.round(45 + 2 * NOISE[1])),
        ("pressure_hPa", np.round(976 + 2 * NOISE[1])),
        ("temperature", np.round(21 + NOISE[1] / 4, 1)),
        ("Wind (km/h)", np.round(abs(4 * NOISE[1]))),
        ("Cloud %", 10 * np.round(abs(3 * NOISE[1]))),
        ("population", np.cumsum(np.round(np.exp(5 + NOISE[1])))),
    ],
)
def test_a_coarse_measurement_is_tested(name, values):
    assert prepared(name, values).names == ("CO2", name)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("NDX", 500 + 4 * ROWS, "a counter"),
        ("NDX", 4 * ROWS % 256, "a counter"),
        ("NDX", 4 * np.r_[ROWS[:400] + 9000, ROWS[:300], ROWS[700:]], "a counter"),
        ("ticks", np.round(1000 * ROWS + 20 * NOISE[1]), "a counter"),
        ("CHK", ROWS**2 % 251, "the logger's own state"),
        ("Mode (code)", ROWS**2 % 7, "a count or a code"),
        ("weather", np.array([500, 701, 800, 801, 804])[ROWS // 7 % 5], "a count or a code"),
        ("Valve (%)", 100 * (NOISE[1] > 0), "only two or three different values"),
    ],
)
def test_a_side_column_is_left_out_with_its_reason(name, values, reason):
    data = prepared(name, values)
    assert data.names == ("CO2",)
    assert any(f'"{name}": {reason}' in note for note in data.notes)


def test_counters_alone_are_still_tested():
    assert mc.prepare(pd.DataFrame({"a": 4 * ROWS % 256, "b": 3 * ROWS % 500})).names == ("a", "b")


def test_a_packet_count_that_skips_is_a_counter():
    rng = np.random.default_rng(0)
    packets = rng.integers(1, 3, 500).cumsum().astype(float)
    recording = mc.Recording((mc.Channel("n", packets), mc.Channel("x", rng.normal(size=500))))
    assert mc.prepare(recording).names == ("x",)
