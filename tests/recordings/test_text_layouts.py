"""Separators, headers, numbers and odd rows of text tables."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.formats import text
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.text import grid as text_grid

X, Y = np.random.default_rng(1).normal(size=(2, 40)).round(3)
FRAME = pd.DataFrame({"x": X, "y": Y})


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return text.read(data, ReadOptions(**options))


def lines(template, head="", foot=""):
    rows = (template.format(i=i, n=i + 1, t=i / 100, x=X[i], y=Y[i]) for i in range(X.size))
    return head + "".join(f"{row}\n" for row in rows) + foot


def with_line(content, index, line, replace=False):
    rows = content.split("\n")
    rows[index : index + replace] = [line]
    return "\n".join(rows)


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


def values(recording):
    return [channel.values for channel in recording.channels]


def names(recording):
    return [channel.name for channel in recording.channels]


def notes(recording):
    return " ".join(recording.notes)


PLAIN = lines("{x},{y}", "x,y\n")
LAYOUTS = {
    "index": (FRAME.to_csv(), "x y"),
    "numbered names": (pd.DataFrame(FRAME.to_numpy()).to_csv(index=False), "0 1"),
    "numbered names and index": (pd.DataFrame(FRAME.to_numpy()).to_csv(), "0 1"),
    "printed frame": (FRAME.to_string(), "x y"),
    "row names": (lines('"{n}" {x} {y}', '"x" "y"\n'), "x y"),
    "bare array": (savetxt(np.c_[X, Y]), "ch1 ch2"),
    "names in a comment": (savetxt(np.c_[X, Y], header="made today\nx y"), "x y"),
    "channels in rows": (savetxt([X, Y]), "ch1 ch2"),
    "ruled": (lines("| {x} | {y} |", "| x | y |\n|---|---|\n"), "x y"),
    "title": (lines("{x};{y}", "Run 7, bench 2\n\nx;y\n"), "x y"),
    "settings and no names": (lines("{x},{y}", "Offset,0.5\nGain,2\n"), "ch1 ch2"),
    "numbers above the names": (lines("{x},{y}", "40,2\nx,y\n"), "x y"),
    "small table above": (lines("{x},{y}", "lat,lon\n52.5,13.4\nx,y\n"), "x y"),
    "names set with tabs": (lines("{x}\t{y}", "x\t\ty\n"), "x y"),
    "groups above the names": (lines("{i},{x},{y}", ",left,\nindex,x,y\n"), "x y"),
    "rows below the names": (lines("{n},{x},{y}", "Row,x,y\nSite,K7,K7\nNo,,\n"), "x y"),
    "labeled names": (lines("{t}\t{x}\t{y}", "Titles=\tx\ty\nRange=\t2 V\t5 V\n"), "x y"),
    "labeled values": (lines("x: {x}, y: {y}"), "x y"),
    "single quotes": (lines("{x},{y}", "'x','y'\n"), "x y"),
    "closing semicolon": (lines("{x},{y};"), "ch1 ch2"),
    "declared separator": (lines("{x}:{y}", "sep=:\nx:y\n"), "x y"),
    "text column": (lines('{x},"a, b",{y}', "x,remark,y\n"), "x y"),
    "line break in a cell": (lines('{x},{y},"a\nb"', "x,y,remark\n"), "x y"),
    "repeated names": (lines("{x},{y}", "x,x\n"), "x x_(2)"),
    "empty columns": (lines(",{x},,{y},", ",x,,y,\n", ",,,,\n,,,,\n"), "x y"),
    "double spacing": (PLAIN.replace("\n", "\r\r\n"), "x y"),
    "zeros at the end": (PLAIN + "\0" * 500, "x y"),
}


@pytest.mark.parametrize(("content", "expected"), LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_give_the_same_values(content, expected):
    recording = read(content)
    assert [name.replace(" ", "_") for name in names(recording)] == expected.split()
    assert_array_equal(values(recording), [X, Y])


@pytest.mark.parametrize(
    ("head", "time"),
    [
        ("Price,a,a,b,b\nTicker,x,y,x,y\nTime,,,,\n", "Time"),
        (",a,,b,\nTime,x,y,x,y\ns,mm,mm,mm,mm\n", "Time"),
        ("Time,a,,b,\n,x,y,x,y\n", "Time"),
        ("maker,M,M,M,M\npart,a,a,b,b\ntime,x,y,x,y\n", "part time"),
    ],
)
def test_names_that_need_two_rows(head, time):
    recording = read(lines("{t},{x},{y},{y},{x}", head))
    assert recording.columns == (time, "a x", "a y", "b x", "b y")
    assert_array_equal(values(recording), [X, Y, Y, X])


def test_a_plain_table_needs_no_notes():
    recording = read(PLAIN)
    assert (recording.notes, recording.format, recording.columns) == ((), "text table", ("x", "y"))


NOT_DATA = {
    "comment": (with_line(PLAIN, 9, "# paused, 3 s"), "1 comment"),
    "message": (with_line(PLAIN, 3, "Battery low"), "1 text line"),
    "blank line": (with_line(PLAIN, 9, ""), "1 blank line"),
    "empty first row": (with_line(PLAIN, 1, ","), "1 empty row"),
    "long preamble": ("# remark\n" * 5000 + PLAIN, "5,000 lines of preamble"),
    "repeated header": (with_line(PLAIN, 20, "x,y"), "repeated header"),
    "summary": (PLAIN + "Mean,0.1\nSD,1.0\n", "footer of 2 lines"),
    "bare sums": (PLAIN + f"{X.sum():.3f},{Y.sum():.3f}\n", "sums"),
    "sample counts": (with_line(PLAIN, 1, "40,40"), "number of samples"),
    "start and rate": (lines("{x},{y}", "1500000000,1500000000\n32,32\n"), "of 32 Hz"),
    "second table": (PLAIN + "\nu,v\n1.5,2.5\n3.5,0.5\n", '"Table 2" can be chosen'),
    "cut between cells": (PLAIN + "0.25", "incomplete"),
    "cut in a cell": (lines("{x:.4f},{y:.4f}", "x,y\n", "0.2500,0.7"), "incomplete"),
}


@pytest.mark.parametrize(("content", "note"), NOT_DATA.values(), ids=NOT_DATA)
def test_lines_that_are_no_data_are_left_out_with_a_note(content, note):
    recording = read(content)
    assert_array_equal(values(recording), [X, Y])
    assert note in notes(recording)


@pytest.mark.parametrize("row", [0, 1, 20])
@pytest.mark.parametrize("cell", ["", "NA", "#N/A", "nan", "-", "inf", "-1.#IND", "OVER"])
def test_a_missing_cell_keeps_its_row(cell, row):
    recording = read(with_line(PLAIN, row + 1, f"{X[row]},{cell}", replace=True))
    assert_array_equal(values(recording), [X, np.where(np.arange(40) == row, np.nan, Y)])
    assert "missing" in notes(recording)


@pytest.mark.parametrize("line", [",", "NA,NA", "ERR,ERR", "#N/A,#N/A"])
def test_a_row_without_values_keeps_its_place(line):
    assert_array_equal(values(read(with_line(PLAIN, 6, line)))[0], np.insert(X, 5, np.nan))


@pytest.mark.parametrize("line", ["", '""', "fault"])
def test_a_blank_line_in_a_single_column_is_a_missing_value(line):
    recording = read(with_line(lines("{x}", "x\n"), 6, line))
    assert_array_equal(values(recording), [np.insert(X, 5, np.nan)])


def test_blank_cells_in_aligned_columns_shift_nothing():
    content = lines("{x:10.3f}{y:10.3f}{x:10.3f}", "  Air temp  Sea temp      Wind\n")
    recording = read(with_line(content, 4, f"{X[3]:10.3f}{'':10}{X[3]:10.3f}", replace=True))
    assert names(recording) == ["Air temp", "Sea temp", "Wind"]
    assert_array_equal(values(recording), [X, np.where(np.arange(40) == 3, np.nan, Y), X])


def test_settings_beside_the_data_are_no_channels():
    rows = lines(",,,{t},{x},").split("\n")
    for index, setting in enumerate(["Length,40", "Gain,2.5", "Vertical Units,V"]):
        rows[index] = setting + rows[index][1:]
    (channel,) = read("\n".join(rows)).channels
    assert_array_equal(channel.values, X)
    assert (channel.unit, channel.sample_rate) == ("V", 100)


def test_a_series_wrapped_over_lines_is_known_by_its_count():
    content = "NPTS= 40, DT= .0050 SEC\n" + savetxt(X.reshape(8, 5))
    (channel,) = read(content).channels
    assert_array_equal(channel.values, X)
    assert channel.sample_rate == 200
    assert len(read(content, channels_in="columns").channels) == 5


def test_blocks_join_without_a_seam(monkeypatch):
    monkeypatch.setattr(text_grid, "_BLOCK_BYTES", 64)
    series = np.random.default_rng(2).normal(size=(900, 2))
    content = with_line(savetxt(series, delimiter=","), 500, "# a comment")
    assert_array_equal(values(read(content)), series.T)


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        ("a (m/s^2),b [°C]\n", [("a (m/s^2)", "m/s^2"), ("b [°C]", "°C")]),
        ("a,b\nV,deg C\nAvg,Avg\n", [("a", "V"), ("b", "deg C")]),
        ("a,b\n(furlong),[-]\n", [("a", "furlong"), ("b", "")]),
        ("Unit,g,kPa\nindex,a,b\n", [("a", "g"), ("b", "kPa")]),
        ("CO(GT),x[0]\n", [("CO(GT)", ""), ("x[0]", "")]),
        ("<b>x</b>,[a](b)\n", [("<b>x</b>", ""), ("[a](b)", "")]),
        ("$x$,=1+1\n", [("$x$", ""), ("=1+1", "")]),
    ],
)
def test_names_stay_as_typed_and_units_are_found(head, expected):
    recording = read(lines("{i},{x},{y}" if "index" in head else "{x},{y}", head))
    assert [(channel.name, channel.unit) for channel in recording.channels] == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1,234.5|12.25|-3", [1234.5, 12.25, -3]),
        ("1.234,5|12,25|-3", [1234.5, 12.25, -3]),
        ("1\u202f234,5|1 000 000|0,5", [1234.5, 1e6, 0.5]),
        ("1'234.5|−2.5|(3.5)", [1234.5, -2.5, -3.5]),
        ("$1.50|-$2.25|3.75-", [1.5, -2.25, -3.75]),
        ("1.5D+02|1,2E-1|+.5", [150, np.nan, 0.5]),
        ("1.5 mV|-2 mV|3e1 mV", [1.5, -2, 30]),
        ("0.1|0.30000000000000004|5e-324", [0.1, 0.1 + 0.2, 5e-324]),
    ],
)
def test_spellings_of_numbers(cells, expected):
    content = "name\tx\n" + "".join(f"a\t{cell}\n" for cell in cells.split("|"))
    assert_array_equal(values(read(content)), [expected])


def test_an_ambiguous_mark_is_noted_and_can_be_set():
    content = "a;b\n1,234;5,678\n9,876;2,345\n3,210;4,001\n"
    assert values(read(content))[0][0] == 1.234
    assert "set the decimal mark" in notes(read(content))
    assert values(read(content, decimal="."))[0][0] == 1234


def test_a_decimal_comma_may_first_appear_far_down():
    assert values(read("a;b\n" + "0;1\n" * 4000 + "2,5;1\n0;1\n"))[0][-2] == 2.5


def test_one_comma_on_each_line():
    assert_array_equal(values(read(lines("{x}").replace(".", ","))), [X])
    pairs = "12,5\n7,25\n9,1\n"
    assert_array_equal(values(read("a,b\n" + pairs)), [[12, 7, 9], [5, 25, 1]])
    assert_array_equal(values(read("a\n" + pairs)), [[12.5, 7.25, 9.1]])
    assert "two columns" in notes(read(pairs))
    assert_array_equal(values(read(pairs, decimal=",")), [[12.5, 7.25, 9.1]])


def test_a_legacy_code_page_is_noted_and_can_be_set():
    recording = read(lines("{x},{y}", "Température,µ\n").encode("cp1252"))
    assert names(recording) == ["Température", "µ"]
    assert "set the encoding" in notes(recording)
    data = lines("{x},{y}", "Температура,Давление\n").encode("koi8-r")
    assert names(read(data, encoding="koi8-r")) == ["Температура", "Давление"]


def test_header_line_and_orientation_can_be_set():
    content = lines("{x},{y}", "400,500\n")
    assert names(read(content, header_line=1)) == ["400", "500"]
    assert_array_equal(values(read(content, header_line=1)), [X, Y])
    assert names(read(PLAIN, header_line=0)) == ["ch1", "ch2"]
    recording = read("a,1.5,0.5,2.5\nb,7,3,4\n", channels_in="rows")
    assert names(recording) == ["a", "b"]
    assert_array_equal(values(recording), [[1.5, 0.5, 2.5], [7, 3, 4]])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (" \n", {}, "empty"),
        ("x,y\n", {}, "No table"),
        (bytes(range(256)) * 4, {}, "binary"),
        ("<!DOCTYPE html>\n<p>\n1\n2\n3\n", {}, "web page"),
        ('{"x": [\n1,\n2,\n3\n]}', {}, "JSON"),
        ("It was 1984 and 3 left.\nThey had 2 figs and 5 pears.\nSo 4 came.\n" * 4, {}, "No table"),
        ("a,b\n" + "1,234.5,0.5\n987.5,0.25\n" * 20, {}, "separator"),
        (PLAIN.replace(".", ","), {}, "both the separator"),
        (PLAIN, {"time_column": "t"}, '"x" and "y"'),
        (PLAIN, {"signal_columns": ("z",)}, '"x" and "y"'),
        (PLAIN + "é", {"encoding": "ascii"}, "encoding"),
        (PLAIN, {"header_line": 99}, "41 lines"),
        (PLAIN, {"part": "Sheet1"}, "no sheets"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_refusals_name_the_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_too_many_values_are_refused(monkeypatch):
    monkeypatch.setattr(guards, "MAX_VALUES", 70)
    with pytest.raises(InputError, match="limit"):
        read(PLAIN)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ('"a\n(V)","b\n(A)",c\n', "a (V)|b (A)|c"),
        ('"a\nb\nc","d, ""e""\nf","g\nh"\n', 'a b c|d, "e" f|g h'),
        ('a,"b\nc","d"\n', "a|b c|d"),
    ],
)
def test_several_header_cells_hold_line_breaks(header, expected):
    assert names(read(lines("{x},{y},{x}", header))) == expected.split("|")


@pytest.mark.parametrize(
    ("head", "words"),
    [("x\n" + "1.5\n2.5\n" * 20, "abc\n"), ("12:00:01\n" * 20, "abc\n"), ("", "1ab\n2cd\n")],
    ids=["below numbers", "below times", "suffixes"],
)
def test_a_flood_of_words_is_refused_before_its_end(head, words):
    with pytest.raises(InputError, match=r"Up to line 1,\d{3},\d{3}, most rows hold words"):
        read(head + words * 5_000_000)
