"""Text tables: CSV and its relatives."""

import re
from dataclasses import replace

from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.tables.table import read_table
from mardia_core.recordings.tables.text.decoding import decode
from mardia_core.recordings.tables.text.grid import Grid

_SAMPLE_BYTES = 2**14
_LABEL = rb"([A-Za-z][\w.]{0,40}+) ?[:=] *"
_LABELED_VALUE = re.compile(_LABEL + rb"(?=[-+.\d])")

_CLOCK = rb"\d\d:\d\d:\d\d\.\d{3}"
# A serial monitor puts the time at which a line arrived before it.
_ARRIVAL = re.compile(rb"(?m)^(%s) -> " % _CLOCK)


def read(data: bytes, options: ReadOptions) -> Recording:
    notes: list[str] = []
    text = _tidy(decode(data, options.encoding, notes))
    grid = Grid(text, options.separator, options.decimal, notes)
    return replace(read_table(grid, options, notes), format="text table")


def _tidy(text: bytes) -> bytes:
    """Rewrites the few kinds of text table that splitting at a separator can't read.

    Keeps every line on its number, but for a line of names that may be put first.
    """
    sample = text[:_SAMPLE_BYTES]
    lines = [line.strip() for line in sample.split(b"\n")[:-1] if line.strip()][-50:]
    if len(lines) < 3:
        return text
    if b'"' not in sample and re.search(rb"(?m)^'[^'\n]*'([,;\t]| +')", sample):
        return text.replace(b"'", b'"')
    if all(line.endswith(b";") and line.count(b";") == 1 and b"." in line for line in lines[1:]):
        return text.replace(b";\n", b"\n").removesuffix(b";")
    if all(map(_ARRIVAL.match, lines[1:])):
        separator = re.search(rb"[,;\t]", lines[-1])
        return _tidy(_ARRIVAL.sub(rb"\1" + (separator[0] if separator else b" "), text))
    labels = _LABELED_VALUE.findall(lines[-1])
    if labels and all(_LABELED_VALUE.findall(line) == labels for line in lines[1:]):
        return _with_labels_as_header(text, lines[-1])
    return text


def _with_labels_as_header(text: bytes, line: bytes) -> bytes:
    """From lines such as "x: 1.5, y: 2.5", as microcontrollers print them."""
    if not re.fullmatch(rb"(%s[,;\s])?(%s[-+.\deE]++[,;\s]*+)+" % (_CLOCK, _LABEL), line):
        return text
    names = re.sub(_LABEL + rb"[-+.\deE]+", rb"\1", re.sub(_CLOCK, b"time", line))
    first = _LABELED_VALUE.search(text)
    start = text.rfind(b"\n", 0, first.start() if first else 0) + 1
    return text[:start] + names + b"\n" + _LABELED_VALUE.sub(b"", text[start:])
