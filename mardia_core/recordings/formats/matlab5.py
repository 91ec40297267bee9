"""MATLAB v5 to v7: tagged elements, nested for structs and cells, each variable maybe deflated.

`scipy.io.loadmat` is not used: it allocates whatever a nested header asks for, and an unknown
type code crashes the interpreter. Here every size is checked before its bytes are inflated.
"""

import math
import struct
import zlib
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from mardia_core.limits import MAX_VALUES
from mardia_core.recordings.arrays.variable import DEEPEST_NESTING, MOST_ELEMENTS, Path, Variable
from mardia_core.recordings.files import Companions
from mardia_core.recordings.formats.eeglab import with_data_sets
from mardia_core.recordings.formats.matlab import Walker, element_path, is_walked, matlab_recording
from mardia_core.recordings.guards import check_value_count, cut_short, damaged
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

# Types of element.
_DTYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8"}
_DTYPES |= {13: "u8", 16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
# Classes of array, and their flags.
_CELL, _STRUCT, _CHAR, _NUMERIC, _FUNCTION, _OPAQUE = 1, 2, 4, range(6, 16), 16, 17
_LOGICAL, _COMPLEX = 0x200, 0x800

_BLOCK = 2**16
_MOST_INFLATED_BYTES = 16 * MAX_VALUES


def read(data: bytes, options: ReadOptions, companions: Companions) -> Recording:
    order = "<" if data[126:128] == b"IM" else ">"
    walker = _Walker(order)
    offset = 128
    while data[offset : offset + 8].strip(b"\0"):
        kind, size = struct.unpack(f"{order}II", data[offset : offset + 8].ljust(8, b"\0"))
        end = offset + 8 + size
        if end > len(data):
            raise cut_short(f"{end:,} bytes", f"{len(data):,}")
        compressed = kind == _COMPRESSED
        walker.variable(_Stream(memoryview(data)[offset + 8 * compressed : end], compressed))
        offset = end
    return matlab_recording(with_data_sets(walker.variables, companions), options, "v5")


class _Stream:
    """The bytes of one variable, inflated only as far as they are read."""

    def __init__(self, content: memoryview, compressed: bool) -> None:
        self.position = 0
        self.reopen = partial(_Stream, content, compressed)
        self._content = content
        self._inflater = zlib.decompressobj() if compressed else None
        self._pending: bytes | memoryview = b""

    def read(self, size: int) -> memoryview:
        self.position += size
        if self._inflater is None:
            block, self._content = self._content[:size], self._content[size:]
        else:
            block = memoryview(self._inflate(size))
        if len(block) < size:
            raise damaged("an array ends before its header says")
        return block

    def skip_to(self, position: int) -> None:
        while self.position < position:
            self.read(min(position - self.position, 16 * _BLOCK))

    def finish(self) -> None:
        """Go on to where a deflated stream's checksum gets tested. Some writers leave it off."""
        if len(self._inflate(8)) == 8:
            raise damaged("an array is larger than its header says")

    def _inflate(self, size: int) -> bytearray:
        inflated = bytearray()
        while self._inflater and not self._inflater.eof and len(inflated) < size:
            if not self._pending:
                self._pending, self._content = self._content[:_BLOCK], self._content[_BLOCK:]
            block = self._inflater.decompress(self._pending, size - len(inflated))
            if not block and not self._pending:
                break
            inflated += block
            self._pending = self._inflater.unconsumed_tail
        return inflated


class _Walker(Walker):
    """Keeps within the limits on values and nesting too."""

    def __init__(self, order: str) -> None:
        super().__init__()
        self._order = order
        self._values = self._bytes = 0

    def variable(self, stream: _Stream) -> None:
        end = self._array(stream, ())
        if stream.position >= end:
            stream.finish()
        self._bytes += stream.position

    def _array(self, stream: _Stream, path: Path) -> int:
        """Take in the next array, and return the position at which it is said to end."""
        kind, size = struct.unpack(f"{self._order}II", stream.read(8))
        if kind != _MATRIX:
            raise damaged("an element is not an array")
        self.count_array()
        end = stream.position + size
        if size and len(path) <= DEEPEST_NESTING:
            self._contents(stream, path, end)
        # Some writers overstate the size of a whole variable, so only nested sizes are relied on.
        if path:
            if self._bytes + end > _MOST_INFLATED_BYTES:
                raise damaged("an array is larger than the variable that holds it")
            stream.skip_to(end)
        return end

    def _contents(self, stream: _Stream, path: Path, end: int) -> None:
        flags = int(self._element(stream, 2, 1)[1][0])
        array_class = flags & 0xFF
        shape = () if array_class == _OPAQUE else tuple(self._element(stream, 32)[1].tolist())
        name = self._element(stream, 4096)[1].tobytes().decode("latin-1")
        if not (path or name) or array_class == _FUNCTION:
            # The variable without a name is MATLAB's private store for the objects.
            return
        path, count = path or (name,), math.prod(shape)
        is_whole = all(isinstance(length, int) and length >= 0 for length in shape)
        if not is_whole or math.prod(filter(None, shape)) >= 2**48:  # MATLAB's own limit
            raise damaged("an array has an impossible size")
        if array_class in _NUMERIC:
            self._numbers(stream, path, shape, flags)
        elif self._bytes + end > _MOST_INFLATED_BYTES:
            # Too large to look into. It is refused if it is chosen, and blocks no other.
            self.variables.append(Variable(path, "real", (max(end // 8, MAX_VALUES + 1),)))
        elif array_class == _CHAR:
            self._text(stream, path, shape)
        elif array_class == _CELL and count <= MOST_ELEMENTS:
            for index in range(count):
                self._array(stream, (*path, f"{{{index + 1}}}"))
        elif array_class == _STRUCT:
            self._struct(stream, path, count)
        else:
            self.variables.append(Variable(path, "object"))

    def _struct(self, stream: _Stream, path: Path, count: int) -> None:
        fields = self._field_names(stream)
        if not is_walked(path, count, len(fields)):
            self.variables.append(Variable(path, "object"))
            return
        for index in range(count):
            for field in fields:
                self._array(stream, (*element_path(path, index, count), f".{field}"))

    def _numbers(self, stream: _Stream, path: Path, shape: tuple[int, ...], flags: int) -> None:
        if flags & _COMPLEX:
            self.variables.append(Variable(path, "complex", shape))
        elif not flags & _LOGICAL:
            # What is nested must be inflated to get past it, so it is kept while there is room.
            if len(path) > 1 and self._values + math.prod(shape) <= MAX_VALUES:
                self._values += math.prod(shape)
                load = partial(np.asarray, self._matrix(stream, shape))
            else:
                load = partial(self._revisit, stream.reopen, stream.position, path, shape)
            self.variables.append(Variable(path, "real", shape, cache(load)))

    def _revisit(
        self, reopen: Callable[[], _Stream], position: int, path: Path, shape: tuple[int, ...]
    ) -> np.ndarray:
        check_value_count(math.prod(shape))
        stream = reopen()
        stream.skip_to(position)
        values = self._matrix(stream, shape)
        if len(path) == 1:
            stream.finish()
        return values

    def _matrix(self, stream: _Stream, shape: tuple[int, ...]) -> np.ndarray:
        count = math.prod(shape)
        return self._element(stream, count, count)[1].reshape(shape, order="F")

    def _text(self, stream: _Stream, path: Path, shape: tuple[int, ...]) -> None:
        count = math.prod(shape)
        if not self.admits_text(count):
            return
        kind, codes = self._element(stream, 4 * count)
        if kind == _UTF8:
            text = codes.tobytes().decode(errors="replace")
            codes = np.frombuffer(text.encode("utf-32-le"), "<u4")
        if codes.size == count:
            self.add_text(path, codes.reshape(shape, order="F"))

    def _field_names(self, stream: _Stream) -> list[str]:
        width = max(int(self._element(stream, 1, 1)[1][0]), 1)
        names = self._element(stream, 2**20)[1].tobytes()
        starts = range(0, len(names), width)
        return [names[at : at + width].split(b"\0")[0].decode("latin-1") for at in starts]

    def _element(self, stream: _Stream, most: int, fewest: int = 0) -> tuple[int, np.ndarray]:
        """The type and numbers of the next element, which must hold from `fewest` to `most`."""
        (tag,) = struct.unpack(f"{self._order}I", stream.read(4))
        # Up to four bytes share eight with their tag, whose upper half is then their size.
        kind, size = tag & 0xFFFF, tag >> 16
        if not size:
            (size,) = struct.unpack(f"{self._order}I", stream.read(4))
        if kind not in _DTYPES:
            raise damaged("an array has an unknown type")
        dtype = np.dtype(self._order + _DTYPES[kind])
        if size % dtype.itemsize or not fewest <= size // dtype.itemsize <= most:
            raise damaged("an array differs in size from what its header says")
        values = np.frombuffer(stream.read(size), dtype)
        stream.skip_to(stream.position + -stream.position % 8)
        return kind, values
