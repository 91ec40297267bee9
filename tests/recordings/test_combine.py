import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    counts,
    edf,
    matrix_of,
    names_of,
    notes_of,
    npy,
    npz,
    patched,
    sac,
)

A, B = counts(2, 100)


def together(*files, **options):
    return read_recording(list(zip("abc", files, strict=False)), **options)


def test_components_are_aligned_by_start_time():
    recording = together(sac(B, "BHN", begin=0.5), sac(A, "BHE"))
    assert recording.name == "a, b"
    assert names_of(recording) == ["XX.STA..BHN", "XX.STA..BHE"]
    assert_array_equal(matrix_of(recording).T, [[*[np.nan] * 10, *B], [*A, *[np.nan] * 10]])
    assert recording.start_time.microsecond == 0


def test_consecutive_pieces_of_a_channel_are_joined():
    recording = together(sac(B, begin=5), sac(A), sac(A, begin=11))
    assert_array_equal(matrix_of(recording)[:, 0], [*A, *B, *[np.nan] * 20, *A])
    assert "1 gap" in notes_of(recording)


def test_simultaneous_channels_of_one_name_stay_apart():
    recording = together(sac(A), sac(B))
    assert names_of(recording) == ["a: XX.STA..BHZ", "b: XX.STA..BHZ"]
    assert_array_equal(matrix_of(recording).T, [A, B])


def test_nearly_equal_rates_become_identical_and_shifts_are_noted():
    recording = together(sac(A, "BHE"), sac(B, "BHN", begin=0.02, interval=0.050002))
    assert [channel.sample_rate for channel in recording.channels] == [20, 20]
    assert "BHN fall between" in notes_of(recording)


def test_files_without_times_go_side_by_side():
    recording = together(npy(A), npy(B), npy(A), sample_rate=5)
    assert names_of(recording) == ["a: ch1", "b: ch1"]
    assert_array_equal(matrix_of(recording).T, [A, B])
    assert notes_of(recording).count("set to 5 Hz") == 1
    assert "simultaneous" in notes_of(recording)
    assert "c is a copy of a" in notes_of(recording)


def test_files_without_a_date_are_aligned_on_their_own_axis():
    no_date = dict.fromkeys(range(6), -12345)
    recording = together(sac(A, "BHE", -1, words=no_date), sac(B, "BHN", -0.5, words=no_date))
    assert_array_equal(matrix_of(recording).T, [[*A, *[np.nan] * 10], [*[np.nan] * 10, *B]])


def test_anonymized_files_follow_one_another_past_midnight():
    def segment(values, clock):
        return patched(patched(edf({"a": (values / 1000, 20)}), 98, b"X".ljust(11)), 176, clock)

    recording = together(segment(B, b"00.00.02"), segment(A, b"23.59.57"))
    np.testing.assert_allclose(matrix_of(recording)[:, 0] * 1000, [*A, *B], atol=0.2)
    assert recording.start_time is None


def test_a_start_without_a_zone_is_taken_as_utc():
    in_2020 = 63 * 86400 + 5 * 3600 + 6 * 60 + 8
    recording = together(edf({"a": (A / 1000, 20)}), sac(B, begin=in_2020))
    assert_array_equal(recording.channels[1].values, [*[np.nan] * 20, *B])
    assert "UTC" in notes_of(recording)


def test_a_file_without_a_start_does_not_hide_that_the_others_differ():
    files = sac(A), sac(B, "BHN", begin=1), npz(x=A, fs=20)
    with pytest.raises(InputError, match="start at different times"):
        together(*files)
    assert_array_equal(matrix_of(together(*files, keep_rows=True)).T, [A, B, A])


def test_a_part_applies_to_the_files_that_have_it():
    files = npz(x=counts(300), y=A), npz(z=B)
    assert_array_equal(matrix_of(together(*files, part="y")).T, [A, B])
    with pytest.raises(InputError, match=r"None of the files .* named w"):
        together(*files, part="w")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ((sac(A), sac(B, "BHN", interval=0.01)), "a has 20 Hz and b has 100 Hz"),
        ((sac(A), npy(B)), "b has none"),
        ((sac(A), sac(B, "BHN", begin=65)), "begins 1 minute after"),
        ((npy(A), npy(B[:50])), "differ in length"),
        ((sac(A), sac(B)[:-4]), "^b: The file is cut short"),
    ],
    ids=["rates", "no rate", "times", "lengths", "damage"],
)
def test_files_that_do_not_fit_are_refused_with_the_reason(files, cause):
    with pytest.raises(InputError, match=cause):
        together(*files)


def test_tables_are_aligned_by_their_time_columns():
    def table(name, values, first):
        rows = (f"{first + n / 10:.1f},{value}" for n, value in enumerate(values))
        return "\n".join([f"time,{name}", *rows]).encode()

    recording = together(table("x", A, 0), table("y", B, 2))
    assert_array_equal(matrix_of(recording).T, [[*A, *[np.nan] * 20], [*[np.nan] * 20, *B]])
