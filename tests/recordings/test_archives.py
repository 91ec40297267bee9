import bz2
import gzip
import hashlib
import lzma

import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings import guards
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    counts,
    matrix_of,
    names_of,
    notes_of,
    npy,
    npz,
    patched,
    sac,
    zipped,
)

A, B = counts(2, 100)
TABLE = ("x\n" + "\n".join(map(str, A))).encode()


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(TABLE),
        gzip.compress(TABLE[:99]) + gzip.compress(TABLE[99:]),
        bz2.compress(TABLE),
        lzma.compress(TABLE),
        zipped(
            {"d/x.csv": TABLE, "d/": "", "__MACOSX/d/._x.csv": bytes(900), "README": "1\n2\n" * 900}
        ),
        zipped({"scope.set": "1\n2\n3\n", "scope.csv": TABLE}),
        zipped({"x.csv.gz": gzip.compress(TABLE)}),
        gzip.compress(zipped({"x.csv": TABLE})),
    ],
    ids=["gz", "gz twice", "bz2", "xz", "zip", "settings", "gz in zip", "zip in gz"],
)
def test_a_packed_file_reads_like_the_plain_one(data):
    recording = read_recording(data, missing=[A[0]])
    assert_array_equal(recording.channels[0].values[1:], A[1:])
    assert notes_of(recording).count("Marked") == 1
    assert [source.sha256 for source in recording.sources] == [hashlib.sha256(data).hexdigest()]


def test_members_are_parts_and_so_are_their_arrays():
    data = zipped({"short.csv": TABLE, "long.npz": npz(x=counts(900), y=B)})
    recording = read_recording(data)
    assert recording.part == "long.npz: x"
    assert "short.csv can be chosen" in notes_of(recording)
    assert {"short.csv", "long.npz: y"} <= set(recording.parts)
    for part, values in [("short.csv", A), ("long.npz: y", B)]:
        chosen = read_recording(data, part=part)
        assert chosen.part == part
        assert_array_equal(chosen.channels[0].values, values)
    with pytest.raises(InputError, match=r"no other\.csv.*short\.csv"):
        read_recording(data, part="other.csv")


def test_members_can_be_read_together():
    data = zipped({"e.sac": sac(A, "BHE"), "n.sac": sac(B, "BHN"), "notes.pdf": "%PDF-"})
    recording = read_recording(data, part=read_recording(data).parts[-1])
    assert names_of(recording) == ["XX.STA..BHE", "XX.STA..BHN"]
    assert_array_equal(matrix_of(recording).T, [A, B])


def test_the_refusal_of_a_larger_member_is_passed_on():
    recording = read_recording(zipped({"cut.npy": npy(counts(900))[:-9], "x.csv": TABLE}))
    assert recording.part == "x.csv"
    assert "Left out cut.npy: The file is cut short" in notes_of(recording)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped(), "holds no file"),
        (zipped({"inner.zip": zipped({"x.csv": TABLE})}), "inside an archive"),
        (gzip.compress(gzip.compress(TABLE)), "Unpack"),
        (gzip.compress(TABLE)[:-20], "cut short"),
        (gzip.compress(b""), "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_archives_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(data)


def test_a_password_is_named():
    data = zipped({"x.csv": TABLE})
    with pytest.raises(InputError, match="password"):
        read_recording(patched(data, data.index(b"PK\1\2") + 8, b"\1"))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(guards, "MAX_FILE_BYTES", 2**20)
    large, half = b"1\n" * 2**22, npy(counts(10).repeat(15_000))
    # The damage at its end would be the complaint, if unpacking got that far.
    with pytest.raises(InputError, match="limit of 1 MB, packed or unpacked"):
        read_recording(gzip.compress(large, 1)[:-8] + bytes(8))
    data = zipped({"large.csv": large, "x.csv": TABLE})
    with pytest.raises(InputError, match="limit of 1 MB, packed or unpacked"):
        read_recording(data)
    assert_array_equal(read_recording(data, part="x.csv").channels[0].values, A)
    with pytest.raises(InputError, match="limit of 1 MB, packed or unpacked"):
        read_recording(zipped(a=half, b=half), part="all files together")
