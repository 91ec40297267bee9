"""Workbooks: xlsx, ods and xls."""

import io
import math
import re
import struct
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta
from unittest.mock import patch

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.formats import workbook
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.sheets import sizes

X, Y = np.random.default_rng(5).normal(size=(2, 40)).round(6)
TABLE = [["x", "y"], *np.c_[X, Y].tolist()]
SHEET = "xl/worksheets/sheet1.xml"


def read(data, **options):
    return workbook.read(data, ReadOptions(**options))


def values(recording):
    return [channel.values for channel in recording.channels]


def xlsx(amend=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    amend(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return stream.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods(last_row=""):
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(
        f"<table:table-row>{cell.format(x)}{cell.format(y)}</table:table-row>" for x, y in TABLE[1:]
    )
    content = (
        "<office:document-content><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{rows}{last_row}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": content,
        }
    )


def ods_repeats(attributes):
    return (
        '<table:table-row table:number-rows-repeated="1000000">'
        f'<table:table-cell table:number-columns-repeated="1000" {attributes}/></table:table-row>'
    )


def xls(*more_cells):
    def record(kind, body=b""):
        return struct.pack("<2H", kind, len(body)) + body

    def begin(kind):
        return record(0x809, struct.pack("<2H12x", 0x600, kind))

    def entry(name, kind, child, start, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBx3i36xiQ", name, len(name), kind, -1, -1, child, start, size)

    cells = [(r, c, value) for r, row in enumerate(TABLE[1:]) for c, value in enumerate(row)]
    stream = begin(5) + record(0x85, struct.pack("<I2xBx4s", 40, 4, b"Data")) + record(10)
    stream += begin(16)
    stream += b"".join(record(0x203, struct.pack("<2H2xd", *c)) for c in (*cells, *more_cells))
    stream += record(10)
    # One sector of links, one of directory, and eight of records.
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x2i4x5ii", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, -2, 0, -2, 0, 0
    )
    links = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = [header.ljust(512, b"\xff"), links.ljust(512, b"\xff"), directory.ljust(512, b"\0")]
    return b"".join(sectors) + stream.ljust(4096, b"\0")


BOOKS = {"xlsx": xlsx(Data=TABLE), "ods": ods(ods_repeats("")), "xls": xls()}


@pytest.mark.parametrize("kind", BOOKS)
def test_each_kind_of_workbook(kind):
    recording = read(BOOKS[kind])
    assert_array_equal(values(recording), [X, Y])
    assert (recording.format, recording.parts, recording.part) == ("workbook", ("Data",), "Data")
    assert recording.notes == ()


def test_title_units_margins_and_totals():
    rows = [[], ["Bench test"], [], TABLE[0], ["V", "mA"], *TABLE[1:], [], ["Total", 1.5]]
    data = xlsx(Data=[[None, None, *row] for row in rows])
    for recording in (read(data), read(data, header_line=4)):
        assert_array_equal(values(recording), [X, Y])
        assert [(c.name, c.unit) for c in recording.channels] == [("x", "V"), ("y", "mA")]


def test_numbers_typed_as_text_mix_with_real_ones():
    rows = [["x", "y"], [1.234, "2,5"], ["1.234,5", 0.125], [7, "#DIV/0!"], [1e-20, 3]]
    expected = [[1.234, 1234.5, 7, 1e-20], [2.5, 0.125, np.nan, 3]]
    assert_array_equal(values(read(xlsx(Data=rows))), expected)


@pytest.mark.parametrize(
    "cells",
    [
        lambda moment: [moment],
        lambda moment: [moment.date(), moment.time()],
        lambda moment: [moment - datetime(2021, 5, 1)],
    ],
    ids=["date with time", "date and time", "duration"],
)
def test_typed_times(cells):
    moments = [datetime(2021, 5, 1, 20) + timedelta(minutes=30 * row) for row in range(X.size)]
    rows = [[*cells(moment), x] for moment, x in zip(moments, X, strict=True)]
    (channel,) = read(xlsx(Data=rows)).channels
    assert_array_equal(channel.values, X)
    assert channel.sample_rate == pytest.approx(1 / 1800)


def test_the_sheet_with_the_data_is_found_or_chosen():
    data = xlsx(About=[["Read me"]], Blank=[], Summary=TABLE[:4], Data=TABLE)
    recording = read(data)
    assert (recording.part, recording.parts) == ("Data", ("About", "Blank", "Summary", "Data"))
    assert '"Summary"' in recording.notes[0]
    assert_array_equal(values(read(data, part="Summary")), [X[:3], Y[:3]])
    with pytest.raises(InputError, match='"About", "Blank", "Summary" and "Data"'):
        read(data, part="Results")
    with pytest.raises(InputError, match="No table"):
        read(data, part="Blank")


def formatted(serials, number_format, epoch=None, dates=()):
    """A sheet whose last column but one holds days, shown as times."""

    def amend(book):
        book.epoch = epoch or book.epoch
        for row in book["Data"].iter_rows(min_row=2):
            row[-2].number_format = number_format

    columns = [column for column in (dates, serials, X) if len(column)]
    return xlsx(amend, Data=[["Date", "Time", "x"][-len(columns) :], *zip(*columns, strict=False)])


@pytest.mark.parametrize("epoch", [None, datetime(1904, 1, 1)])
@pytest.mark.parametrize(("number_format", "start"), [("h:mm", 4), ("[h]:mm", 4), ("[h]:mm", -30)])
def test_clock_cells_past_24_hours_and_below_zero(number_format, start, epoch):
    hours = start + np.delete(np.arange(X.size + 2), [10, 11])
    recording = read(formatted(hours / 24, number_format, epoch))
    assert_array_equal(values(recording), [np.insert(X, 10, [np.nan] * 2)])
    assert recording.channels[0].sample_rate == pytest.approx(1 / 3600)
    assert recording.start_time is None


def test_hours_from_1_to_24_beside_a_date():
    rows = np.arange(X.size)
    dates = [datetime(2021, 5, 1 + row // 24) for row in rows]
    recording = read(formatted((rows % 24 + 1) / 24, "h:mm", dates=dates))
    assert_array_equal(values(recording), [X])
    assert (recording.start_time, recording.uneven) == (datetime(2021, 5, 1, 1), False)


def test_dates_in_1900_are_dates_without_clock_cells_among_them():
    recording = read(formatted(100 + np.arange(X.size), "yyyy-mm-dd"))
    assert (recording.start_time, recording.uneven) == (datetime(1900, 4, 9), False)


def test_empty_formulas_below_the_dates_leave_them_dates():
    serials = np.where(np.arange(X.size) < 15, 44197 + np.arange(X.size), 0)
    assert read(formatted(serials, "yyyy-mm-dd")).start_time == datetime(2021, 1, 1)


def test_names_keep_their_marks():
    names = ["% change", 'pipe 5"', '"a"\tb']
    recording = read(xlsx(Data=[names, *np.c_[X, Y, X * Y].tolist()]))
    assert [channel.name for channel in recording.channels] == names


def test_every_other_cell_of_a_lone_column_may_be_empty():
    expected = np.where(np.arange(39) % 2, np.nan, X[:39])
    rows = [[None if np.isnan(x) else x] for x in expected]
    assert_array_equal(values(read(xlsx(Data=[["x"], *rows]))), [expected])


def test_ods_durations_of_a_day_and_more():
    cells = (
        f'<table:table-row><table:table-cell office:value-type="time" '
        f'office:time-value="PT{hour}H00M00S"/>'
        f'<table:table-cell office:value-type="float" office:value="{x}"/></table:table-row>'
        for hour, x in enumerate(X)
        if hour != 30
    )
    data = ods(f'</table:table><table:table table:name="Timed">{"".join(cells)}')
    assert_array_equal(values(read(data, part="Timed")), [np.where(np.arange(40) == 30, np.nan, X)])


def test_channels_in_the_rows_of_a_sheet_keep_their_types():
    times = [timedelta(seconds=row - 20) for row in range(X.size)]
    (channel,) = read(xlsx(Data=[["time", *times], ["x", *(X / 3)]])).channels
    assert_array_equal(channel.values, [float(f"{x / 3:.16g}") for x in X])
    assert (channel.name, channel.sample_rate) == ("x", 1)


def test_a_hidden_sheet_is_read_only_if_chosen_or_alone():
    def hide(book):
        book["Lookup"].sheet_state = "hidden"

    data = xlsx(hide, Data=TABLE[:11], Lookup=TABLE)
    assert (read(data).part, read(data, part="Lookup").part) == ("Data", "Lookup")
    assert 'hidden sheet "Lookup"' in read(xlsx(hide, Data=[["Read me"]], Lookup=TABLE)).notes[0]


def test_a_sheets_refusal_is_never_swallowed():
    mixed = [["mass"], *([f"{x} {('kg', 'lb')[row % 2]}"] for row, x in enumerate(X))]
    with pytest.raises(InputError, match=r'"Data" can\'t be read.*suffixes.*another: "Summary"'):
        read(xlsx(Data=mixed, Summary=TABLE))
    assert '"Cover" can\'t be read' in read(xlsx(Cover=mixed[:9], Data=TABLE)).notes[1]
    assert (
        read(xlsx(Data=TABLE, Other=[["t", "u"], *TABLE[1:]]), signal_columns=("u",)).part
        == "Other"
    )


def test_the_tables_of_a_sheet_are_parts():
    data = xlsx(Data=[*TABLE, [], ["Squares"], ["u", "v"], *np.c_[Y, X].tolist()], Notes=[])
    assert read(data).parts == ("Data", "Data, Table 1", "Data, Table 2: Squares", "Notes")
    assert_array_equal(values(read(data)), [X, Y])
    assert_array_equal(values(read(data, part="Data, Table 2: Squares")), [Y, X])


def test_a_vast_sheet_does_not_block_another():
    def stray(book):
        book["Other"]["XFD1048576"] = 1

    vast = ods_repeats('office:value-type="float" office:value="1"')
    for data in (
        xlsx(stray, Data=TABLE, Other=[]),
        ods(f'</table:table><table:table table:name="Other">{vast}'),
    ):
        assert_array_equal(values(read(data)), [X, Y])
        assert read(data, part="Data").parts == ("Data", "Other")
        with pytest.raises(InputError, match="limit of 15,000,000 cells"):
            read(data, part="Other")


@given(
    st.sets(st.tuples(st.integers(1, 60), st.integers(1, 60)), min_size=1, max_size=6),
    st.sampled_from([b'r="', b"r = '"]),
)
def test_a_sheet_is_sized_by_its_filled_cells_before_it_is_decoded(places, spelling):
    def fill(book):
        for row, column in places:
            book["Data"].cell(row, column, 1.5)
        if spelling == b'r="':
            book["Data"]["ZZ999"].number_format = "0.0"

    members = unzipped(xlsx(fill, Data=[]))
    members[SHEET] = re.sub(
        rb' r="(\w+)"', b" " + spelling + rb"\1" + spelling[-1:], members[SHEET]
    )
    data, area = zipped(members), math.prod(map(max, zip(*places, strict=True)))
    # Cells whose places are spelled in an unusual way are sized generously.
    with patch.object(sizes, "MAX_SHEET_CELLS", area if spelling == b'r="' else 7 * area):
        assert sizes.size_checked_workbook(data)("Data") == data
    with patch.object(sizes, "MAX_SHEET_CELLS", area - 1), pytest.raises(InputError, match="limit"):
        sizes.size_checked_workbook(data)("Data")


def test_cells_without_a_place_are_counted_too():
    members = unzipped(BOOKS["xlsx"])
    rows = "<row>" + "<c><v>1</v></c>" * 100 + '</row><row r="900000"><c><v>1</v></c></row>'
    members[SHEET] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    with pytest.raises(InputError, match="900,000 rows and 100 columns"):
        read(zipped(members))


def test_small_files_that_would_fill_the_memory_are_refused():
    members = unzipped(BOOKS["xlsx"])
    far_cell = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    members[SHEET] = members[SHEET].replace(b"</sheetData>", far_cell)
    for data in (zipped(members), ods(ods_repeats('office:value-type="float" office:value="1"'))):
        with pytest.raises(InputError, match="stray cells"):
            read(data)
    with pytest.raises(InputError, match="stray cells"):
        read(xls((65535, 255, 1.0)))


def test_a_long_string_in_many_cells_is_refused():
    members = unzipped(BOOKS["xlsx"])
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{'a' * 10**6}</t></si></sst>"
    rows = '<row><c t="s"><v>0</v></c></row>' * 2000
    members[SHEET] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    with pytest.raises(InputError, match="unpacks"):
        read(zipped(members))


def test_other_archives_are_refused():
    with pytest.raises(InputError, match="not a workbook"):
        read(zipped({"data.csv": "1\n2\n3\n"}))


def damaged(data, choices):
    data = bytearray(data)
    positions = st.integers(0, len(data) - 1)
    for position in choices.draw(st.lists(positions, max_size=4)):
        data[position] = choices.draw(st.sampled_from(b'\x00\x01\x7f\xff09AZ"<'))
    return bytes(data[: choices.draw(st.none() | positions)])


@pytest.mark.parametrize("kind", BOOKS)
@given(choices=st.data())
def test_damage_raises_only_input_errors(kind, choices):
    data = BOOKS[kind]
    if kind != "xls" and choices.draw(st.booleans()):
        members = unzipped(data)
        name = SHEET if kind == "xlsx" else "content.xml"
        data = zipped(members | {name: damaged(members[name], choices)})
    else:
        data = damaged(data, choices)
    with suppress(InputError):
        read(data)


def test_csv_lines_pasted_into_single_cells_get_their_own_remedy():
    with pytest.raises(InputError, match="Text to Columns"):
        read(xlsx(Data=[[f"{x},{y}"] for x, y in TABLE]))
