"""An array with attributes, as in HDF5 and TDMS, and the values that it stands for."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mardia_core.recordings.arrays.variable import Path, Variable
from mardia_core.recordings.formats.npy import typed_variables
from mardia_core.recordings.guards import damaged
from mardia_core.recordings.units import seconds_in

Load = Callable[[], NDArray[Any]]

# Attributes are matched in lowercase, without spaces and underscores.
SCALE = "scalefactor|scalingfactor|scale|conversion"
UNIT = "y?units?|unitstring"
_SINCE = re.compile(
    r"\w+ +since +(\d{1,4})-(\d\d?)-(\d\d?)(?:[ T]+(\d\d?)(?::(\d\d?))?(?::([\d.]+))?)?"
    r" *(?:([-+])(\d\d?):?(\d\d)?)?"
)


@dataclass(frozen=True, eq=False)
class Node:
    """An array or, without `load`, a group. `notes` say what loading did, with {} for its name."""

    path: Path
    attributes: Mapping[str, Any]
    shape: tuple[int, ...] = ()
    dtype: np.dtype[Any] = field(default=np.dtype(float))
    load: Load | None = None
    notes: list[str] = field(default_factory=list)

    def values(self, names: str) -> Iterator[Any]:
        for name, value in self.attributes.items():
            if is_named(name, names):
                yield from map(_decoded, np.ravel(value))

    def numbers(self, names: str) -> list[Any]:
        return [v for v in self.values(names) if isinstance(v, np.integer | np.floating)]

    def text(self, names: str) -> str:
        texts = {value.strip() for value in self.values(names) if isinstance(value, str)}
        return texts.pop() if len(texts) == 1 else ""


def is_named(name: str, names: str) -> bool:
    return re.fullmatch(names, re.sub(r"[ _.]", "", name.lower())) is not None


def variables_of(node: Node) -> Iterator[Variable]:
    """The array, and those attributes that are looked up from other arrays or list channels."""
    is_signal = np.prod(node.shape) > 1
    for name, value in node.attributes.items():
        if np.size(value) > 1 or not (
            is_signal or is_named(name, ".*(name|label|title|resolution)")
        ):
            yield from as_field((*node.path, f".{name}" if node.path else name), value)
    if node.load is None:
        return
    (*group, name), load, dtype = node.path, node.load, node.dtype
    if dtype.kind in "iuf":
        load = partial(_physical, node, load)
        unit, since = node.text(UNIT).partition(" ")[0], _SINCE.match(node.text(UNIT))
        seconds, calendar = seconds_in(unit), node.text("calendar").lower() or "standard"
        if since and seconds and seconds <= 86400 and re.search("standard|gregorian", calendar):
            load, dtype = partial(_dates, load, since, seconds, calendar), np.dtype("M8")
        elif stamps := re.fullmatch(r"datetime64(\[[mun]?s\])?", node.text("kind")):  # pandas
            dtype = np.dtype(f"M8{stamps[1] or '[ns]'}")
            load = partial(lambda load: load().astype(dtype), load)
        elif seconds:
            yield from as_field((*group, f"{name}_unit"), unit)
        elif node.text("class") == "DIMENSION_SCALE" and not is_named(name, "t|.*time.*"):
            return  # a coordinate, such as latitude
    elif node.text("class") == "DIMENSION_SCALE" and dtype.kind in "SO":
        name = ".labels" if group else "labels"  # of the channels along that dimension
    # This is where pandas keeps the names of its columns.
    name = name.replace("block0_items", "columns")
    yield from typed_variables((*group, name), node.shape, dtype, cache(load))


def as_field(path: Path, value: Any) -> Iterator[Variable]:
    """An attribute as a variable, if it is one number or is text."""
    array = np.asarray(value)
    if array.size == 1 and array.dtype.kind in "iuf":
        yield Variable(path, "real", (), lambda: array)
    elif array.size and isinstance(array.flat[0], str | bytes):
        texts = np.array([_decoded(text) for text in array.flat])
        yield Variable(path, "text", texts.shape, lambda: texts)


def _decoded(value: Any) -> Any:
    value = value.encode(errors="surrogateescape") if isinstance(value, str) else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _physical(node: Node, load: Load) -> NDArray[Any]:
    """The values with fills as NaN and the scale applied, as the CF conventions have it."""
    values = load()
    fills = np.array(node.numbers("fillvalue|missingvalue|nodata"))
    missing = np.isin(values, fills.astype(values.dtype) if values.dtype.kind == "f" else fills)
    scales, offsets = node.numbers(SCALE), node.numbers("addoffset")
    offsets += node.numbers("offset") if scales else []
    if node.text("unsigned").lower() == "true" and values.dtype.kind == "i":
        values = values.view(values.dtype.str.replace("i", "u"))
    else:
        for names, edge, beyond in (("min", min, np.less), ("max", max, np.greater)):
            bounds = node.numbers(f"valid{names}|validrange")
            # Bounds of another type than the samples' are those of the scaled values.
            if bounds and bounds[0].dtype.kind == values.dtype.kind:
                missing |= beyond(values, values.dtype.type(edge(bounds)))
    # By way of text, single-precision 0.01 becomes the double 0.01.
    scale, offset = (float(str(v[0])) if len(v) == 1 else None for v in (scales, offsets))
    if (scale or 1, offset or 0) != (1, 0):
        values = values.astype(np.float64) * (scale or 1) + (offset or 0)
        node.notes.append("Applied the scale and offset in the attributes of {}.")
    if missing.any():
        values = np.where(missing, np.nan, values)
        node.notes.append("Marked the fill values and invalid values of {} as missing.")
    return values


def _dates(load: Load, since: re.Match[str], seconds: float, calendar: str) -> NDArray[Any]:
    """Times counted in a unit such as "hours since 1900-01-01 00:00 +01:00"."""
    year, month, day = map(int, since.group(1, 2, 3))
    hour, minute, second, hours, minutes = (float(n or 0) for n in since.group(4, 5, 6, 8, 9))
    minute -= (60 * hours + minutes) * (-1 if since[7] == "-" else 1)
    if year < 1582 and not calendar.startswith("proleptic"):  # a Julian date
        day += year // 100 - year // 400 - 2
    values = load()
    first = np.fmin.reduce(values, axis=None)
    start = float(np.datetime64(f"{year:04}-{month:02}", "s").astype(np.int64))
    start += 86400 * (day - 1) + 3600 * hour + 60 * minute + second + float(first) * seconds
    if not abs(start) < 1e12:
        raise damaged("its time axis has no valid dates")
    # Nanoseconds span only a few centuries, and coarser units would pass their rounding on.
    tick, size = ("ns", 1e9) if seconds <= 1 and abs(start) < 4e9 else ("ms", 1e3)
    elapsed = np.round((values - first).astype(np.float64) * (seconds * size))
    return np.datetime64(round(start * 1e6), "us") + elapsed.astype(f"m8[{tick}]")
