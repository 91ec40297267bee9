import io
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import matrix_of, names_of, noise, notes_of, npy, npz

X = noise(200, 2)
STEPS = np.arange(200)


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("an array was unpickled",)


@pytest.mark.parametrize("array", [X, X.T, np.asfortranarray(X), X.astype(">f8"), X[None]])
def test_time_runs_along_the_longer_side(array):
    recording = read_recording(npy(array))
    assert_array_equal(matrix_of(recording), X)
    assert names_of(recording) == ["ch1", "ch2"]
    assert "as channels" in notes_of(recording)
    assert recording.channels[0].values.flags.writeable


def test_orientation_follows_a_time_vector_or_the_user():
    wide = noise(30, 20)
    assert_array_equal(matrix_of(read_recording(npz(x=wide, t=STEPS[:20] / 8))), wide.T)
    assert_array_equal(matrix_of(read_recording(npy(wide), channels_in="rows")), wide.T)


def test_a_time_column_is_not_a_signal_unless_the_user_says():
    data = npy(np.column_stack([STEPS / 1000, X]).astype(np.float32))
    recording = read_recording(data)
    assert names_of(recording) == ["ch2", "ch3"]
    assert recording.channels[0].sample_rate == 1000
    assert recording.columns == ("ch1", "ch2", "ch3")
    assert 'Time was read from "ch1"' in notes_of(recording)
    for options in ({"signal_columns": ["ch1"]}, {"time_column": ""}):
        kept = read_recording(data, **options)
        assert (len(kept.channels), kept.channels[0].sample_rate) == (3, None)


def test_a_counter_gives_no_rate_unless_the_user_says():
    data = npy(np.column_stack([STEPS, X]))
    recording = read_recording(data)
    assert (names_of(recording), recording.channels[0].sample_rate) == (["ch2", "ch3"], None)
    assert 'Left out as row numbers: "ch1"' in notes_of(recording)
    assert read_recording(data, time_column="ch1").channels[0].sample_rate == 1
    with pytest.raises(InputError, match='no column "t"'):
        read_recording(data, time_column="t")


def test_rising_signals_stay_signals():
    growth = np.column_stack([np.cumsum(np.abs(X[:, 0])), np.exp(STEPS / 50), X[:, 1]])
    assert_array_equal(matrix_of(read_recording(npy(growth))), growth)
    assert_array_equal(read_recording(npy(STEPS / 4)).channels[0].values, STEPS / 4)


@pytest.mark.parametrize(
    ("name", "times", "start"),
    [
        ("time_ms", 100 * STEPS, None),
        ("stamp", 1_600_000_000_000 + 100 * STEPS, datetime(2020, 9, 13, 12, 26, 40, 0, UTC)),
        ("when", np.datetime64("2021-05-01", "ms") + 100 * STEPS, datetime(2021, 5, 1)),
        ("time", 738_000 + STEPS / 864_000, datetime(2020, 7, 28)),
        ("t", STEPS / 10 + noise(200) / 400, None),
    ],
)
def test_times_in_their_usual_units(name, times, start):
    recording = read_recording(npz(**{name: times}, x=X[:, 0]))
    assert names_of(recording) == ["x"]
    assert recording.channels[0].sample_rate == pytest.approx(10, rel=1e-3)
    assert (recording.start_time, recording.uneven) == (start, False)


def test_newest_first_is_turned_and_lost_rows_become_gaps():
    rows = np.delete(STEPS, [50, 51])[::-1]
    data = npz(t=rows / 10, x=X[rows, 0])
    recording = read_recording(data)
    assert_array_equal(
        recording.channels[0].values, np.where(np.isin(STEPS, rows), X[:, 0], np.nan)
    )
    assert (recording.channels[0].sample_rate, recording.uneven) == (10, False)
    as_stored = read_recording(data, keep_rows=True)
    assert_array_equal(as_stored.channels[0].values, X[rows, 0])
    assert as_stored.uneven


def test_a_sentinel_is_missing_unless_the_user_says():
    coded = np.where(STEPS % 50 == 7, -999.99, X[:, 0])
    masked = read_recording(npy(coded)).channels[0].values
    assert_array_equal(masked, np.where(coded == -999.99, np.nan, coded))
    assert_array_equal(read_recording(npy(coded), missing=[]).channels[0].values, coded)


def test_uneven_times_are_flagged():
    recording = read_recording(npz(time=np.cumsum(np.abs(X[:, 1])), x=X[:, 0]))
    assert recording.uneven
    assert_array_equal(recording.channels[0].values, X[:, 0])


def test_fields_of_a_structured_array_are_channels():
    table = np.rec.fromarrays([STEPS / 4, X[:, 0], ["ok"] * 200, X[:, 1]], names="t,Δp,state,y")
    recording = read_recording(npy(table, version=(3, 0)))
    assert (names_of(recording), recording.channels[0].sample_rate) == (["Δp", "y"], 4)
    assert_array_equal(matrix_of(recording), X)


def test_an_archive_with_names_a_rate_and_decoys():
    decoys = {"spike_times": np.cumsum(np.abs(noise(900))), "spectrum": np.fft.fft(X[:, 0])}
    recording = read_recording(npz(data=X, sfreq=128, ch_names=["a", "b"], **decoys))
    assert (names_of(recording), recording.channels[0].sample_rate) == (["a", "b"], 128)
    assert set(recording.parts) == {"data", *decoys}


CLASSES = np.arange(1000) % 3


@pytest.mark.parametrize(
    "labels",
    [CLASSES, np.eye(3, dtype=bool)[CLASSES], np.c_[np.cumsum(CLASSES), CLASSES]],
    ids=["classes", "one-hot", "events"],
)
def test_long_labels_are_not_read_in_place_of_the_signal(labels):
    assert_array_equal(matrix_of(read_recording(npz(x=X, y=labels))), X)
    with pytest.raises(InputError, match=r"x has 3 dimensions.*another array: y"):
        read_recording(npz(x=noise(4, 3, 50), y=labels))


def test_small_counts_are_a_signal_beside_mere_settings():
    assert read_recording(npz(counts=CLASSES, weights=noise(20))).part == "counts"


def test_codes_beside_a_signal_are_tested_only_if_chosen():
    recording = read_recording(npz(x=X[:, 0], y=CLASSES[:200]))
    assert [channel.auxiliary for channel in recording.channels] == [False, True]


def test_epochs_are_named_when_another_array_is_read_and_refused_when_they_dwarf_it():
    recording = read_recording(npz(epochs=noise(4, 3, 50), x=X))
    assert "Left out epochs (4 × 3 × 50)" in notes_of(recording)
    with pytest.raises(InputError, match="3 dimensions"):
        read_recording(npz(epochs=noise(40, 3, 50), reaction=noise(120)))


@pytest.mark.parametrize(
    ("times", "rate"),
    [
        (1.7e9 + STEPS / 1000, 1000),
        (1_700_000_000 * 10**9 + 250 * STEPS, 4e6),
        (np.datetime64("2021-05-01", "ns") + 250 * STEPS, 4e6),
    ],
)
def test_stamps_since_1970_give_the_exact_rate(times, rate):
    recording = read_recording(npz(t=times, x=X[:, 0]))
    assert (recording.channels[0].sample_rate, recording.uneven) == (rate, False)


def test_an_appended_array_is_noted():
    assert "Left out 3,328 bytes" in notes_of(read_recording(npy(X) + npy(X)))


def test_objects_are_never_unpickled():
    objects = np.array([Tripwire()])
    with pytest.raises(InputError, match="pickled"):
        read_recording(npy(objects))
    assert "Left out settings" in notes_of(read_recording(npz(x=X, settings=objects)))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (X + 1j, "complex"),
        (noise(4, 5, 6), "3 dimensions"),
        (X[:0], "no array"),
        (3, "no array"),
        (X * np.nan, "only times or missing"),
    ],
)
def test_arrays_that_are_no_recording_are_refused(array, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(npy(array))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_a_sparse_matrix_is_refused(layout):
    file = io.BytesIO()
    sparse.save_npz(file, sparse.eye_array(40).asformat(layout))
    with pytest.raises(InputError, match="sparse"):
        read_recording(file.getvalue())


@pytest.mark.parametrize(("unit", "per_year"), [("Y", 1), ("M", 12), ("3M", 4)])
def test_elapsed_time_in_months_or_years(unit, per_year):
    (channel,) = read_recording(npz(t=STEPS.astype(f"m8[{unit}]"), x=X[:, 0])).channels
    assert_array_equal(channel.values, X[:, 0])
    assert channel.sample_rate == pytest.approx(per_year / (365.2425 * 86400))
