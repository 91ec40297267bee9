"""HDF5, and which of the formats that are built on it a file follows."""

import io
from dataclasses import replace

import h5py

from mardia_core.recordings.arrays.assemble import assemble
from mardia_core.recordings.arrays.variable import Variable
from mardia_core.recordings.formats import netcdf, nwb, pandas_store, snirf
from mardia_core.recordings.formats.hdf5_nodes import ELSEWHERE, check_heaps, check_length, walk
from mardia_core.recordings.formats.start_stamps import disagreement
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions

_OBJECTS = "links to other files, which are never followed"


def read(data: bytes, options: ReadOptions) -> Recording:
    check_length(data)
    check_heaps(data)
    with h5py.File(io.BytesIO(data), "r") as file:
        nodes = {node.name: node for node in walk(file, (), set())}
        # Other programs write the path of an array with slashes.
        dotted = (options.part or "").strip("/").replace("/", ".")
        options = replace(options, part=dotted) if dotted and dotted in nodes else options
        frames, rest = pandas_store.frames(nodes)
        arrays = [node.name for node in rest if node.shape]
        if frames and options.part not in arrays:
            parts = [*frames, *arrays]
            recording = pandas_store.read(nodes, parts, options)
            return replace(recording, format="HDF5", parts=tuple(parts))
        is_netcdf = any(n.attributes.keys() & {"_Netcdf4Dimid", "_NCProperties"} for n in rest)
        variables = [*nwb.series(nodes), *snirf.series(nodes)]
        variables = variables or list(netcdf.variables(rest, is_netcdf))
        variables += [Variable(node.path, "object") for node in rest if node.target == ELSEWHERE]
        recording = assemble(variables, options, "netCDF-4" if is_netcdf else "HDF5", _OBJECTS)
        notes = (*recording.notes, *disagreement(rest, recording.start_time))
        return replace(recording, notes=notes, parts=(*frames, *recording.parts))
