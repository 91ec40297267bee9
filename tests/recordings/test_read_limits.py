"""Files past the limits are refused from their headers, before memory is spent on them."""

import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pyarrow as pa
import pytest

from mardia_core.errors import InputError
from mardia_core.limits import MAX_FILE_BYTES, MAX_VALUES
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    audio,
    counts,
    edf,
    hdf5,
    matlab5,
    matlab73,
    miniseed,
    noise,
    parquet,
    patched,
    sac,
)

TOO_MANY = MAX_VALUES + 1
YEAR = 365 * 86400


def long_flac():
    return patched(audio(np.zeros(100), container="FLAC"), 22, struct.pack(">I", TOO_MANY))


def long_npz():
    file = io.BytesIO()
    header = {"descr": "|u1", "fortran_order": False, "shape": (TOO_MANY,)}
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("x.npy", "w") as member,
    ):
        np.lib.format.write_array_header_1_0(member, header)
        member.write(bytes(TOO_MANY))
    return file.getvalue()


def long_matlab5(in_a_cell=True):
    def array(array_class, rows, content, size):
        head = struct.pack("<8IHH4s", 6, 8, array_class, 0, 5, 8, rows, 1, 1, 1, b"x")
        return struct.pack("<II", 14, len(head) + size) + head + content

    numbers = array(6, TOO_MANY, struct.pack("<II", 2, TOO_MANY), 8 + TOO_MANY)
    variable = array(1, 1, numbers, len(numbers) + TOO_MANY) if in_a_cell else numbers
    packed = zlib.compress(variable + bytes(TOO_MANY), 1)
    return b"MATLAB".ljust(124) + b"\0\x01IM" + struct.pack("<II", 15, len(packed)) + packed


def long_matlab73():
    return matlab73({}, lambda file: file.create_dataset("x", (2, TOO_MANY), "f8", chunks=True))


def long_hdf5():
    return hdf5({}, lambda file: file.create_dataset("x", (TOO_MANY,), "f8", chunks=True))


def long_parquet():
    return parquet({"x": pa.nulls(TOO_MANY, pa.int8())})


def parquet_with_one_text_in_every_row():
    text = pa.DictionaryArray.from_arrays(np.zeros(10_000, np.int8), ["a" * 200_000])
    return parquet({"x": noise(10_000), "remark": text}, store_schema=False)


def miniseed_with_a_giant_gap():
    return miniseed(counts(50)) + miniseed(counts(50), start=YEAR)


def edf_with_a_giant_gap():
    data = edf({"a": (noise(60), 20)}, annotated=True).replace(b"EDF+C", b"EDF+D")
    return patched(data, data.rindex(b"+2\x14\x14"), b"+%d\x14\x14" % YEAR)


def sac_files_a_year_apart():
    return [sac(counts(50)), sac(counts(50), begin=YEAR)]


def assert_refused_cheaply(source):
    # The first reading also imports the reader, which is not what is measured.
    with pytest.raises(InputError, match="than the limit"):
        read_recording(source)
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            read_recording(source)
        assert tracemalloc.get_traced_memory()[1] < 5 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "build",
    [
        long_flac,
        long_npz,
        long_matlab5,
        long_hdf5,
        long_parquet,
        parquet_with_one_text_in_every_row,
        long_matlab73,
        miniseed_with_a_giant_gap,
        edf_with_a_giant_gap,
        sac_files_a_year_apart,
    ],
)
def test_a_small_file_cannot_fill_the_memory(build):
    assert_refused_cheaply(build())


@pytest.mark.parametrize("in_a_cell", [False, True])
def test_a_huge_array_does_not_block_the_one_that_is_asked_for(in_a_cell):
    data = long_matlab5(in_a_cell) + matlab5({"ecg": {"lead": noise(50)}})[128:]
    assert np.array_equal(read_recording(data, part="ecg.lead").channels[0].values, noise(50))


@pytest.mark.parametrize("failure", [MemoryError(), OSError("memory allocation failed for chunk")])
@pytest.mark.parametrize("step", ["formats.sac.distinct_names", "combine.lay_out"])
def test_running_out_of_memory_is_not_called_damage(step, failure, monkeypatch):
    def fail(*arguments):
        raise failure

    monkeypatch.setattr(f"mardia_core.recordings.{step}", fail)
    with pytest.raises(InputError, match="not enough free memory"):
        read_recording([sac(counts(50)), sac(counts(50), "BHN")])


def test_a_large_file_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    assert_refused_cheaply(path)
