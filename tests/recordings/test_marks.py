"""Marks are read from each format, and stay on their samples."""

from datetime import time

import edfio
import numpy as np
import pyedflib
import pytest
from eeglabio import raw

import mardia_core as mc
from tests.recordings.binary_files import matlab5, noise, notes_of, zipped
from tests.recordings.written_files import written

ROWS = [130, 500, 777]


def spiked(n=1000):
    """A signal that shows where its marks belong."""
    x = noise(n)
    x[ROWS] = 100
    return x


def assert_on_the_spikes(recording, marks=3):
    (channel, *_), onsets = recording.channels, [onset for onset, *_ in recording.marks]
    rows = np.flatnonzero(channel.values > 90)
    assert len(rows) == marks
    assert np.array(onsets) * (channel.sample_rate or 1) == pytest.approx(rows)


def annotated(start=time(10), name="Cz"):
    notes = [edfio.EdfAnnotation(row / 100, 0.5, f"blink é{row}") for row in ROWS]
    signal = edfio.EdfSignal(spiked(), 100, label=name)
    return edfio.Edf([signal], starttime=start, annotations=notes).to_bytes()


def brainvision():
    header = (
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nNumberOfChannels=1\nSamplingInterval=10000\n[Binary Infos]\n"
        "BinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=Cz,,1\n"
    )
    markers = (
        "Mk1=New Segment,,1,1,0,20200101100000000000\r\nMk2=Stimulus,S  1,131,1,0\r\n"
        "Mk3=New Segment,,501,1,0,20200101100025003000\r\nMk4=Comment,a\\1b,778,20,0\r\n"
    )
    samples = spiked().astype("<f4").tobytes()
    return [("a.vhdr", header.encode()), ("a.eeg", samples), ("a.vmrk", markers.encode())]


@pytest.mark.parametrize("options", [{}, {"sample_rate": 250}, {"keep_rows": True}])
def test_marks_stay_on_their_samples_however_the_file_is_read(options):
    for source in (
        annotated(time(10, 0, 0, 250_000)),
        zipped({"a.edf": annotated()}),
        brainvision(),
    ):
        assert_on_the_spikes(mc.read_recording(source, **options))


def test_texts_and_durations():
    assert mc.read_recording(annotated()).marks[0] == (pytest.approx(1.3), 0.5, "blink é130")
    marks = mc.read_recording(brainvision()).marks
    assert [text for *_, text in marks] == ["Stimulus/S  1", "New Segment/", "Comment/a,b"]
    assert marks[2].duration == 0.2
    assert "marker file wasn't given" in notes_of(mc.read_recording(brainvision()[:2]))


@pytest.mark.parametrize("keep_rows", [False, True])
def test_combined_files_keep_their_marks_and_a_shared_one_counts_once(keep_rows):
    in_turn = [("b.edf", annotated(time(10, 1))), ("a.edf", annotated())]
    assert_on_the_spikes(mc.read_recording(in_turn, keep_rows=keep_rows), marks=6)
    together = [("a.edf", annotated()), ("b.edf", annotated(name="Pz"))]
    assert_on_the_spikes(mc.read_recording(together, keep_rows=keep_rows))


def test_a_damaged_edf_is_refused_or_doubted():
    data = annotated()
    assert not mc.read_recording(data).notes
    with pytest.raises(mc.InputError, match="took it for text"):
        mc.read_recording(data[:900] + b"\r" * 3 + data[900:])
    assert "marks may be missing" in notes_of(mc.read_recording(data.replace(b"+3\x14", b"x3\x14")))
    narrowed = data.replace(b"-32768  ", b"-100    ")
    assert "of Cz lie outside the range" in notes_of(mc.read_recording(narrowed))


def test_eeglab_events():
    events = [np.array(["go", "stop", "go"]), np.array(ROWS) / 100, np.array([0, 0.2, 0])]
    data = written(
        lambda path: raw.export_set(path, 1e-6 * spiked()[None], 100, ["Cz"], annotations=events)
    )
    assert_on_the_spikes(recording := mc.read_recording(data))
    assert recording.marks[1] == (pytest.approx(5), pytest.approx(0.2), "stop")


def test_thousands_of_eeglab_events_each_in_its_own_epoch():
    events = np.array([(7.0, 1.0 + row) for row in range(2500)], [("type", "O"), ("latency", "O")])
    data = {"data": noise(2, 1250, 2), "nbchan": 2.0, "srate": 100.0, "event": events}
    recording = mc.read_recording(matlab5({"EEG": data}), part="EEG.data{2}")
    assert recording.marks == tuple((row / 100, 0, "7") for row in range(1250))


@pytest.mark.parametrize("rest", [0, 254])
def test_biosemi_triggers_without_the_amplifiers_bits(rest):
    status = np.full(1000, rest - 2**23, float)
    status[300:] += 2**16  # the amplifier's own
    for row in ROWS:
        status[row : row + 4] += 1
    whole = (-(2**23), 2**23 - 1)
    signals = [
        edfio.BdfSignal(spiked(), 100, label="Cz"),
        edfio.BdfSignal(status, 100, label="Status", physical_range=whole),
    ]
    assert_on_the_spikes(recording := mc.read_recording(edfio.Bdf(signals).to_bytes()))
    assert {mark[1:] for mark in recording.marks} == {(0, str(rest + 1))}


@pytest.mark.parametrize("between", ["0", ""])
def test_a_column_of_triggers_in_a_table(between):
    rows = (f"{x},{5 if row in ROWS else between}\n" for row, x in enumerate(spiked()))
    table = ("Cz,Trigger\n" + "".join(rows)).encode()
    assert_on_the_spikes(mc.read_recording(table))
    assert_on_the_spikes(mc.read_recording(table, sample_rate=50))


def test_a_measurement_with_the_name_of_a_trigger_gives_no_marks():
    table = "Cz,Trigger\n" + "".join(f"{x},{y}\n" for x, y in noise(100, 2))
    assert mc.read_recording(table.encode()).marks == ()


@pytest.mark.parametrize(
    "steps", [{"band": (4, 30)}, {"start": 0.6, "decimate": 3}, {"transform": "difference"}]
)
def test_saved_marks_are_where_the_cleaned_signal_peaks(steps, tmp_path):
    data = mc.prepare(mc.read_recording(annotated()), **steps)
    mc.write_recording(data, tmp_path / "a.edf")
    with pyedflib.EdfReader(str(tmp_path / "a.edf")) as edf:
        x, rows = edf.readSignal(0), edf.readAnnotations()[0] * edf.getSampleFrequency(0)
    assert len(rows) == 3
    for row in rows.round().astype(int):
        assert x[row] == x[max(row - 10, 0) : row + 10].max()
