"""TDMS, as LabVIEW and DAQmx write it: groups of channels, each with its properties."""

import io
from dataclasses import replace
from typing import Any

from nptdms import TdmsFile

from mardia_core.recordings.formats.attributes import read_nodes
from mardia_core.recordings.formats.nodes import Node
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Recording:
    with TdmsFile.open(io.BytesIO(data)) as file:
        nodes = [Node((), _properties(file))]
        for group in file.groups():
            nodes.append(Node((group.name,), _properties(group)))
            nodes += [
                Node((group.name, f".{c.name}"), _properties(c), (len(c),), c.dtype, c.read_data)
                for c in group.channels()
                if len(c)
            ]
        recording = read_nodes(nodes, options, "TDMS")
        if not file.file_status.incomplete_final_segment:
            return recording
    note = "The file was cut short or never closed; it is read as far as it goes."
    return replace(recording, notes=(*recording.notes, note))


def _properties(owner: Any) -> dict[str, Any]:
    """Without National Instruments' own, such as the scales that the library applies."""
    return {name: value for name, value in owner.properties.items() if not name.startswith("NI_")}
