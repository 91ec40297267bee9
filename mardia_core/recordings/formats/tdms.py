"""TDMS, as LabVIEW and DAQmx write it: groups of channels, each with its properties."""

import io
from dataclasses import replace

from nptdms import TdmsFile

from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.neighbors import is_gain
from mardia_core.recordings.formats.nodes import Node, common_date, variables_of
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions


def read(data: bytes, options: ReadOptions) -> Recording:
    with TdmsFile.open(io.BytesIO(data)) as file:
        nodes = [Node((), file.properties)]
        for group in file.groups():
            nodes.append(Node((group.name,), group.properties))
            nodes += [
                Node((group.name, f".{c.name}"), c.properties, (len(c),), c.dtype, c.read_data)
                for c in group.channels()
                if len(c)
            ]
        date = common_date(nodes)
        # The library applies the format's own scales. Any other property is a user's remark.
        variables = [v for n in nodes for v in variables_of(n, date) if v.shape or not is_gain(v)]
        recording = assemble(variables, options, "TDMS", "")
        if not file.file_status.incomplete_final_segment:
            return recording
    note = "The file was cut short or never closed; it is read as far as it goes."
    return replace(recording, notes=(*recording.notes, note))
