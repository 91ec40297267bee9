"""Neurodata Without Borders: each time series is a group of HDF5, with a clock of its own."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.formats.nodes import Node, unpacked
from mardia_core.recordings.time.timing import Rate
from mardia_core.recordings.time.typed import counted_start, stated_times


def series(nodes: Mapping[str, Node]) -> Iterator[Variable]:
    if not (nodes[""].text("nwbversion") or "nwb_version" in nodes):
        return
    zero = nodes.get("timestamps_reference_time") or nodes.get("session_start_time")
    unit = f"seconds since {''.join(zero.texts()) if zero else ''}"
    # Series that link to the same timestamps are simultaneous.
    times = cache(lambda node: lambda: stated_times(node.name, node.load(), unit))
    for data in (node for node in nodes.values() if node.path[-1:] == (".data",) and node.shape):
        stamps, first, gains = (
            nodes.get("".join(data.path[:-1]) + field)
            for field in (".timestamps", ".starting_time", ".channel_conversion")
        )
        clock: dict[str, Any]
        linked = stamps and stamps.target.strip("/").replace("/", ".")
        if stamps := nodes.get(linked) if linked else stamps:
            clock = {"times": times(stamps)}
        elif first and first.shape == () and (hertz := first.number("rate") or 0) > 0:
            start = counted_start(first.load(), unit)
            clock = {"rate": Rate(hertz, first.name, is_exact=True), "start": start}
        else:
            continue
        scale = data.number("conversion") or 1
        scale *= gains.load().astype(float) if gains and gains.shape == data.shape[1:] else 1
        yield from unpacked(data, scale, data.number("offset")).variables(
            unit=data.text("unit"),
            labels=[data.path[-2].lstrip(".")],
            channels_in="columns",
            **clock,
        )
