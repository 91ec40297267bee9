"""Sizing an old Excel workbook (xls) without decoding them."""

import struct

import numpy as np

from mardia_core.recordings.guards import damaged

_END_OF_CHAIN = 0xFFFFFFFA  # and all numbers above it
_SMALLEST_IN_FULL_SECTORS = 4096
_SMALL_SECTOR = 64
_BEGINNING = 0x0809
_DIMENSIONS = 0x0200
_CELL_RECORDS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}


def xls_area(data: bytes) -> int:
    """The cells in the rectangles around those that are filled, over all sheets."""
    stream, position, corners = _workbook_stream(data), 0, [(0, 0)]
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


def _workbook_stream(data: bytes) -> bytes:
    """The stream of records, out of the little file system that holds it."""
    shift, directory_start, small_table_start, more = struct.unpack_from("<30xH16xI8xI4xI", data)
    size = 1 << min(shift, 12)
    sectors = memoryview(data)[size:]
    listing = data[76:512]
    while more < _END_OF_CHAIN and len(listing) < len(data):
        sector = sectors[more * size : (more + 1) * size]
        listing, more = listing + sector[:-4], int.from_bytes(sector[-4:], "little")
        if not sector:
            break
    numbers = [n for n in np.frombuffer(listing, "<u4").tolist() if n < _END_OF_CHAIN]
    table = b"".join(sectors[n * size : (n + 1) * size] for n in numbers[: len(data) // size])

    directory = _chain(sectors, size, table, directory_start)
    entries = [
        struct.unpack_from("<64s52xII", directory, offset)
        for offset in range(0, len(directory) - 127, 128)
    ]
    for name, start, length in entries:
        if name.decode("utf-16-le", "replace").split("\0")[0].lower() not in ("workbook", "book"):
            continue
        if length >= _SMALLEST_IN_FULL_SECTORS:
            return _chain(sectors, size, table, start)[:length]
        small_sectors = memoryview(_chain(sectors, size, table, entries[0][1]))
        small_table = _chain(sectors, size, table, small_table_start)
        return _chain(small_sectors, _SMALL_SECTOR, small_table, start)[:length]
    return b""


def _chain(sectors: memoryview, size: int, table: bytes, number: int) -> bytes:
    pieces: list[memoryview] = []
    while number < _END_OF_CHAIN:
        if len(pieces) * size > len(sectors):
            raise damaged("its sectors form a loop")
        pieces.append(sectors[number * size : (number + 1) * size])
        (number,) = struct.unpack_from("<I", table, 4 * number)
    return b"".join(pieces)
