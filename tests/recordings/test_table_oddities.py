"""Rows, names and values that could be taken for what they are not."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, npy

XY = noise(60, 2).round(3)
X, Y = XY.T
ROWS = np.arange(60)


def read(head, template, first=ROWS):
    rows = (template.format(i=i, x=x, y=y) for i, x, y in zip(first, X, Y, strict=True))
    return read_recording((head + "".join(f"{row}\n" for row in rows)).encode())


@pytest.mark.parametrize(
    ("top", "missing", "note"),
    [
        ("NA\nNA\n", 2, "2 cells"),
        ("ERR\nERR\n", 0, "2 lines"),
        ("--\n", 0, "1 line"),
        ("\n\n", 0, "2 empty rows"),
    ],
)
def test_no_row_above_a_single_column_goes_unmentioned(top, missing, note):
    recording = read("x\n" + top, "{x}")
    assert names_of(recording) == ["x"]
    assert_array_equal(recording.channels[0].values, np.r_[[np.nan] * missing, X])
    assert note in notes_of(recording)


def test_a_leading_zero_is_a_name_only_if_it_is_far_from_the_values():
    assert_array_equal(read("0\n", "{i}", 100 + X).channels[0].values, 100 + X)
    assert_array_equal(read("0\n", "{x}").channels[0].values, np.r_[0, X])


@pytest.mark.parametrize("name", ["x1", "t", "T", "n", "index"])
@pytest.mark.parametrize(
    "signal",
    [
        np.rint(20 + 3 * Y),
        np.cumsum(np.sign(Y)),
        (20 + 60 * np.exp(-ROWS / 20)).round(2),
        (20 + 3 * np.sin(ROWS / 36)).round(3),
    ],
    ids=["counts", "walk", "cooling", "peak"],
)
def test_a_first_column_with_a_short_name_can_be_a_signal(name, signal):
    recording = read(f"{name},x\n", "{i},{x}", signal)
    assert_array_equal(matrix_of(recording), np.c_[signal, X])
    assert not recording.channels[0].auxiliary


@pytest.mark.parametrize("code", [-999.99, -99.9, -9999.99])
def test_a_code_in_single_precision_is_missing(code):
    values = np.where(ROWS == 7, code, X).astype(np.float32)
    for recording in (read_recording(npy(values)), read("x\n", "{i:.9g}", values)):
        assert np.flatnonzero(np.isnan(recording.channels[0].values)).tolist() == [7]
        assert f"value {code} was read as missing" in notes_of(recording)


def test_minus_one_among_counts_is_kept_but_mentioned():
    counts = np.where(ROWS % 9, np.rint(90 + 20 * X), -1)
    recording = read("spots\n", "{i}", counts)
    assert_array_equal(recording.channels[0].values, counts)
    assert "is -1" in notes_of(recording)


SETTINGS = '# {"id": "' + "0" * 400 + '", "column": ["nSeq", "x", "y"], "sampling rate": 10}\n'


@pytest.mark.parametrize(
    ("head", "template", "rate"),
    [
        (SETTINGS + "# End\n", "{i}\t{x}\t{y}\t", 10),
        ("", "10:15:{i:02}.250 -> x:{x},y:{y}", 1),
        ("time,x,y\n", "10:15:{i:02}.250 -> {x},{y}", 1),
        ("'obs' 'x' 'y'\n", "{i} {x} {y}", None),
        ("Site,Height,Zone,Owner,Kind\nHill,12,-7,Us,Mast\nobs,x,y,,\n", "{i},{x},{y},,", None),
        ("Year,DOY,MST,x,y\n", "2018,291,{i},{x},{y}", pytest.approx(1 / 60)),
    ],
)
def test_names_and_rates_in_unusual_places(head, template, rate):
    recording = read(head, template)
    assert names_of(recording) == ["x", "y"]
    assert_array_equal(matrix_of(recording), XY)
    assert recording.channels[0].sample_rate == rate


def test_times_repeated_beside_each_signal_are_no_signal():
    assert_array_equal(matrix_of(read("", "{i} {x} {i} {y}", ROWS / 8)), XY)


@pytest.mark.parametrize("first", [0, 1960])
def test_numbers_can_name_the_columns_beside_labels(first):
    names = [str(first + step) for step in range(6)]
    table = pd.DataFrame(noise(60, 6).round(2), [f"Land {'ab'[i % 2]}" for i in ROWS])
    recording = read_recording(table.to_csv(header=names, index_label="Name").encode())
    assert names_of(recording) == names
    assert_array_equal(matrix_of(recording), table)


def test_events_between_the_samples_are_no_gaps():
    rows = [f"{i},{x}," + (f"\n{i}.4,,blink" if i % 20 == 19 else "") for i, x in enumerate(X)]
    recording = read_recording("\n".join(["time,x,remark", *rows, ""]).encode())
    (channel,) = recording.channels
    assert_array_equal(channel.values, X)
    assert (channel.sample_rate, recording.uneven) == (1, False)
    assert "Skipped 3 rows" in notes_of(recording)


def test_a_column_of_markers_is_auxiliary():
    assert [c.auxiliary for c in read("x,Marker0\n", "{x},{i}", ROWS % 2).channels] == [False, True]
