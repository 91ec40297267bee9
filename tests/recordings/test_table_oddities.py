"""Rows, names and values that could be taken for what they are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, npy

XY = noise(60, 2).round(3)
X, Y = XY.T
ROWS = np.arange(60)


def read(head, template, first=ROWS, foot="", **options):
    rows = (template.format(i=i, x=x, y=y) for i, x, y in zip(first, X, Y, strict=True))
    return read_recording((head + "".join(f"{row}\n" for row in rows) + foot).encode(), **options)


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


COUNTS = np.rint(512 + 30 * X)


@pytest.mark.parametrize(
    ("names", "template", "first"),
    [
        ("0", "{i}", 100 + X),
        ("1", "{i:.0f}", COUNTS),
        ("0,1,2", "{i},{x},{y}", X),
        ("1,2,3", "{i:.0f},{i:.0f},{i:.0f}", COUNTS),
        ("0,1,2", "{i},{x},{y}", ROWS / 100),
        ("0,1,target", "{i},{x},{y}", X),
        ("1,2,4", "{i},{x},{y}", 3 * X),
        ("450.5,532.1,650.0", "{i},{x},{y}", X),
    ],
)
def test_numbers_that_clearly_name_the_columns(names, template, first):
    recording = read(f"{names}\n", template, first)
    assert names_of(recording) == names.split(",")
    assert_array_equal(recording.channels[0].values, first)
    assert "set the header line to 0" in notes_of(recording)
    assert read(f"{names}\n", template, first, header_line=0).channels[0].values.size == 61


@pytest.mark.parametrize(
    ("head", "template", "first"),
    [
        ("0\n", "{i}", X),
        ("0,1\n", "{i:.0f},{i:.0f}", np.rint(2 * X)),
        ("1.0,2.0\n", "{i},{y}", X),
        ("650,450\n", "{i},{y}", X),
    ],
)
def test_numbers_that_may_name_the_columns_are_data_with_a_note(head, template, first):
    recording = read(head, template, first)
    assert_array_equal(recording.channels[0].values[1:], first)
    assert "set the header line to 1" in notes_of(recording)
    assert_array_equal(read(head, template, first, header_line=1).channels[0].values, first)
    assert "header" not in notes_of(read(head, template, first, header_line=0))


def test_a_first_sample_that_counts_up_stays_on_its_time_axis():
    recording = read("0,1,2\n", "{i},{x},{y}", (ROWS + 1) / 100)
    assert_array_equal(matrix_of(recording), [[1, 2], *XY])
    assert recording.channels[0].sample_rate == 100


def test_a_far_first_row_under_names_is_kept_but_mentioned():
    recording = read("x,y\n1000,1000\n", "{x},{y}")
    assert_array_equal(matrix_of(recording), [[1000, 1000], *XY])
    assert "Line 2 lies far" in notes_of(recording)


@pytest.mark.parametrize("values", [(100 + X).round(3), 100 + X / 7])
def test_unlabeled_statistics_below_the_data_are_left_out(values):
    foot = f"{values.mean()}\n{values.std(ddof=1)}\n{values.max()}\n"
    recording = read("x\n", "{i}", values, foot)
    assert_array_equal(recording.channels[0].values, values)
    assert "3 rows at the end" in notes_of(recording)
    assert read("x\n", "{i}", values, foot, keep_rows=True).channels[0].values.size == 63


@pytest.mark.parametrize("values", [ROWS % 3 * 2.0, 1e7 + X / 7])
def test_a_last_sample_may_equal_the_mean(values):
    assert read("x\n", "{i}", values, f"{values.mean()}\n").channels[0].values.size == 61


@pytest.mark.parametrize(
    ("usual", "odd"),
    [("{}M", "950"), ("{}", "12M"), ("{} kg", "1.1 lb"), ("{}", "<0.5")],
)
def test_a_number_on_another_scale_is_missing_with_a_warning(usual, odd):
    cells = [odd if row == 7 else usual.format(count) for row, count in enumerate(COUNTS)]
    recording = read("v,x\n", "{i},{x}", cells)
    assert_array_equal(recording.channels[0].values, np.where(ROWS == 7, np.nan, COUNTS))
    assert f'Numbers such as "{odd}" in "v"' in notes_of(recording)


@pytest.mark.parametrize(
    ("cells", "expected", "unit"),
    [
        ("1.13M|45.20K|950|1.2B|-|0", [1.13e6, 45200, 950, 1.2e9, np.nan, 0], ""),
        ("512|1.2k|730|88", [512, 1200, 730, 88], ""),
        ("1,13M|45,20K|3,5K", [1.13e6, 45200, 3500], ""),
        ("$1.5bn|$820mn|$1,200.5mn", [1.5e9, 8.2e8, 1.2005e9], ""),
        ("950 mV|1.1 V|870 mV|12 µV|5", [950, 1100, 870, 0.012, 5], "mV"),
        ("293.1K|290.4K|295.0K", [293.1, 290.4, 295], "K"),
    ],
)
def test_suffixes_bring_numbers_to_one_scale(cells, expected, unit):
    rows = "".join(f"a\t{cell}\n" for cell in cells.split("|"))
    recording = read_recording(f"name\tv\n{rows}".encode())
    assert_array_equal(recording.channels[0].values, expected)
    assert recording.channels[0].unit == unit
    assert ("were converted" in notes_of(recording)) == (unit != "K")


@given(st.lists(st.tuples(st.integers(100, 99_999), st.integers(0, 3)), min_size=5, max_size=30))
def test_abbreviated_counts_read_back(numbers):
    numbers += [(150, power) for power in range(4)]
    rows = (f"2024-03-05,{n / 100:.2f}{' KMB'[power]}\n" for n, power in numbers)
    recording = read_recording(("date,volume\n" + "".join(rows)).encode(), keep_rows=True)
    assert_array_equal(recording.channels[0].values, [n * 1000**p / 100 for n, p in numbers])


def test_a_column_of_mixed_suffixes_is_not_read():
    cells = [f"{count} {('kg', 'lb')[row % 2]}" for row, count in enumerate(COUNTS)]
    recording = read("v,x\n", "{i},{x}", cells)
    assert names_of(recording) == ["x"]
    assert "differ in their suffixes" in notes_of(recording)
    for head, template in (("v\n", "{i}"), ("date,v\n", "2024-03-05,{i}")):
        with pytest.raises(InputError, match=r'"v", such as .* differ in their suffixes'):
            read(head, template, cells)


@pytest.mark.parametrize(
    ("setting", "rate"),
    [
        ("Sample rate: 100 mHz", 0.1),
        ("Sample rate: 100 MHz", 1e8),
        ("Sample rate: 44 100 Hz", 44100),
        ("Sample rate: 1 000 000 Hz", 1e6),
        ("Sample Rate,2.5GSa/s", 2.5e9),
        ("Sample rate,250,250 Hz", 250),
    ],
)
def test_spellings_of_a_stated_rate(setting, rate):
    template = "{x},{y}" if setting.count(",") > 1 else "{x}"
    assert read(f"{setting}\n", template).channels[0].sample_rate == rate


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
        ("obs,x,y\nMin,-3.1,-2.9\nMax,2.9,3.1\n", "{i},{x},{y}", None),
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
