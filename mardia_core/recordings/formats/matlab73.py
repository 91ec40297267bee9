"""MATLAB v7.3: HDF5, with every array transposed and cells stored as references."""

import io
from functools import cache

import h5py
import numpy as np

from mardia_core.recordings.arrays.variable import DEEPEST_NESTING, MOST_ELEMENTS, Path, Variable
from mardia_core.recordings.files import Companions
from mardia_core.recordings.formats.eeglab import with_data_sets
from mardia_core.recordings.formats.hdf5_nodes import check_length, children, load
from mardia_core.recordings.formats.matlab import Walker, element_path, is_walked, matlab_recording
from mardia_core.recordings.model import Recording
from mardia_core.recordings.options import ReadOptions


def read(data: bytes, options: ReadOptions, companions: Companions) -> Recording:
    check_length(data)
    with h5py.File(io.BytesIO(data), "r") as file:
        walker = _Walker()
        for name, node in children(file):
            # MATLAB keeps the contents of cells and objects under names like #refs#.
            if not name.startswith("#"):
                walker.visit(node, (name,))
        return matlab_recording(with_data_sets(walker.variables, companions), options, "v7.3")


class _Walker(Walker):
    def visit(self, node: h5py.HLObject, path: Path) -> None:
        self.count_array()
        matlab_class = _matlab_class(node)
        if len(path) > DEEPEST_NESTING or matlab_class in ("logical", "function_handle"):
            return
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            self.variables.append(Variable(path, "object"))
        elif isinstance(node, h5py.Group):
            for name, child in children(node):
                self._field(child, path, f".{name}", len(node))
        elif not isinstance(node, h5py.Dataset) or node.shape is None:
            return
        elif "MATLAB_empty" in node.attrs:
            if matlab_class == "char":
                self.add_text(path, np.empty(0))
        elif _holds_references(node) and node.size > MOST_ELEMENTS:
            self.variables.append(Variable(path, "object"))
        elif _holds_references(node):
            for index, element in enumerate(_elements(node)):
                self.visit(element, (*path, f"{{{index + 1}}}"))
        else:
            self._array(node, path, matlab_class)

    def _field(self, node: h5py.HLObject, path: Path, step: str, fields: int) -> None:
        """A field of a struct array is a list of references with no class of its own."""
        if not _holds_references(node) or _matlab_class(node):
            self.visit(node, (*path, step))
        elif is_walked(path, node.size, fields):
            for index, element in enumerate(_elements(node)):
                self.visit(element, (*element_path(path, index, node.size), step))
        else:
            self.variables.append(Variable((*path, step), "object"))

    def _array(self, node: h5py.Dataset, path: Path, matlab_class: str) -> None:
        shape = node.shape[::-1]
        if node.dtype.names == ("real", "imag") or node.dtype.kind == "c":
            self.variables.append(Variable(path, "complex", shape))
        elif node.dtype.kind not in "iuf":
            self.variables.append(Variable(path, "object"))
        elif matlab_class != "char":
            self.variables.append(Variable(path, "real", shape, cache(lambda: load(node).T)))
        elif self.admits_text(node.size):
            self.add_text(path, np.atleast_2d(load(node).T))


def _elements(node: h5py.Dataset) -> list[h5py.HLObject]:
    return [node.file[reference] for reference in load(node).flat if reference]


def _matlab_class(node: h5py.HLObject) -> str:
    # MATLAB writes fixed-length text. The other kind sits in a heap, where damage can hang HDF5.
    if "MATLAB_class" not in node.attrs or node.attrs.get_id("MATLAB_class").dtype.kind != "S":
        return ""
    return str(np.ravel(node.attrs["MATLAB_class"])[0].decode("latin-1"))


def _holds_references(node: h5py.HLObject) -> bool:
    return isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype) is h5py.Reference
