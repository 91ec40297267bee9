"""What an HDF5 file gets wrong is said in plain words."""

import io
from datetime import UTC, datetime

import h5py
import pytest

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from mardia_core.text import Doubt
from tests.recordings.binary_files import hdf5, noise
from tests.recordings.test_damaged_files import FILES

X = noise(200)
ON_HDF5 = {kind: data for kind, data in FILES.items() if b"\x89HDF" in data[:600]}


def written(**settings):
    with h5py.File(stored := io.BytesIO(), "w", **settings) as file:
        file["x"] = X
    return stored.getvalue()


ON_HDF5 |= {"latest": written(libver="latest"), "user block": written(userblock_size=1024)}


@pytest.mark.parametrize("kind", ON_HDF5)
def test_a_cut_file_says_how_much_is_missing(kind):
    data = ON_HDF5[kind]
    assert read_recording(data).channels
    for size in (len(data) - 1, len(data) // 2):
        with pytest.raises(InputError) as refusal:
            read_recording(data[:size], "a")
        assert str(refusal.value) == (
            f"a: The file is cut short: its header promises {len(data):,} bytes, but it holds "
            f"{size:,}. Copy or export it again."
        )


@pytest.mark.parametrize(
    "data",
    [FILES["hdf5"][:30], FILES["matlab73"][:300], FILES["hdf5"][:200].ljust(10**5, b"\0")],
    ids=["header", "before the header", "zeros"],
)
def test_other_damage_shows_nothing_of_the_library(data):
    with pytest.raises(InputError, match=r"^a: The file is damaged[^(]*Copy or export it again\.$"):
        read_recording(data, "a")


def doubts(date, count, name="UTCstart"):
    recording = read_recording(hdf5({f"meta/{name}": date, "x": (X, {"dx": 0.5, "x0": count})}))
    return [note for note in recording.notes if isinstance(note, Doubt)]


def test_two_stamps_of_the_start_that_disagree_are_told():
    """GW150914 is published as GPS 1126259462.4, and as 09:50:45.4 UTC."""
    assert doubts("2015-09-14T09:50:45", 1126259462.4) == []
    assert doubts("2015-09-14T09:50:30", 1126259446) == [
        "The file's start, 09:50:30 UTC, is 1 s later than its GPS stamp, so the times shown may "
        "be that much late."
    ]
    unix = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC).timestamp()
    assert doubts("2021-03-04T05:06:07", unix * 1000) == []
    assert "90 s earlier than its Unix stamp" in doubts("2021-03-04T05:06:07", unix + 90)[0]
    assert doubts("2021-03-04T07:06:07", unix, "start_time") == []  # in some zone
    assert doubts("2021-03-04T05:06:07", 3.7e9) == []  # from some other zero
