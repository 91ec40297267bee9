"""Tables that stand one below the other."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, zipped

A, B = np.split(noise(100, 2).round(3), [60])
MONTHS = pd.period_range("1990-01", periods=60, freq="M").strftime("%Y%m")
YEARS = range(1950, 1990)


def rows(values, keys=None, separator=","):
    return pd.DataFrame(values, keys).to_csv(header=False, index=keys is not None, sep=separator)


def read(text, **options):
    return read_recording(text.encode(), **options)


MONTHLY_THEN_ANNUAL = (
    "Returns, in percent\nMissing data are -99.99\n\n,u,v\n"
    + rows(A, MONTHS)
    + "\n Annual returns\n,u,v\n"
    + rows(np.where(B[5, 1] == B, -99.99, B), YEARS)
    + "\nCopyright 2020\n"
)


def test_each_table_is_a_part_with_its_own_times():
    first = read(MONTHLY_THEN_ANNUAL)
    assert (first.parts, first.part) == (("Table 1", "Table 2: Annual returns"), "Table 1")
    assert_array_equal(matrix_of(first), A)
    assert '"Table 2: Annual returns" can be chosen' in notes_of(first)
    for part in (first.parts[1], "table 2"):
        second = read(MONTHLY_THEN_ANNUAL, part=part)
        assert_array_equal(matrix_of(second), np.where(B[5, 1] == B, np.nan, B))
        assert first.channels[0].sample_rate == pytest.approx(12 * second.channels[0].sample_rate)
    assert "as the file declares" in notes_of(second)
    with pytest.raises(InputError, match='Choose one of "Table 1" and'):
        read(MONTHLY_THEN_ANNUAL, part="Table 3")


def test_a_table_inside_an_archive_can_be_chosen():
    data = zipped(**{"returns.csv": MONTHLY_THEN_ANNUAL})
    part = next(part for part in read_recording(data).parts if "Annual" in part)
    assert read_recording(data, part=part).channels[0].values.size == len(B)


T = np.arange(100) / 4
WIDER = np.c_[B, B + 1, B + 2].round(3)
PAIRS = {
    "new names": ("x,y\n" + rows(A), "\nu,v\n" + rows(B), B),
    "new names at once": ("t,x,y\n" + rows(A, T[:60]), "n,u,v\n" + rows(B, range(40)), B),
    "a title": ("Run 1\nx,y\n" + rows(A), "Run two\nx,y\n" + rows(B), B),
    "time starts again": ("t,x,y\n" + rows(A, T[:60]), "t,x,y\n" + rows(B, T[:40]), B),
    "bare blocks": (rows(A, T[:60], " "), "\n\n" + rows(B, T[:40], " "), B),
    "narrower": (rows(A), "\n" + rows(B[:, :1]), B[:, :1]),
    "wider": ("x,y\n" + rows(A), "\na,b,c,d,e,f\n" + rows(WIDER), WIDER),
}


@pytest.mark.parametrize(("first", "second", "expected"), PAIRS.values(), ids=PAIRS)
def test_signs_of_another_table(first, second, expected):
    assert len(read(first + second).parts) == 2
    assert_array_equal(matrix_of(read(first + second, part="Table 1")), A)
    assert_array_equal(matrix_of(read(first + second, part="Table 2")), expected)


def test_single_columns_one_below_the_other():
    text = "x\n" + rows(A[:, 0]) + "\ny\n" + rows(B[:, 0])
    assert_array_equal(read(text).channels[0].values, A[:, 0])
    assert names_of(read(text, part="Table 2")) == ["y"]


@pytest.mark.parametrize("between", ["t,x,y\n", "\nPage 2\nt,x,y\n", "\n", "# paused\n"])
def test_a_table_whose_time_runs_on_is_one(between):
    recording = read("t,x,y\n" + rows(A, T[:60]) + between + rows(B, T[60:]))
    assert_array_equal(matrix_of(recording), np.r_[A, B])
    assert recording.parts == ()


def test_runs_can_be_kept_together():
    recording = read("".join(PAIRS["time starts again"][:2]), keep_rows=True)
    assert_array_equal(matrix_of(recording), np.r_[A, B])


def test_a_short_table_gives_way_to_a_long_one():
    recording = read("x,y\n" + rows(B[:20]) + "\nu,v\n" + rows(A))
    assert (recording.part, names_of(recording)) == ("Table 2", ["u", "v"])


@given(
    st.lists(st.tuples(st.integers(30, 45), st.integers(2, 3)), min_size=2, max_size=4),
    st.sampled_from(",;\t "),
    st.sampled_from(["\n", "\n\n", "\nResults\n"]),
)
@example([(30, 2), (30, 3)], " ", "\n")  # the second is aligned, and the first is not
def test_every_table_reads_back(shapes, separator, between):
    tables = [
        pd.DataFrame(noise(*shape).round(4) + n, columns=[f"{c}{n}" for c in "uvw"[: shape[1]]])
        for n, shape in enumerate(shapes)
    ]
    text = between.join(
        table.to_csv(index=False, sep=separator, float_format="%.4f") for table in tables
    )
    parts = read(text).parts
    assert len(parts) == len(tables)
    for part, table in zip(parts, tables, strict=True):
        recording = read(text, part=part)
        assert names_of(recording) == list(table)
        assert_array_equal(matrix_of(recording), table.round(4))
