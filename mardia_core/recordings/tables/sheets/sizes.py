"""Keeping from the decoder any sheet that would fill the memory.

The decoder lays a sheet out as a full rectangle, and ends the process if it can't. The size that
a sheet declares may be wrong, so the cells' own positions are read, in a stream.
"""

import io
import re
import shutil
import struct
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np
import olefile

from mardia_core.arrays import Bools, Floats
from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES, MAX_SHEET_BYTES, MAX_SHEET_CELLS, MAX_VALUES
from mardia_core.recordings.guards import check_count, damaged

_CHUNK = 2**22
_LONGEST_REFERENCE = 12
_SAVE = "Save the sheet as CSV, or a part of it on its own."
_ALWAYS_DECODED = ("workbook.xml", "workbook.xml.rels", "styles.xml", "sharedstrings.xml")
# Kinds of record in an xls file.
_BEGINNING, _DIMENSIONS = 0x0809, 0x0200
_CELL_RECORDS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<[^>]*>\s*(\d{1,9})""")


def check_extent(height: int, width: int, characters: int = 0) -> None:
    if height * width > MAX_SHEET_CELLS:
        raise InputError(
            f"The sheet spans at least {height:,} rows and {width:,} columns, more than the limit "
            f"of {MAX_SHEET_CELLS:,} cells. Delete any stray cells far from the table. {_SAVE}"
        )
    _check_unpacked(2 * characters, MAX_SHEET_BYTES)  # the decoder holds text twice


def size_checked_workbook(data: bytes) -> Callable[[str | None], bytes]:
    """Gives, for a sheet's name, a workbook in which that sheet is safe to decode, or refuses.

    For None it gives one that is safe to open, to list the sheets.
    """
    if not data.startswith(b"PK"):
        check_count(_xls_area(data), MAX_VALUES, "cells in the sheets, all decoded at once", _SAVE)
        return lambda name: data
    archive = zipfile.ZipFile(io.BytesIO(data))
    if _members(archive, "workbook.bin"):
        raise InputError("Binary workbooks (xlsb) can't be read. Save it as xlsx or CSV.")
    if "content.xml" in archive.namelist() and not _members(archive, "workbook.xml"):
        _check_unpacked(archive.getinfo("content.xml").file_size, MAX_SHEET_BYTES)
        return partial(_ods_for, data, _ods_sheets(archive.open("content.xml")))
    for member in _members(archive, *_ALWAYS_DECODED):
        _check_unpacked(member.file_size, MAX_FILE_BYTES)
        archive.read(member)  # fails if the size is understated
    return partial(_xlsx_for, data)


def _check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"The workbook unpacks to more than {limit // 2**20:,} MB. {_SAVE}")


def _members(archive: zipfile.ZipFile, *names: str) -> list[zipfile.ZipInfo]:
    return [member for member in archive.infolist() if _base_name(member.filename) in names]


def _base_name(path: str) -> str:
    return re.split(r"[/\\]", path.lower())[-1]


def _xls_area(data: bytes) -> int:
    """The cells in the rectangles around those that are filled, over all sheets."""
    container = olefile.OleFileIO(io.BytesIO(data))
    name = next(filter(container.exists, ("Workbook", "Book")), None)
    stream = container.openstream(name).read() if name else b""
    position, corners = 0, [(0, 0)]
    while position + 8 <= len(stream):
        kind, length, row, column = struct.unpack_from("<4H", stream, position)
        if kind in _CELL_RECORDS:
            corners[-1] = max(corners[-1][0], row + 1), max(corners[-1][1], column + 1)
        elif kind == _BEGINNING:
            corners.append((0, 0))
        elif kind == _DIMENSIONS:
            layout = "<4xI2xH" if length == 14 else "<2xH2xH"
            height, width = struct.unpack_from(layout, stream, position + 4)
            if height > 2**16 or width > 2**10:  # the decoder reserves room for all of it
                raise damaged("a sheet is larger than the format allows")
        position += 4 + length
    return sum(height * width for height, width in corners)


def _xlsx_for(data: bytes, name: str | None) -> bytes:
    if name is None:
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    indexes = map(archive.read, _members(archive, "workbook.xml", "workbook.xml.rels"))
    entries = [entry.attrib for index in indexes for entry in ElementTree.fromstring(index).iter()]
    links = {v for e in entries if e.get("name") == name for k, v in e.items() if k.endswith("}id")}
    paths = [_base_name(entry["Target"]) for entry in entries if entry.get("Id") in links]
    for member in _members(archive, *paths) or archive.infolist():
        _check_unpacked(member.file_size, MAX_SHEET_BYTES)
        cells = 0
        for chunk in _whole_rows(archive.open(member)):  # counting alone is many times quicker
            cells += _count_values(chunk)
            check_count(cells, MAX_SHEET_CELLS, "cells in the sheet", _SAVE)
        strings = b"".join(map(archive.read, _members(archive, "sharedstrings.xml")))
        _check_xlsx_extent(archive.open(member), strings)
    return data


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    with stream:
        while piece := stream.read(_CHUNK):
            rows, end, rest = (rest + piece).rpartition(b"row>")
            if len(rest) > 16 * _CHUNK:
                raise damaged("a row of a sheet never ends")
            yield rows + end
    yield rest


def _count_values(chunk: bytes) -> int:
    return (chunk.count(b"v>") + chunk.count(b"is>")) // 2


def _check_xlsx_extent(stream: IO[bytes], strings: bytes) -> None:
    lengths = np.diff([0, *(end.end() for end in re.finditer(rb"si ?/>|[/:]si>", strings)), 0])
    height = width = row = characters = 0
    for chunk in _whole_rows(stream):
        rows, columns, is_filled = _places(chunk)
        beyond = 0
        if is_filled.sum() < _count_values(chunk):  # a cell or row without a place follows the last
            rows, columns, is_filled = _places(re.sub(rb"r\s*=\s*", b"r=", chunk))
            is_filled = columns > 0
            for cells in re.split(rb"<(?:\w+:)?row\b", chunk)[1:]:
                number = re.match(rb"""[^>]*\br\s*=\s*["'](\d+)""", cells)
                row = int(number[1]) if number else row + 1
                if _count_values(cells):
                    height = max(height, row)
                    beyond = max(beyond, cells.count(b"<c") + cells.count(b":c"))
        height = max(height, int(rows[is_filled].max(initial=0)))
        width = max(width, beyond + int(columns[is_filled].max(initial=0)))
        indices = np.array(_SHARED_TEXT.findall(chunk), int)
        characters += int(lengths.take(indices, mode="clip").clip(0).sum())
        check_extent(height, width, characters)


def _places(chunk: bytes) -> tuple[Floats, Floats, Bools]:
    """The row and column of each r="B12", and whether it is that of a cell with content."""
    text = np.frombuffer(chunk + b"> " + bytes(_LONGEST_REFERENCE + 2), np.uint8)
    starts = np.flatnonzero(text == ord("="))
    starts = starts[(text[starts - 1] == ord("r")) & (text[starts - 2] <= ord(" "))] + 2
    rows, columns = np.zeros((2, starts.size))
    goes_on = np.ones(starts.size, bool)
    for offset in range(_LONGEST_REFERENCE):
        code = text[starts + offset]
        is_digit = goes_on & (code - ord("0") < 10)
        is_letter = goes_on & ((code | 32) - ord("a") < 26)
        rows = np.where(is_digit, 10 * rows + (code & 15), rows)
        columns = np.where(is_letter, 26 * columns + (code & 31), columns)
        if not (goes_on := is_digit | is_letter).any():
            break
    else:
        raise damaged("a cell lies outside its sheet")
    ends = np.flatnonzero(text == ord(">"))
    ends = ends[np.searchsorted(ends, starts - 2)]
    is_empty = (text[ends - 1] == ord("/")) | (text[ends + 2] == ord("/"))  # <c/> or <c></c>
    return rows, columns, (columns > 0) & ~is_empty


@dataclass
class _OdsSheet:
    """The rectangle around the filled cells, their text, and the bytes that the rows take."""

    name: str
    height: int = 0
    width: int = 0
    characters: int = 0
    start: int = 0
    end: int = 0


def _ods_for(data: bytes, sheets: list[_OdsSheet], name: str | None) -> bytes:
    """All sheets are decoded at once, so the others are emptied if together they are too much."""
    wanted = [sheet for sheet in sheets if sheet.name == name]
    for sheet in wanted:
        check_extent(sheet.height, sheet.width * len(wanted), sheet.characters * len(wanted))
    area, characters = sum(s.height * s.width for s in sheets), sum(s.characters for s in sheets)
    if area <= MAX_SHEET_CELLS and 2 * characters <= MAX_SHEET_BYTES:
        return data
    source, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for member in ("mimetype", "META-INF/manifest.xml"):
            target.writestr(member, source.open(member).read(_CHUNK))
        with source.open("content.xml") as old, target.open("content.xml", "w") as new:
            for sheet in (sheet for sheet in sheets if sheet.name != name and sheet.start):
                while (size := sheet.start - old.tell()) > 0:
                    new.write(old.read(min(size, _CHUNK)))
                old.seek(sheet.end)
            shutil.copyfileobj(old, new)
    return copy.getvalue()


def _ods_sheets(stream: IO[bytes]) -> list[_OdsSheet]:
    sheets, parser = [_OdsSheet("")], expat.ParserCreate()
    row, column, height, width, is_opening = 0, 0, 1, 1, False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column, height, width, is_opening
        sheet = sheets[-1]
        if is_opening:
            sheet.start, is_opening = parser.CurrentByteIndex, False
        if tag in ("table:table-cell", "table:covered-table-cell"):
            width = abs(int(attributes.get("table:number-columns-repeated", 1)))
            column += width
            if any(key.startswith("office:") or key.endswith("formula") for key in attributes):
                sheet.height, sheet.width = row, max(sheet.width, column)
                text(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            height = abs(int(attributes.get("table:number-rows-repeated", 1)))
            row, column = row + height, 0
        elif tag == "table:table":
            sheets.append(_OdsSheet(attributes.get("table:name", "")))
            row, is_opening = 0, True
        elif tag == "text:s":  # a run of spaces
            sheet.characters += height * width * abs(int(attributes.get("text:c", 1)))

    def end(tag: str) -> None:
        nonlocal is_opening
        if tag == "table:table":
            sheets[-1].end, is_opening = parser.CurrentByteIndex, False

    def text(piece: str) -> None:
        if not piece.isspace():  # the indentation of the XML
            sheets[-1].characters += height * width * len(piece)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    with stream:
        parser.ParseFile(stream)
    return sheets
