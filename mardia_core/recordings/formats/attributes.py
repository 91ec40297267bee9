"""A recording from arrays that carry their own rate, unit and start as attributes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.neighbors import Neighbors
from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.formats.nodes import SCALE, UNIT, Node, as_field, is_named, variables_of
from mardia_core.recordings.model import Channel, Recording
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.pieces import Piece, lay_out, same_rate
from mardia_core.recordings.units import seconds_in
from mardia_core.text import listing

# A date if there is one, and the seconds from it to the first sample.
Start = tuple[datetime | None, float]

# The names that LIGO, GWpy, ObsPy, NWB and LabVIEW use.
_STEP = "xspacing|dx|delta|wfincrement"
_STEP_UNIT = "xunits?|wfxunitstring"
_START = "(wf|session|recording)?start(time|date|datetime)|utcstart|t0|x0|xstart|wfstartoffset"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def read_nodes(
    nodes: Sequence[Node], options: ReadOptions, format_name: str, outside: Sequence[str] = ()
) -> Recording:
    """`outside` names the arrays that are kept in other files."""
    owners = {variable: node for node in nodes for variable in variables_of(node)}
    named = {variable.name: node for variable, node in owners.items()}
    # Other programs write the path of an array with slashes.
    dotted = (options.part or "").strip("/").replace("/", ".")
    options = replace(options, part=dotted) if dotted in named else options
    variables = [*owners, *(Variable((name,), "object") for name in outside)]
    objects = "links to other files, which are never followed"
    recording = assemble(variables, options, format_name, objects)

    # A part's name begins with that of its first array, and vectors are named within a group.
    first = named[max(filter(str(recording.part).startswith, named), key=len)]
    peers = {
        name: node for name, node in named.items() if np.prod(node.shape) == np.prod(first.shape)
    }
    group = "".join(first.path[:-1])
    members = [
        peers.get(f"{group}.{c.name}") or peers.get(c.name, first) for c in recording.channels
    ]
    # A gain in the group, which is not applied, leaves the arrays' own units in doubt.
    has_gain = Neighbors(variables).gain(Variable(first.path, "real", first.shape))
    channels, remarks = [], dict[str, list[str]]()
    for channel, node in zip(recording.channels, members, strict=True):
        described, templates = _described(channel, node, options)
        channels.append(replace(described, unit="") if has_gain else described)
        for template in dict.fromkeys([*node.notes, *templates]):
            remarks.setdefault(template, []).append(channel.name)
    notes = [template.replace("{}", listing(names)) for template, names in remarks.items()]
    recording = replace(recording, channels=tuple(channels), notes=(*recording.notes, *notes))
    if recording.start_time:
        return recording
    dates = {date for node in nodes if node.shape in ((), (1,)) for date in _stated_dates(node)}
    common = dates.pop() if len(dates) == 1 else None
    return _started(recording, [_start(node, common) for node in members], options.keep_rows)


def _described(channel: Channel, node: Node, options: ReadOptions) -> tuple[Channel, list[str]]:
    """The channel with what its own attributes say, and notes with a blank for its name."""
    names = [name for name in node.attributes if not is_named(name, f"{SCALE}|resolution")]
    own = Neighbors([field for name in names for field in as_field((name,), node.attributes[name])])
    signal, notes = Variable(("",), "real", node.shape), []
    stated, steps = own.rate(signal), node.numbers(_STEP)
    rate, seconds = stated.hertz if stated else None, seconds_in(node.text(_STEP_UNIT) or "s")
    if not rate and len(steps) == 1 and seconds and 1e-30 < steps[0] < 1e30:
        rate = float(f"{1 / (float(str(steps[0])) * seconds):.12g}")
    # Programs write a step of 1 where they know none.
    if rate and not (channel.sample_rate and (rate == 1 or same_rate(rate, channel.sample_rate))):
        if options.sample_rate is None:
            instead = " instead" if channel.sample_rate else ""
            notes.append(f"The attributes of {{}} give the rate{instead}, {rate:.6g} Hz.")
        channel = replace(channel, sample_rate=rate)
    if gain := own.gain(signal):
        notes.append(f"The values of {{}} are as stored, with no unit: {gain.name} is not applied.")
    return replace(channel, unit="" if gain else node.text(UNIT) or channel.unit), notes


def _started(recording: Recording, starts: list[Start], keep_rows: bool) -> Recording:
    """The recording with its start, and its channels aligned if their starts differ."""
    comparable = len({date is None for date, _ in starts}) == 1
    rates_known = all(channel.sample_rate for channel in recording.channels)
    if len(set(starts)) > 1 and comparable and rates_known and not keep_rows:
        pieces = [
            Piece(c.name, _seconds(start), c.sample_rate or 0, c.values, c.unit, c.auxiliary)
            for c, start in zip(recording.channels, starts, strict=True)
        ]
        channels, notes = lay_out(pieces, keep_rows=False)
        notes.insert(0, "The channels differ in their start times, and are aligned by them.")
        recording = replace(recording, channels=channels, notes=(*recording.notes, *notes))
    date, offset = min(starts, key=_seconds)
    if date:
        return replace(recording, start_time=date + timedelta(seconds=offset))
    return replace(recording, undated_start=offset) if offset else recording


def _seconds(start: Start) -> float:
    date = start[0] or _EPOCH
    return (date.replace(tzinfo=date.tzinfo or UTC) - _EPOCH).total_seconds() + start[1]


def _start(node: Node, common: datetime | None) -> Start:
    offset = float(next(filter(np.isfinite, node.numbers(_START)), 0))
    offset *= seconds_in(node.text(_STEP_UNIT)) or 1
    while abs(offset) > 1e11:  # since 1970, in a fraction of a second
        offset /= 1000
    date = next(_stated_dates(node), common)
    # A large number is the same instant as the date, counted from 1970 or in GPS time.
    return date, 0.0 if date and abs(offset) > 1e8 else offset


def _stated_dates(node: Node) -> Iterator[datetime]:
    name = "".join(node.path[-1:])
    if node.load and node.dtype.kind in "SO" and node.shape == () and is_named(name, _START):
        node = replace(node, attributes={name: node.load()})
    for value in node.values(_START):
        in_utc = isinstance(value, np.datetime64) or "utc" in name.lower()
        with suppress(ValueError):
            date = datetime.fromisoformat("" if isinstance(value, np.number) else str(value))
            if date.year > 1904:  # LabVIEW's time 0 is no date
                yield date.replace(tzinfo=date.tzinfo or UTC) if in_utc else date
