"""Refusing workbooks that would fill the memory, before they are decoded.

The decoder lays each sheet out as a full rectangle, and ends the process if it can't. The size
that a sheet declares may be wrong, so the cells' own positions are read, in a stream.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES
from mardia_core.recordings.guards import check_value_count
from mardia_core.recordings.tables.xls_sizes import xls_cells

_MAX_UNPACKED_BYTES = 5 * MAX_FILE_BYTES
_HARMLESS_AREA = 2_000_000
_MOST_AREA_PER_CELL = 50
_Attributes = dict[str, str]


@dataclass
class _Extent:
    """The rectangle around the filled cells of a sheet, and the text that they hold."""

    height: int = 0
    width: int = 0
    cells: int = 0
    characters: int = 0

    def fill(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row), max(self.width, column)
        self.cells += 1


def check_sheet_sizes(data: bytes) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive)
        return
    sheets: defaultdict[int, _Extent] = defaultdict(_Extent)
    for sheet, row, column in xls_cells(data):
        sheets[sheet].fill(row, column)
    _check_together(sheets.values())


def _check_together(sheets: Collection[_Extent]) -> None:
    """For sheets that are decoded at once: one of an xlsx file, or all of any other."""
    for sheet in sheets:
        if sheet.height * sheet.width > max(_HARMLESS_AREA, _MOST_AREA_PER_CELL * sheet.cells):
            raise InputError(
                f"A sheet spans {sheet.height:,} rows and {sheet.width:,} columns but holds few "
                "distinct cells. Delete the stray cells far from the table, or save it as CSV."
            )
    check_value_count(sum(sheet.height * sheet.width for sheet in sheets))
    _check_unpacked(sum(sheet.characters for sheet in sheets))


def _check_unpacked(size: int) -> None:
    if size > _MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to more than {_MAX_UNPACKED_BYTES // 2**20:,} MB. "
            "Save the sheet that you need on its own, or a part of it."
        )


def _check_archive(archive: zipfile.ZipFile) -> None:
    _check_unpacked(sum(member.file_size for member in archive.infolist()))
    names = {name.lower(): name for name in archive.namelist()}
    if "xl/workbook.bin" in names:
        raise InputError("Binary workbooks (xlsb) can't be read. Save it as xlsx or CSV.")
    if "content.xml" in names:
        _check_together(_ods_extents(archive.open(names["content.xml"])))
    strings = names.get("xl/sharedstrings.xml")
    lengths = _string_lengths(archive.open(strings)) if strings else []
    for name in names.values():
        with archive.open(name) as stream:
            is_sheet = re.search(rb"<(\w+:)?worksheet\b", stream.read(4096))
        if is_sheet or re.search(r"worksheets/[^/]+\.xml$", name):
            _check_together([_xlsx_extent(archive.open(name), lengths)])


def _string_lengths(stream: IO[bytes]) -> list[int]:
    lengths = [0]

    def start(tag: str, attributes: _Attributes) -> None:
        if tag == "si":
            lengths.append(0)

    def text(piece: str) -> None:
        lengths[-1] += len(piece)

    _scan(stream, start, text)
    return lengths[1:]


def _xlsx_extent(stream: IO[bytes], string_lengths: list[int]) -> _Extent:
    extent, row, column, is_shared = _Extent(), 0, 0, False

    def start(tag: str, attributes: _Attributes) -> None:
        nonlocal row, column, is_shared
        if tag == "c":
            is_shared = attributes.get("t") == "s"
            column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                row, column = int(reference[len(letters) :]), _column_number(letters)
        elif tag in ("v", "is"):
            extent.fill(row, column)
        elif tag == "row":
            row, column = int(attributes.get("r", row + 1)), 0

    def text(piece: str) -> None:
        if is_shared and piece.isdecimal() and int(piece) < len(string_lengths):
            extent.characters += string_lengths[int(piece)]

    _scan(stream, start, text)
    return extent


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _ods_extents(stream: IO[bytes]) -> list[_Extent]:
    sheets, row, column, height, width = [_Extent()], 0, 0, 1, 1

    def start(tag: str, attributes: _Attributes) -> None:
        nonlocal row, column, height, width
        if tag in ("table-cell", "covered-table-cell"):
            width = abs(int(attributes.get("table:number-columns-repeated", 1)))
            column += width
            if any(name.startswith("office:") or name.endswith("formula") for name in attributes):
                sheets[-1].fill(row, column)
                text(attributes.get("office:string-value", ""))
        elif tag == "table-row":
            height = abs(int(attributes.get("table:number-rows-repeated", 1)))
            row, column = row + height, 0
        elif tag == "table":
            sheets.append(_Extent())
            row = 0
        elif tag == "s":  # a run of spaces
            sheets[-1].characters += height * width * abs(int(attributes.get("text:c", 1)))

    def text(piece: str) -> None:
        if not piece.isspace():  # the indentation of the XML
            sheets[-1].characters += height * width * len(piece)

    _scan(stream, start, text)
    return sheets


def _scan(
    stream: IO[bytes], start: Callable[[str, _Attributes], None], text: Callable[[str], None]
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    with stream:
        parser.ParseFile(stream)
