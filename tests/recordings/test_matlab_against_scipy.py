"""The MATLAB parsers against `scipy.io.loadmat`, on files that MATLAB itself wrote."""

from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.formats import matlab4, matlab5
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.read import read_recording

# SciPy installs these with its own tests. They cover v4 to v7 and both byte orders.
FOLDER = Path(scipy.io.__file__).parent / "matlab" / "tests" / "data"
KINDS = ("double", "matrix", "minus", "3dmatrix", "multi", "cell", "struct", "structarr")
KINDS += ("cellnest", "structnest", "emptycell")
FILES = [path for kind in KINDS for path in sorted(FOLDER.glob(f"test{kind}_[4-7].[1-5]*.mat"))]
FILES = [path for path in FILES if scipy.io.matlab.matfile_version(path)[0] < 2]


def real_arrays(name, value):
    """Every array of real numbers in what `loadmat` gives, under its MATLAB name."""
    elements = value.ravel(order="F")
    if value.dtype.names:
        for number, element in enumerate(elements, 1):
            owner = f"{name}({number})" if value.size > 1 else name
            for field in value.dtype.names:
                yield from real_arrays(f"{owner}.{field}", element[field])
    elif value.dtype == object:
        for number, element in enumerate(elements, 1):
            yield from real_arrays(f"{name}{{{number}}}", element)
    elif value.dtype.kind in "fiu" and value.size:
        yield name, value


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_every_real_array_agrees(path, monkeypatch):
    parser = matlab5 if scipy.io.matlab.matfile_version(path)[0] else matlab4
    monkeypatch.setattr(parser, "matlab_recording", lambda variables, *_: variables)
    no_companions = [None] if parser is matlab5 else []
    variables = parser.read(path.read_bytes(), ReadOptions(), *no_companions)
    found = {v.name: v.load() for v in variables if v.kind == "real" and v.size}
    loaded = [item for item in scipy.io.loadmat(path).items() if isinstance(item[1], np.ndarray)]
    expected = dict(pair for item in loaded for pair in real_arrays(*item))
    assert found.keys() == expected.keys()
    for name, array in expected.items():
        assert_array_equal(found[name], array)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("corrupted_zlib*")), ids=lambda path: path.stem)
def test_what_scipy_calls_corrupt_is_refused(path):
    with pytest.raises(InputError, match="damaged"):
        read_recording(path)
