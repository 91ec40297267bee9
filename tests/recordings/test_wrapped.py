"""One series written over several columns, and fixed-width numbers that touch."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import mardia_core as mc
from mardia_core.cli import main
from tests.recordings.binary_files import matrix_of, noise, notes_of, npy

WHITE = noise(403).round(3)
SMOOTH = mc.ar_process(0.9, 403, rng=0).ravel().round(3)


def wrapped(values, width, form="%9.3f", separator=""):
    rows = (values[start : start + width] for start in range(0, len(values), width))
    return "".join(separator.join(form % value for value in row) + "\n" for row in rows)


def read(text, **options):
    return mc.read_recording(text.encode(), **options)


def only(recording):
    (channel,) = recording.channels
    return channel.values


@pytest.mark.parametrize(
    "preamble",
    [
        "Ground motion in units of g\nNPTS=  403, DT= .0100 SEC\n",
        "Ground motion in units of g\n  403   0.0100   NPTS, DT\n",
        "Site           Hill\nSampling Freq(Hz) 100Hz\nDuration Time(s)  4.03\nDir.           Up\n",
        "SERIES A_B, 403 samples, 100 sps, 2020-01-01T00:00:00, FLOAT\n",
        " 403 points of accel data equally spaced at .010 sec, in cm/sec2\n",
    ],
)
@pytest.mark.parametrize("ending", ["", "\n", "\nEnd of the record\n"])
def test_a_stated_length_tells_a_wrapped_series(preamble, ending):
    recording = read(preamble + wrapped(WHITE, 8).rstrip() + ending)
    assert_array_equal(only(recording), WHITE)
    assert recording.channels[0].sample_rate == 100


def test_zeros_that_fill_the_last_row_are_no_samples():
    assert_array_equal(only(read("NPTS= 403\n" + wrapped(np.r_[WHITE, 0, 0], 5))), WHITE)


def test_a_stated_number_of_rows_leaves_the_channels_alone():
    assert len(read("Samples: 80\n" + wrapped(WHITE[:400], 5)).channels) == 5


def test_series_that_each_state_their_length_are_parts():
    text = "".join(f"TRACE, {x.size} samples\n" + wrapped(x, 6) for x in (WHITE, SMOOTH[:300]))
    assert_array_equal(only(read(text)), WHITE)
    assert_array_equal(only(read(text, part="Table 2")), SMOOTH[:300])


@pytest.mark.parametrize("width", [2, 5, 8])
def test_rows_that_run_on_tell_a_wrapped_series(width):
    text = wrapped(SMOOTH, width, "%g", " ")
    assert_array_equal(only(read(text)), SMOOTH)
    assert "runs on into the next" in notes_of(read(text))
    assert len(read(text, channels_in="columns").channels) == width


def test_a_doubtful_case_gets_a_warning_and_the_choice():
    numbered = "".join(f"{5 * n} {row}\n" for n, row in enumerate(wrapped(SMOOTH, 5).splitlines()))
    for text, series in ((wrapped(WHITE, 5), WHITE), (numbered, SMOOTH)):
        assert len(read(text).channels) == 5
        assert "set the channels to wrapped" in notes_of(read(text))
        assert_array_equal(only(read(text, channels_in="wrapped")), series)


def test_the_command_line_offers_the_choice(tmp_path, capsys):
    (path := tmp_path / "series.txt").write_text(wrapped(WHITE, 5))
    assert main(["test", str(path), "--channels-in", "wrapped"]) == 0
    assert "403 samples" in capsys.readouterr().out


def test_an_array_is_unwrapped_on_request():
    data = npy(WHITE[:400].reshape(80, 5))
    assert_array_equal(only(mc.read_recording(data, channels_in="wrapped")), WHITE[:400])


@pytest.mark.parametrize("memory", [0, 0.5, 0.95])
@pytest.mark.parametrize("shared", [0, 0.7, 5])
def test_channels_are_not_taken_for_a_wrapped_series(memory, shared):
    sources = mc.ar_process(memory, 300, channels=6, rng=1)
    channels = (sources[:, 1:] + shared * sources[:, :1]).round(3)
    recording = read(wrapped(channels.ravel(), 5))
    assert_array_equal(matrix_of(recording), channels)
    assert recording.notes == ()


def test_a_block_of_settings_above_the_samples_is_a_table_of_its_own():
    settings = wrapped(np.rint(300 * WHITE[:96]), 8, "%10d")
    text = "Accelerogram\n" + settings + "| the samples follow\n" + wrapped(SMOOTH, 8, "%10.3E")
    assert_array_equal(only(read(text)), SMOOTH)


def test_numbers_may_touch_only_far_down_or_without_a_sign():
    table = noise(12_000, 3).round(2)
    table[11_000] = [-1234.56, 12345.67, -9999.25]
    assert_array_equal(matrix_of(read(wrapped(table.ravel(), 3, "%8.2f"))), table)


def test_dates_and_ranges_are_not_split_at_their_hyphens():
    rows = (f"2020-01-{day:02} {day + 10}-{day + 20} {WHITE[day]:7.3f}\n" for day in range(1, 31))
    assert_array_equal(only(read("".join(rows))), WHITE[1:31])


@given(
    st.sampled_from(["%10.3E", "%13.6e", "%6.3f", "%8.5f"]),
    st.integers(2, 10),
    st.integers(100, 403),
    st.sampled_from([0, -5]),
)
def test_fixed_width_numbers_read_back(form, width, count, offset):
    series = WHITE[:count] + offset
    recording = read(f"NPTS= {count}\n" + wrapped(series, width, form))
    assert_array_equal(only(recording), [float(form % value) for value in series])


@pytest.mark.parametrize("separator", ", ")
def test_one_enormous_line_is_not_split_into_python_strings(separator):
    series = np.tile(WHITE, 2500)
    data = separator.join(map(str, series.tolist())).encode()
    mc.read_recording(data[:1000])  # loads the reader, which is not what is measured
    tracemalloc.start()
    try:
        recording = mc.read_recording(data)
        assert tracemalloc.get_traced_memory()[1] < 70 * series.size
    finally:
        tracemalloc.stop()
    assert_array_equal(only(recording), series)


def test_years_by_months_need_no_warning():
    years = "".join(
        f"{1950 + n}{row}\n" for n, row in enumerate(wrapped(SMOOTH[:396], 12).splitlines())
    )
    assert_array_equal(only(read(years)), SMOOTH[:396])
    assert "wrapped" not in notes_of(read(years))
