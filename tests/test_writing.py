import json
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta

import edfio
import numpy as np
import pandas as pd
import pyedflib
import pytest
import soundfile

import mardia_core as mc
from benchmarks.cleaning import any_color, reopened
from benchmarks.tables import generators, quick_rejection
from mardia_core.cli import main
from mardia_core.writing.write import FORMATS
from tests.monte_carlo import margin

START = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)


def eeg(n=5000, rate=250.0, seed=0, scale=20.0, names=("Fp1", "=Cz")):
    x = scale * mc.ar_process(0.8, n, channels=2, rng=seed)
    channels = (mc.Channel(name, v, rate, "µV") for name, v in zip(names, x.T, strict=True))
    return mc.Recording(tuple(channels), start_time=START)


@pytest.fixture
def data():
    return mc.prepare(eeg(), start=0.5, exclude=[(4, 5), (8, 8.004)])


@pytest.mark.parametrize("suffix", ["csv", "edf", "mseed"])
def test_values_gaps_rate_and_start_come_back(data, suffix, tmp_path):
    mc.write_recording(data, tmp_path / f"a.{suffix}")
    back = mc.read_recording(tmp_path / f"a.{suffix}")
    values = np.column_stack([channel.values for channel in back.channels])
    assert values == pytest.approx(
        data.values, abs=0.002 if suffix == "edf" else 1e-12, nan_ok=True
    )
    assert back.channels[0].sample_rate == pytest.approx(250)
    assert back.start_time.replace(tzinfo=UTC) == START + timedelta(seconds=0.5)


def test_other_readers_find_the_names_units_and_marks(data, tmp_path):
    for suffix in FORMATS:
        mc.write_recording(data, tmp_path / f"a.{suffix}")
    table = pd.read_csv(tmp_path / "a.csv")
    assert list(table) == ["time", "Fp1 (µV)", "'=Cz (µV)"]
    assert table.iloc[:, 1].isna().sum() == 251
    edf = edfio.read_edf(tmp_path / "a.edf")
    assert [(s.label, s.physical_dimension) for s in edf.signals] == [("Fp1", "uV"), ("=Cz", "uV")]
    assert edf.annotations == ((3.5, 1, "BAD_left_out"), (7.5, 0.004, "BAD_left_out"))
    sound, rate = soundfile.read(tmp_path / "a.wav")
    assert (sound, rate) == (pytest.approx(np.nan_to_num(data.values), rel=1e-6), 250)
    assert (tmp_path / "a-labels.txt").read_text().startswith("3.500000\t4.500000\tleft out\n")


@pytest.mark.parametrize(
    ("n", "rate", "scale"), [(20, 44100, 1), (100_003, 256, 1e-22), (1000, 1 / 600, 1e12)]
)
def test_edf_holds_any_length_rate_and_scale(n, rate, scale):
    data = mc.prepare(eeg(n, rate, scale=scale))
    back = mc.prepare(reopened(data, "edf"))
    assert (back.units, back.sample_rate) == (("uV", "uV"), pytest.approx(rate, rel=1e-12))
    np.testing.assert_allclose(back.values, data.values, rtol=0, atol=2e-4 * scale)


def test_edf_keeps_what_tells_long_names_apart_and_a_time_of_day():
    names = [f"Linear Acceleration {axis} (µV)" for axis in "xy"]
    recording = replace(eeg(names=names), start_time=None, undated_start=time(23, 59, 59))
    back = reopened(mc.prepare(recording, start=2.5), "edf")
    assert [channel.name for channel in back.channels] == ["Linear A~ation x", "Linear A~ation y"]
    assert (back.start_time, back.undated_start) == (None, time(0, 0, 1, 500_000))


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_flat_reference_is_saved_from_any_kind_of_input(suffix, tmp_path):
    recording = eeg(500)
    flat = mc.Channel("Ref", np.zeros(500), 250.0, "µV")
    recording = replace(recording, channels=(*recording.channels, flat))
    for data in (recording, mc.prepare(recording)):
        mc.write_recording(data, tmp_path / f"a.{suffix}", overwrite=True)
        *_, last = channels = mc.read_recording(tmp_path / f"a.{suffix}").channels
        assert (len(channels), last.values) == (3, pytest.approx(flat.values, abs=1e-12))


@pytest.mark.parametrize("example", ["climate", "unemployment"])
def test_miniseed_takes_the_slow_examples_at_a_rate_that_it_names(example, tmp_path):
    data = mc.prepare(mc.load_example(example))
    said = " ".join(mc.write_recording(data, tmp_path / "a.mseed"))
    (back,) = mc.read_recording(tmp_path / "a.mseed").channels
    assert np.array_equal(back.values, data.values[:, 0])
    assert f"so it is {back.sample_rate:,.10g} Hz" in said


@pytest.mark.parametrize("suffix", FORMATS)
def test_filtered_noise_still_passes_when_reopened(suffix):
    def rejected(g):
        data = mc.prepare(any_color(g, 6000), sample_rate=250, band=(1, 40))
        return quick_rejection(mc.prepare(reopened(data, suffix)), g)

    assert np.mean([rejected(g) for g in generators(suffix, 25)]) < 0.05 + margin(0.05, 25)


@pytest.mark.parametrize(
    ("name", "rate", "message"),
    [
        ("a.xlsx", 1, r"\.csv, \.wav, \.edf or \.mseed"),
        ("a.edf", None, "needs a sample rate"),
        ("a.wav", 0.2, "whole rates"),
        ("nowhere/a.csv", 1, "no folder"),
    ],
)
def test_what_cannot_be_written(name, rate, message, tmp_path):
    with pytest.raises(mc.InputError, match=message):
        mc.write_recording(mc.prepare(eeg(rate=rate)), tmp_path / name)


@pytest.fixture
def subjects(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "subjects").mkdir()
    for seed in (1, 2):
        recording = eeg(15_000, seed=seed)
        recording.channels[0].values[5000 * seed] += 900
        mc.write_recording(mc.prepare(recording), folder / f"s{seed}.edf")
    return folder


def test_a_saved_recipe_cleans_a_folder(subjects, capsys):
    cleaning = "--band 1 40 --drop-outliers --exclude 30 32 --save-recipe r.json"
    assert main(f"test subjects/s1.edf {cleaning}".split()) == 0
    assert main(command := ["clean", "subjects", "--recipe", "r.json", "--out", "out"]) == 0
    marks = [edfio.read_edf(f"out/s{k}-clean.edf").annotations for k in (1, 2)]
    start = mc.prepare(eeg(15_000), band=(1, 40)).start
    assert [mark.onset + start for mark in marks[0]] == pytest.approx([20, 30 - start], abs=0.02)
    assert [mark.onset + start for mark in marks[1]] == pytest.approx([40], abs=0.02)
    assert "belong to another recording" in capsys.readouterr().out
    assert main(command) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert main([*command, "--overwrite"]) == 0


def test_the_command_spares_its_inputs_and_names_a_step_that_does_not_fit(subjects, capsys):
    (subjects / "s1-clean.edf").write_bytes(original := (subjects / "s2.edf").read_bytes())
    assert main(["clean", "subjects", "--out", "subjects", "--overwrite"]) == 1
    assert (subjects / "s1-clean.edf").read_bytes() == original
    (subjects / "r.json").write_text(mc.Recipe(notch=200).to_json())
    assert main(["test", "subjects/s1.edf", "--recipe", "subjects/r.json", "--json"]) == 1
    printed = capsys.readouterr().out
    assert 'step "notch"' in json.loads(printed[printed.index("{") :])["results"][0]["error"]


def test_cleaning_keeps_the_channels_that_only_a_joint_test_cannot_take(tmp_path):
    x = mc.ar_process(0.5, 400, channels=3, rng=0)
    pd.DataFrame(x - x.mean(axis=1, keepdims=True), columns=list("abc")).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert main(["clean", str(tmp_path / "a.csv"), "--out", str(tmp_path)]) == 0
    assert list(pd.read_csv(tmp_path / "a-clean.csv")) == ["sample", "a", "b", "c"]


def test_the_library_and_the_command_save_the_same_good_channels(tmp_path):
    rng = np.random.default_rng(0)
    x = rng.standard_normal((3000, 3)) @ rng.uniform(0.5, 1, (3, 70))
    x += 0.1 * rng.standard_normal(x.shape)
    x[:, 66] = 50 * rng.standard_normal(3000)
    channels = tuple(mc.Channel(f"E{k}", v, 100.0, "uV") for k, v in enumerate(x.T))
    mc.write_recording(mc.Recording(channels, marks=((9, 0, "go"),)), given := tmp_path / "a.edf")
    options = f"--band 1 30 --drop-bad-channels --without E3 --out {tmp_path}"
    assert main(["clean", str(given), *options.split()]) == 0
    data = mc.prepare(given, band=(1, 30), drop_bad_channels=True, without=["E3"])
    mc.write_recording(data, tmp_path / "b.edf")
    assert (tmp_path / "b.edf").read_bytes() == (tmp_path / "a-clean.edf").read_bytes()
    with pyedflib.EdfReader(str(tmp_path / "b.edf")) as edf:
        assert edf.getSignalLabels() == [f"E{k}" for k in range(70) if k not in (3, 66)]
        assert edf.readAnnotations()[0] == pytest.approx([9 - data.start])


def test_bad_annotations_for_several_files(subjects):
    command = "test subjects --events-as mne-bad --exclude 3 4 --out labels"
    assert main(command.split()) == 0
    for k in (1, 2):
        lines = (subjects.parent / f"labels/s{k}-bad.txt").read_text().splitlines()
        assert lines[2] == "3.0,1.0,BAD_left_out"
        assert lines[3].endswith(",BAD_event_1")
        assert float(lines[3].split(",")[0]) == pytest.approx(20 * k, abs=0.02)


def test_labels_for_mne_do_not_count_a_pause(tmp_path, capsys):
    x = mc.ar_process(0.5, 10_000, rng=0)
    x[7500:7700] *= 9
    x.astype("<f4").tofile(tmp_path / "a.eeg")
    (tmp_path / "a.vhdr").write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=a.eeg\n"
        "MarkerFile=a.vmrk\nNumberOfChannels=1\nSamplingInterval=4000\n[Binary Infos]\n"
        "BinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=Cz,,1\n"
    )
    (tmp_path / "a.vmrk").write_text(
        "Mk1=New Segment,,1,1,0,20200101100000000000\n"
        "Mk2=New Segment,,5001,1,0,20200101100025000000"
    )
    for form, row, onset in (("mne", 2, 30), ("mne-bad", 2, 30), ("audacity", 0, 35)):
        assert main(["test", str(tmp_path), "--events-as", form]) == 0
        line = capsys.readouterr().out.splitlines()[row]
        assert float(line.replace("\t", ",").split(",")[0]) == pytest.approx(onset, abs=0.03)


def test_running_out_of_memory_is_said(subjects, monkeypatch, capsys):
    monkeypatch.setattr(
        "mardia_core.preparation.filters.keep_band", lambda *_: np.empty(2**57, np.uint8)
    )
    assert main(["test", "subjects/s1.edf", "--band", "1", "40"]) == 1
    assert "ran out of memory" in capsys.readouterr().err
