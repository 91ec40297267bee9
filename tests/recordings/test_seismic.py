import struct
from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mardia_core.errors import InputError
from mardia_core.recordings.read import read_recording
from tests.recordings.binary_files import (
    counts,
    matlab5,
    matrix_of,
    miniseed,
    names_of,
    notes_of,
    sac,
)

COUNTS = counts(1000)


@pytest.mark.parametrize("version", [2, 3])
def test_miniseed_components_share_a_grid(version):
    data = miniseed(COUNTS, version=version) + miniseed(COUNTS[20:], "BHE", 1, version=version)
    recording = read_recording(data)
    assert recording.format == f"miniSEED {version}"
    assert recording.start_time == datetime(2020, 1, 1, tzinfo=UTC)
    assert names_of(recording) == ["XX.STA.00.BHE", "XX.STA.00.BHZ"]
    assert_array_equal(matrix_of(recording).T, [[np.nan] * 20 + list(COUNTS[20:]), COUNTS])
    assert {channel.sample_rate for channel in recording.channels} == {20}


def test_miniseed_gaps_are_missing_and_records_are_put_in_order():
    data = miniseed(COUNTS[140:], start=7) + miniseed(COUNTS[:100])
    recording = read_recording(data)
    assert_array_equal(recording.channels[0].values, [*COUNTS[:100], *[np.nan] * 40, *COUNTS[140:]])
    assert recording.notes == ("Marked 1 gap in XX.STA.00.BHZ as missing, 2 s in all.",)
    assert read_recording(data, keep_rows=True).channels[0].values.size == 960


@pytest.mark.parametrize(("change", "remark"), [(0, "repeat 20 samples"), (1, "disagree at 20")])
def test_miniseed_overlaps_keep_the_earlier_samples(change, remark):
    recording = read_recording(miniseed(COUNTS[:100]) + miniseed(COUNTS[80:] + change, start=4))
    assert_array_equal(recording.channels[0].values, [*COUNTS[:100], *COUNTS[100:] + change])
    assert remark in notes_of(recording)


def test_old_miniseed_records_that_do_not_state_their_length():
    records = bytearray(miniseed(COUNTS, encoding="STEIM1"))
    for start in range(0, len(records), 512):
        records[start + 39] = 0  # the number of blockettes, and then the first one's place
        records[start + 46 : start + 48] = bytes(2)
    assert_array_equal(read_recording(records).channels[0].values, COUNTS)


@pytest.mark.parametrize("lost", [1, 63, 64, 300])
def test_a_cut_miniseed_record_is_refused(lost):
    with pytest.raises(InputError, match="cut short"):
        read_recording(miniseed(COUNTS)[:-lost])


def test_a_drifting_clock_opens_no_gaps():
    records = [miniseed(COUNTS[100 * n : 100 * n + 100], start=5.01 * n) for n in range(10)]
    assert_array_equal(read_recording(b"".join(records)).channels[0].values, COUNTS)


@pytest.mark.parametrize("drift", [0.01, -0.01])
@pytest.mark.parametrize("lost", [{0, 1, 2, 3}, {6}, {3, 4, 5, 6, 7}])
def test_channels_stay_together_across_a_gap_in_one(drift, lost):
    def records(channel, numbers):
        blocks = COUNTS.reshape(10, 100)
        return b"".join(miniseed(blocks[n], channel, (5 + drift) * n) for n in numbers)

    data = records("BHE", range(10)) + records("BHZ", set(range(10)) - lost)
    gappy = np.where(np.isin(np.arange(1000) // 100, list(lost)), np.nan, COUNTS)
    assert_array_equal(matrix_of(read_recording(data)).T, [COUNTS, gappy])


def test_offsets_of_less_than_a_sample_do_not_add_up():
    data = b"".join(miniseed(COUNTS[:50], f"BH{n}", 0.02 * n) for n in range(3))
    assert np.isnan(matrix_of(read_recording(data))[0]).tolist() == [False, False, True]


def test_small_counts_are_not_taken_for_a_sac_header():
    small = np.ones(600, np.int32)
    for place in range(50, 80):
        values = np.where(np.arange(600) == place, 6, small).astype(np.int32)
        for data in (miniseed(values, encoding="INT32"), matlab5({"x": values}, format="4")):
            assert_array_equal(read_recording(data).channels[0].values, values)


def test_logs_and_blank_records_are_left_out():
    log, blank = miniseed("mass recentered", "LOG"), b"000001".ljust(512)
    recording = read_recording(blank + log + miniseed(COUNTS) + blank + bytes(100))
    assert_array_equal(matrix_of(recording)[:, 0], COUNTS)
    assert "Left out XX.STA.00.LOG" in notes_of(recording)
    with pytest.raises(InputError, match="only logs"):
        read_recording(log)


@pytest.mark.parametrize("encoding", ["STEIM1", "STEIM2"])
def test_damaged_miniseed_records_are_refused(encoding):
    data = bytearray(miniseed(COUNTS, encoding=encoding))
    assert_array_equal(read_recording(data).channels[0].values, COUNTS)
    with pytest.raises(InputError, match="cut short"):
        read_recording(data[:-100])
    data[203] ^= 1
    with pytest.raises(InputError, match="integrity"):
        read_recording(data)


@pytest.mark.parametrize("order", "<>")
def test_sac_in_either_byte_order(order):
    recording = read_recording(sac(COUNTS, begin=2.5, order=order))
    (channel,) = recording.channels
    assert (channel.name, channel.sample_rate, channel.unit) == ("XX.STA..BHZ", 20, "nm/s")
    assert_array_equal(channel.values, COUNTS)
    assert recording.start_time == datetime(2020, 1, 1, 0, 0, 2, 500_000, tzinfo=UTC)
    assert recording.notes == ()


def test_sac_version_7_has_a_precise_interval():
    footer = struct.pack("<22d", 0.0234567891, *[0.0] * 21)
    recording = read_recording(sac(COUNTS, interval=0.0234567891, words={6: 7}) + footer)
    assert recording.channels[0].sample_rate == 1 / 0.0234567891


@pytest.mark.parametrize(
    ("words", "cause"), [({15: 2}, "spectrum"), ({35: 0}, "unevenly"), ({9: 1001}, "cut short")]
)
def test_sac_that_is_no_even_time_series_is_refused(words, cause):
    with pytest.raises(InputError, match=cause):
        read_recording(sac(COUNTS, words=words))


def test_sac_as_text_is_not_taken_for_a_table():
    lines = ["0.05 -12345.0 1.0 2.0 3.0"] * 14 + ["2020 1 0 0 0", "0 6 0 0 50"]
    lines += ["-12345 " * 5] * 6 + ["STA -12345"] * 8 + ["1.5 2.5 0.5 1.0 2.0"] * 10
    with pytest.raises(InputError, match="SAC in its text form"):
        read_recording("\n".join(lines).encode())
