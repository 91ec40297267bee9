"""Refusing workbooks that would fill the memory, before they are decoded.

The decoder lays each sheet out as a full rectangle, and ends the process if it can't. The size
that a sheet declares may be wrong, so the cells' own positions are read, in a stream.
"""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES
from mardia_core.recordings.guards import check_value_count, damaged
from mardia_core.recordings.tables.xls_sizes import xls_corners

_MAX_UNPACKED_BYTES = 5 * MAX_FILE_BYTES
_HARMLESS_AREA = 2_000_000
_MOST_AREA_PER_CELL = 50
_Attributes = dict[str, str]


@dataclass
class _Extent:
    """The rectangle around the filled cells of a sheet, and the place reached in reading it."""

    row: int = 0
    column: int = 0
    height: int = 0
    width: int = 0
    cells: int = 0

    def fill(self) -> None:
        self.height, self.width = max(self.height, self.row), max(self.width, self.column)
        self.cells += 1

    def check(self) -> int:
        area = self.height * self.width
        if area > max(_HARMLESS_AREA, _MOST_AREA_PER_CELL * self.cells):
            raise InputError(
                f"A sheet spans {self.height:,} rows and {self.width:,} columns but holds few "
                "distinct cells. Delete the stray cells far from the table, or save it as CSV."
            )
        check_value_count(area)
        return area


def check_sheet_sizes(data: bytes) -> None:
    if data.startswith(b"PK"):
        _check_archive(data)
    else:
        _check_xls(data)


def _check_xls(data: bytes) -> None:
    # The format ends at 65,536 rows of 256 columns, which the memory can hold.
    if any(row > 2**16 or column > 2**8 for row, column in xls_corners(data)):
        raise damaged("it has cells outside the sheet")


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to more than {_MAX_UNPACKED_BYTES // 2**20:,} MB. "
                "Save the sheet that you need on its own, or a part of it."
            )
        if any(member.filename.lower().endswith("workbook.bin") for member in members):
            raise InputError("Binary workbooks (xlsb) can't be read. Save it as xlsx or CSV.")
        for member in members:
            with archive.open(member) as stream:
                opening = stream.read(4096)
            if member.filename == "content.xml":
                _check_ods(archive.open(member))
            elif re.search(r"worksheets/[^/]+$", member.filename) or re.search(
                rb"<(\w+:)?(worksheet|sheetData)\b", opening
            ):
                _check_xlsx_sheet(archive.open(member))


def _check_xlsx_sheet(stream: IO[bytes]) -> None:
    extent = _Extent()

    def start(tag: str, attributes: _Attributes) -> None:
        if tag == "c":
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                extent.column, extent.row = _column_number(letters), int(reference[len(letters) :])
            else:
                extent.column += 1
        elif tag in ("v", "is"):
            extent.fill()
        elif tag == "row":
            extent.row, extent.column = int(attributes.get("r", extent.row + 1)), 0

    _scan(stream, start)
    extent.check()


@lru_cache(maxsize=1024)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _check_ods(stream: IO[bytes]) -> None:
    sheets = [_Extent()]

    def start(tag: str, attributes: _Attributes) -> None:
        extent = sheets[-1]
        if tag in ("table-cell", "covered-table-cell"):
            extent.column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(name.startswith("office:") or name.endswith("formula") for name in attributes):
                extent.fill()
        elif tag == "table-row":
            extent.row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            extent.column = 0
        elif tag == "table":
            sheets.append(_Extent())
        elif tag == "s":  # a run of spaces
            check_value_count(int(attributes.get("text:c", 1)) * 1000)

    _scan(stream, start)
    # All the sheets of such a file are decoded at once.
    check_value_count(sum(sheet.check() for sheet in sheets))


def _scan(stream: IO[bytes], start: Callable[[str, _Attributes], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    with stream:
        parser.ParseFile(stream)
