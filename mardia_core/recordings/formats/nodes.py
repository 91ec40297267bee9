"""An array or a group with attributes, as in HDF5 or TDMS, and what those say about it."""

import math
import re
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from mardia_core.recordings.arrays.variable import LONGEST_TEXT, Kind, Path, Variable
from mardia_core.recordings.time.timeline import moment
from mardia_core.recordings.time.timing import Rate
from mardia_core.recordings.units import seconds_in

# The names that LabVIEW, LIGO, GWpy and ObsPy use. The first that is there counts.
_UNIT = ("unitstring", "units", "unit", "yunits", "yunit")
_STEP = ("wfincrement", "xspacing", "dx", "delta")
_STEP_UNIT = ("wfxunitstring", "xunits", "xunit")
_START = (
    *("wfstarttime", "wfstartoffset", "utcstart", "xstart", "x0", "t0", "starttime", "startdate"),
    *("startdatetime", "sessionstarttime", "recordingstarttime", "recordingstartdate"),
)
_GPS_START = ("gpsstart", "gpsstarttime")
# Seconds. A start this large is no offset, but the date itself, counted from 1970 or in GPS time.
_LEAST_COUNT = 1e8
# These describe a file or a grid, though they read like a channel's name or gain.
_BESIDE_THE_POINT = re.compile(r"(?i).*(name|label|title|resolution)")
_KINDS: dict[str, Kind] = {
    **dict.fromkeys("biuf", "real"),
    **dict.fromkeys("Mm", "date"),
    "c": "complex",
}


@dataclass(frozen=True, eq=False)
class Node:
    """`dimensions` has a key for each axis, equal for the arrays that share it. `notes` say what
    loading did, with {} for the name. A link has a `target`, and a group loads as nothing.
    """

    path: Path
    attributes: Mapping[str, Any]
    shape: tuple[int, ...] = ()
    dtype: np.dtype[Any] = field(default=np.dtype("V"))
    load: Callable[[], np.ndarray] = lambda: np.empty(0)
    dimensions: tuple[Hashable, ...] = ()
    target: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "".join(self.path)

    @cached_property
    def _known(self) -> dict[str, Any]:
        return {re.sub(r"[ _.]", "", name.lower()): v for name, v in self.attributes.items()}

    def values(self, *names: str) -> np.ndarray:
        """The first of these attributes, named in lowercase and without spaces or underscores."""
        return strings(np.ravel(next((self._known[n] for n in names if n in self._known), [])))

    def numbers(self, *names: str) -> np.ndarray:
        values = self.values(*names)
        return values if values.dtype.kind in "iuf" else np.empty(0)

    def number(self, *names: str) -> float | None:
        # By way of text, single-precision 0.01 becomes the double 0.01.
        numbers = self.numbers(*names)
        return float(str(numbers[0])) if numbers.size == 1 and np.isfinite(numbers[0]) else None

    def text(self, *names: str) -> str:
        values = self.values(*names)
        return values[0].strip() if values.size == 1 and values.dtype.kind == "U" else ""

    def texts(self) -> list[str]:
        """The array's own values, written out."""
        return [str(value).strip().removesuffix(".0") for value in strings(self.load()).flat]

    def variables(self, **stated: Any) -> Iterator[Variable]:
        """The array, or each field of its records, with what the format states about it."""
        load = cache(self.load)
        for name in self.dtype.names or ():
            path, dtype = (*self.path, f".{name}" if self.path else name), self.dtype[name]
            load_field = partial(lambda name: load()[name], name)
            member = Node(
                path, {}, self.shape + dtype.shape, dtype.base, load_field, notes=self.notes
            )
            yield from member.variables(**stated)
        described = partial(Variable, self.path, shape=self.shape, notes=self.notes, **stated)
        is_short = math.prod(self.shape) * self.dtype.itemsize <= 4 * LONGEST_TEXT
        if kind := _KINDS.get(self.dtype.kind):
            yield described(kind=kind, load=load)
        elif self.dtype.kind in "USO" and is_short:
            yield described(kind="text", load=lambda: strings(load()))


def strings(array: np.ndarray) -> np.ndarray:
    """Texts of any kind as Unicode. Other arrays stay as they are."""
    if array.dtype.kind == "O":  # texts of any length, from HDF5 or TDMS
        texts = [text.encode() if isinstance(text, str) else text for text in array.flat]
        array = np.array([bytes(text[:200]) for text in texts], bytes).reshape(array.shape)
    return np.char.decode(array, "utf-8", "replace") if array.dtype.kind == "S" else array


def variables_of(node: Node, date: datetime | None, **stated: Any) -> Iterator[Variable]:
    """The array as its attributes describe it, unless `stated`, and those as its fields.

    `date` is the start of the whole file.
    """
    for name, value in node.attributes.items():
        path, array = (*node.path, f".{name}" if node.path else name), np.asarray(value)
        is_list = array.size > 1 and array.dtype.kind in "OSU"
        if is_list or (array.size == 1 and not _BESIDE_THE_POINT.fullmatch(name)):
            yield from Node(path, {}, array.shape, array.dtype, array.view).variables()
    seconds, step = seconds_in(node.text(*_STEP_UNIT) or "s"), node.number(*_STEP)
    rate = Rate.of_step(step * seconds, "its attributes") if step and seconds else None
    start = _start(node, next(_dates(node), date), seconds or 1)
    yield from node.variables(unit=node.text(*_UNIT), rate=rate, start=start, **stated)


def common_date(nodes: Sequence[Node]) -> datetime | None:
    """The start that groups and single values state, if they agree."""
    singles = [node for node in nodes if node.shape in ((), (1,))]
    texts = (n for n in singles if n.dtype.kind in "SO" and "start" in n.name.lower())
    singles += [Node((), {text.path[-1]: text.load()}) for text in texts]
    dates = {date for node in singles for date in _dates(node)}
    return dates.pop() if len(dates) == 1 else None


def _start(node: Node, date: datetime | None, seconds: float) -> datetime | float | None:
    offset = _in_seconds(next(filter(None, map(node.number, _START)), 0.0) * seconds)
    return moment(date, offset if abs(offset) < _LEAST_COUNT else 0) if date else offset


def counted_starts(nodes: Sequence[Node]) -> set[float]:
    """The starts that attributes and single values state as seconds since some distant zero."""
    singles = (n for n in nodes if n.shape in ((), (1,)) and n.dtype.kind in "iuf")
    named = [Node((), {n.path[-1]: n.load()}) for n in singles if "start" in n.name.lower()]
    numbers = (node.number(name) for node in (*nodes, *named) for name in (*_START, *_GPS_START))
    return {_in_seconds(number) for number in numbers if number and number >= _LEAST_COUNT}


def _in_seconds(count: float) -> float:
    while 1e11 < abs(count) < np.inf:  # since 1970, in a fraction of a second
        count /= 1000
    return count


def _dates(node: Node) -> Iterator[datetime]:
    for name in _START:
        for value in node.values(name)[:1]:
            in_utc = isinstance(value, np.datetime64) or "utc" in name
            with suppress(ValueError):
                date = datetime.fromisoformat("" if isinstance(value, np.number) else str(value))
                if date.year > 1904:  # LabVIEW's time 0 is no date
                    yield date.replace(tzinfo=date.tzinfo or UTC) if in_utc else date


def unpacked(node: Node, scale: Any, offset: float | None) -> Node:
    """The array with its fills and invalid values as NaN, times `scale`, plus `offset`.

    The CF conventions name these attributes, and say how they apply.
    """
    scale, offset = 1 if scale is None else scale, offset or 0
    is_scaled = np.any(scale != 1) or offset != 0

    def load() -> np.ndarray:
        values = stored = _as_stored(node, node.load())
        if is_scaled:
            values = stored.astype(np.float64) * scale + offset
            node.notes.append("Applied the scale and offset that the file states for {}.")
        missing = np.zeros(stored.shape, bool)
        for name in ("fillvalue", "missingvalue", "nodata"):
            missing |= np.isin(stored, _as_stored(node, node.numbers(name)))
        for name, edge, beyond in (("validmin", 0, np.less), ("validmax", -1, np.greater)):
            if (bounds := _as_stored(node, node.numbers("validrange", name))).size:
                # Beside packed whole numbers, floats are bounds on the scaled values.
                is_unpacked = bounds.dtype.kind == "f" and stored.dtype.kind != "f"
                missing |= beyond(values if is_unpacked else stored, np.sort(bounds)[edge])
        if missing.any():
            node.notes.append("Marked the fill values and invalid values of {} as missing.")
        return np.where(missing, np.nan, values) if missing.any() else values

    return replace(node, load=load) if node.dtype.kind in "iuf" else node


def _as_stored(node: Node, numbers: np.ndarray) -> np.ndarray:
    """Numbers in the samples' precision, and unsigned if the file says that those are."""
    is_signed = numbers.dtype.str[1:] == node.dtype.str[1:] and node.dtype.kind == "i"
    if is_signed and node.text("unsigned").lower() == "true":
        return numbers.view(numbers.dtype.str.replace("i", "u"))
    return numbers.astype(node.dtype, copy=False) if node.dtype.kind == "f" else numbers
