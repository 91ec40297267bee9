"""Quick looks at Arrow arrays of text."""

import pyarrow as pa
import pyarrow.compute as pc

from mardia_core.arrays import Bools


def matches(cells: pa.Array, pattern: str) -> Bools:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)


def may_contain(cells: pa.Array, *pieces: bytes) -> bool:
    """Searches all the text at once, which is far quicker than cell by cell."""
    text = cells.buffers()[2].to_pybytes()
    return any(piece in text for piece in pieces)


def translated(cells: pa.Array, table: bytes) -> pa.Array:
    validity, offsets, text = cells.buffers()
    buffers = [validity, offsets, pa.py_buffer(text.to_pybytes().translate(table))]
    return pa.Array.from_buffers(cells.type, len(cells), buffers, offset=cells.offset)
