"""SNIRF, for near-infrared spectroscopy: blocks of samples in HDF5, each with its own times."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.time.timing import Rate
from mardia_core.recordings.time.typed import counted_start, stated_times
from mardia_core.recordings.units import seconds_in

_SAMPLES = re.compile(r"((nirs\d*)\.(data|aux)\d*)\.dataTimeSeries")


def series(nodes: Mapping[str, Node]) -> Iterator[Variable]:
    text = partial(_text, nodes)
    for found in filter(None, map(_SAMPLES.fullmatch, nodes)):
        data, time, block = nodes[found[0]], nodes.get(f"{found[1]}.time"), found[1]
        if not (data.shape and time and time.dtype.kind in "iuf"):
            continue
        tick, day, hour = (
            text(f"{found[2]}.metaDataTags.{tag}")
            for tag in ("TimeUnit", "MeasurementDate", "MeasurementTime")
        )
        unit, times = f"{tick if seconds_in(tick) else 's'} since {day} {hour}", time.load().ravel()
        stated: dict[str, Any] = {"times": partial(stated_times, time.name, times, unit)}
        if times.size == 2 and data.shape[0] != 2:  # the start and the step
            step = float(str(times[1])) * (seconds_in(tick) or 1)
            stated = {"rate": Rate.of_step(step, time.name), "start": counted_start(times[0], unit)}
        entries = [name for name in nodes if re.fullmatch(rf"{block}\.measurementList\d+", name)]
        entries = sorted(entries, key=lambda entry: (len(entry), entry))
        units = {text(f"{entry}.dataUnit") for entry in entries or [block]}
        yield from data.variables(
            unit=units.pop() if len(units) == 1 else "",
            labels=[_label(entry, nodes) for entry in entries] or [text(f"{block}.name")],
            channels_in="columns" if found[3] == "data" else None,  # which puts it first
            **stated,
        )


def _label(entry: str, nodes: Mapping[str, Node]) -> str:
    """The source, the detector, and the quantity or else the wavelength: "S1-D2 760"."""
    source, detector, quantity, index = (
        _text(nodes, f"{entry}.{field}")
        for field in ("sourceIndex", "detectorIndex", "dataTypeLabel", "wavelengthIndex")
    )
    probe = f"{entry.partition('.')[0]}.probe.wavelengths"
    wavelength = _text(nodes, probe, int(index)) if index.isdecimal() else ""
    return f"S{source}-D{detector} {quantity if quantity.startswith('Hb') else wavelength}".strip()


def _text(nodes: Mapping[str, Node], name: str, number: int = 1) -> str:
    """An array's value of that number, from 1, or nothing."""
    return "".join(nodes[name].texts()[number - 1 : number]) if name in nodes else ""
