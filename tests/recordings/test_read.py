import bz2
import dataclasses
import gzip
import hashlib
import inspect
import io
import lzma
import pickle
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.detect import identify
from mardia_core.recordings.model import Source
from mardia_core.recordings.options import ReadOptions
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import edf, matrix_of, noise, notes_of, npy, one_of_each, zipped

VALUES = noise(50, 2)
DATA = npy(VALUES)


def stata(version):
    file = io.BytesIO()
    pd.DataFrame({"x": noise(40)}).to_stata(file, version=version)
    return file.getvalue()


def test_every_option_is_a_keyword_with_the_same_default():
    keywords = inspect.signature(read_recording).parameters
    for field in dataclasses.fields(ReadOptions):
        assert keywords[field.name].default == field.default


def test_every_kind_of_source_reads_alike_whatever_the_extension(tmp_path):
    path = tmp_path / "signal.wav"
    path.write_bytes(DATA)
    with path.open("rb") as file:
        file.read(10)
        sources = [path, str(path), [path], file, [("up/signal.wav", DATA)]]
        recordings = [read_recording(source) for source in sources]
    for data in (DATA, bytearray(DATA), memoryview(DATA), io.BytesIO(DATA)):
        recordings.append(read_recording(data, "signal.wav"))
    for recording in recordings:
        assert_array_equal(matrix_of(recording), VALUES)
        assert recording.sources == (Source("signal.wav", hashlib.sha256(DATA).hexdigest()),)


def test_unusable_sources_are_named(tmp_path):
    (tmp_path / "empty.csv").touch()
    for source, cause in [
        (tmp_path / "absent.csv", "absent.csv: There is no file"),
        (tmp_path / "empty.csv", "empty.csv: The file is empty"),
        (tmp_path, "folder"),
        (io.StringIO("1\n2\n"), "binary mode"),
        ([], "No file"),
        (VALUES, "type ndarray"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_recording(source)


@pytest.mark.parametrize(
    "option",
    [
        {"sample_rate": 0},
        {"sample_rate": float("nan")},
        {"sample_rate": "fast"},
        {"missing": ["none"]},
        {"channels_in": "sideways"},
        {"encoding": "hex"},
        {"encoding": "klingon"},
        {"separator": ";;"},
        {"separator": "§"},
        {"decimal": ";"},
        {"header_line": -1},
        {"header_line": 1.5},
        {"signal_columns": [3]},
        {"part": 1},
        {"day_first": "yes"},
    ],
)
def test_bad_options_are_refused_before_the_file_is_looked_for(option):
    with pytest.raises(InputError, match="must be"):
        read_recording("absent.csv", **option)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"%PDF-1.7\n1 0 obj\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "an image"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF\0", "an image"),
        (zipped(**{"[Content_Types].xml": "", "word/document.xml": ""}), "not a workbook"),
        (pickle.dumps([1.0, 2.0]), "pickle"),
        (b"# Created by Octave 9\n# name: x\n 1\n 2\n\n# name: fs\n250\n", "Octave"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS"),
        (struct.pack(">4i", 100, 31, 20, 0) + bytes(100), "FIF.*export"),
        (gzip.compress(struct.pack(">4i", 100, 31, 20, 0) + bytes(100)), "FIF"),
        ("C 1 CLIENT".ljust(3200).encode("cp037") + bytes(25) + b"\5" + bytes(900), "SEG-Y.*Save"),
        (b"C01".ljust(3200) + bytes(25) + b"\1" + bytes(900), "SEG-Y"),
        (b"    -1\r\n   151\r\nModel name\r\n" + b" 1.5 2.5 0.5\r\n" * 40, "UFF.*Export"),
        (b"    -1\n    58b     1     2          11        4000\nRig\n\0\0", "UFF"),
        (gzip.compress(b"X\n\0\0\0\3\0\4\3\1"), "R data.*write.csv"),
        (bz2.compress(b"RDX2\nX\n\0\0\0\2"), "R data"),
        (lzma.compress(b"RDX3\nX\n\0\0\0\3"), "R data"),
        (stata(114), "Stata.*export"),
        (stata(118), "Stata"),
        (b"CDF\1\0\0\0\0", "classic netCDF"),
        (noise(2000).astype("f4").tobytes(), "raw binary.*fromfile"),
        (np.tile(np.float32([0.0039215689, -0.011764706]), 900).tobytes(), "raw binary"),
        ((20 * noise(2000)).astype("i2").tobytes(), "raw binary"),
        (b"\xff\xfb\x90\0" + (900 * noise(2000)).astype("i2").tobytes(), "raw binary"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_types_are_called_by_name(data, kind):
    with pytest.raises(InputError, match=f"^data.csv: .*{kind}"):
        read_recording(data, "data.csv")


@pytest.mark.parametrize(
    ("data", "reader"),
    [
        (b"PAR1,PAR2\n1,2\n", "text"),
        (b"TDSm,OggS\n1,2\n", "text"),
        (b"0       1.5     \n" * 60, "text"),
        ("".join(f"{n % 97 / 1.07:<8.4g}" for n in range(400)).encode(), "text"),
        (b"    -1\n    58\n    12\n    -3\n" * 9, "text"),
        (b"Run 2\n1.5 16\n2.5 24\n", "text"),
        ("時刻,温度\n".encode("cp932") + "晴れのち曇り,21.5\n".encode("cp932") * 60, "text"),
        (b"000001D 1.5\t2.5\n" * 60, "text"),
        ("x\ty\n1\t2\n".encode("utf-16") * 60, "text"),
        (zipped(**{"xl/workbook.xml": ""}), "workbook"),
        (zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet"), "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_tables_go_to_their_readers(data, reader):
    assert identify(data) == reader


def test_missing_values_and_infinities_become_nan():
    data = npy(np.array([1, -999.99, 3, np.inf, 2], np.float32))
    recording = read_recording(data, missing=[-999.99])
    assert_array_equal(recording.channels[0].values, [1, np.nan, 3, np.nan, 2])
    assert "1 value of -999.99" in notes_of(recording)
    assert "1 value of infinity" in notes_of(recording)


def test_sample_rate_is_overruled_and_mixed_rates_keep_their_ratio():
    assert read_recording(DATA, sample_rate=50).channels[0].sample_rate == 50
    recording = read_recording(edf({"a": (noise(60), 20), "b": (noise(30), 10)}), sample_rate=50)
    assert [channel.sample_rate for channel in recording.channels] == [50, 25]
    assert "in place of the file's 20 Hz" in notes_of(recording)


def test_threads_read_the_same_values():
    def last_channel(data):
        return read_recording(data).channels[-1].values.tobytes()

    files = list(one_of_each().values()) * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(last_channel, files)) == list(map(last_channel, files))


def test_the_first_example_loads_no_other_reader(pytestconfig):
    script = (
        "import sys; from mardia_core.recordings.examples import load_example;"
        "load_example('earthquake');"
        "print(*{'pandas', 'h5py', 'soundfile', 'scipy.io'} & set(sys.modules))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath)
    assert loaded.split() == []
