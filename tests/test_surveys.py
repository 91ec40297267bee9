import csv
import io
import json
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mardia_core as mc
from mardia_core.cli import main
from mardia_core.render.survey import survey_report
from mardia_core.surveys import entries, measuring
from mardia_core.surveys.example import simulated_run
from mardia_core.surveys.measuring import Measured, Row
from mardia_core.surveys.survey import assess

STORED_BASELINE = """{"format": "mardia-baseline", "version": 1,
"ranges": {"x": {"rms": [0.25, 1.0, 1.2], "kurtosis": [2.2, 3.0, 4.1]}}, "units": {"x": ""},
"sample_rate": null, "files": 30, "recipe": {"steps": {"transform": "detrend"}}}"""


def noise(files, seed=0):
    return np.random.default_rng(seed).normal(size=(files, 400))


def recordings(x, **more):
    return [mc.Recording((mc.Channel("x", one, 100.0),), **more) for one in x]


def text(values, name="x"):
    return (name + "\n" + "\n".join(map(str, values))).encode()


def folder_of(path, x):
    path.mkdir()
    for number, values in enumerate(x, start=1):
        (path / f"run{number}.csv").write_bytes(text(values))
    return str(path)


def judged(sizes, baseline, kurtosis=None):
    pairs = zip(sizes, np.full(len(sizes), 3.0) if kurtosis is None else kurtosis, strict=True)
    files = [Measured(str(k), (Row("x", rms=a, kurtosis=b),)) for k, (a, b) in enumerate(pairs)]
    return assess(files, baseline, mc.Recipe())


def test_the_figures_are_scipys():
    x = np.random.default_rng(0).gamma(2, size=(2, 500))
    table = mc.survey(recordings(x), rng=0, causes=True).table
    assert np.allclose(table.rms, x.std(axis=1))
    assert np.allclose(table.skewness, stats.skew(x, axis=1))
    assert np.allclose(table["kurtosis"], stats.kurtosis(x, axis=1, fisher=False))
    assert np.allclose(table.crest_factor, np.abs(stats.zscore(x, axis=1)).max(axis=1))
    assert table.rejected.all()
    assert all(table.cause)


def test_one_odd_file_is_unusual_and_a_lasting_rise_is_an_onset():
    found = mc.survey(simulated_run(), baseline=20, rng=0)
    assert found.files[9:11] == ("snapshot10.wav", "snapshot11.wav")
    assert np.flatnonzero(found.unusual[:40]).tolist() == [25]
    assert found.onset in (40, 41)
    assert found.files[found.onset] in found.headline
    assert mc.survey(simulated_run()[:40], baseline=20, rng=0).onset is None


@pytest.mark.parametrize(
    ("factors", "onset", "unusual"),
    [
        ([2] * 20, 20, 20),
        ([2] * 3 + [1] * 17, None, 3),
        ([1] * 18 + [2] * 2, None, 2),
        ([0.5] * 20, None, 0),
        ([0.01] * 20, None, 20),
    ],
)
def test_what_counts_as_a_change_of_rms(factors, onset, unusual):
    found = judged(np.tile([0.95, 1.05], 20) * np.r_[np.ones(20), factors], 20)
    assert (found.onset, found.unusual.sum()) == (onset, unusual)


def test_kurtosis_alone_can_begin_a_change_unless_it_only_creeps():
    assert "kurtosis" in judged(np.ones(30), 10, np.repeat([3, 5], 15)).headline
    assert judged(np.ones(30), 10, np.repeat([3, 3.3], 15)).onset is None


def test_an_onset_is_dated_from_the_kurtosis_that_heralds_it():
    found = judged(np.repeat([1, 1, 1, 2, 2], 6), 10, np.repeat([3, 3, 5, 3, 3], 6))
    assert found.onset == 12
    assert "the kurtosis of" in found.headline
    assert "its RMS is 2 times" in found.headline


def test_steady_folders_seldom_get_an_onset():
    rng = np.random.default_rng(0)
    made = (rng.lognormal([[0], [1.1]], 0.1, (2, 100)) for _ in range(200))
    assert np.mean([judged(size, 20, shape).onset is not None for size, shape in made]) <= 0.05


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(0, 999), st.floats(-100, 100))
def test_the_bulk_finds_loud_and_quiet_subjects_in_any_unit_and_order(seed, power):
    sizes = np.r_[np.linspace(0.9, 1.1, 12), 3, 3, 0.3]
    sizes = np.random.default_rng(seed).permutation(sizes)
    found = judged(sizes * 10**power, None)
    assert found.onset is None
    assert (found.unusual == (abs(sizes - 1) > 0.5)).all()


def test_start_times_overrule_names():
    starts = [datetime(2020, 1, 1) - timedelta(hours=k) for k in range(3)]
    made = [recordings([x], start_time=start)[0] for x, start in zip(noise(3), starts, strict=True)]
    assert mc.survey(made, rng=0).files == ("recording 3", "recording 2", "recording 1")


def test_damaged_and_unlike_files_get_error_rows():
    files = [(f"{k}.csv", text(x)) for k, x in enumerate(noise(8))]
    files[1] = "1.csv", b"\x00\x01\x02"
    files[2] = (
        "2.csv",
        b"t,x\n" + "\n".join(f"{k / 8},{v}" for k, v in enumerate(noise(1)[0])).encode(),
    )
    files[3] = "3.csv", text(noise(1)[0], "<b>y")
    found = mc.survey(files, rng=0)
    assert [bool(error) for error in found.table.error] == [k in (1, 2) for k in range(8)]
    assert "sample rate is 8 Hz" in found.table.error[2]
    assert found.baseline.files == 6
    report = survey_report(found)
    assert "&lt;b&gt;y" in report
    assert "<b>y" not in report


def test_a_zip_is_a_folder_within_limits(monkeypatch):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in ("run/b10.csv", "run/b9.csv", "run/.hidden", "__MACOSX/run/._b9.csv"):
            archive.writestr(name, text(noise(1)[0]))
    upload = [("run.zip", content.getvalue())]
    assert mc.survey(upload, rng=0).files == ("b9.csv", "b10.csv")
    monkeypatch.setattr(entries, "MAX_SURVEY_ZIP_BYTES", 100)
    with pytest.raises(mc.InputError, match="unpacks to more"):
        mc.survey(upload)
    with pytest.raises(mc.InputError, match="at most 10,000 files"):
        mc.survey(upload * 10_001)
    with pytest.raises(mc.InputError, match="Make it again"):
        mc.survey([("run.zip", b"PK broken")])


@pytest.mark.parametrize("baseline", [2, 9, "five", ["absent"], 5.5])
def test_an_impossible_baseline_is_refused(baseline):
    with pytest.raises(mc.InputError, match="baseline"):
        mc.survey(recordings(noise(8)), baseline=baseline)


def test_a_baseline_of_version_1_opens_and_brings_its_recipe():
    baseline = mc.Baseline.from_json(STORED_BASELINE)
    assert mc.Baseline.from_json(baseline.to_json()) == baseline
    files = [
        ("sloped.csv", text(noise(1)[0] + np.arange(400) / 9)),
        ("z.csv", text(2 * noise(1)[0])),
    ]
    assert mc.survey(files, baseline=baseline, rng=0).unusual.tolist() == [False, True]
    with pytest.raises(mc.InputError, match="another recipe"):
        mc.survey(files, baseline=baseline, recipe=mc.Recipe())
    for old, new in (("1.2]", "0.1]"), ('"units"', '"u"'), ('"version": 1', '"version": 2')):
        with pytest.raises(mc.InputError):
            mc.Baseline.from_json(STORED_BASELINE.replace(old, new))


def test_the_alarm_has_its_own_exit_status(tmp_path, capsys):
    saved, healthy = str(tmp_path / "baseline.json"), folder_of(tmp_path / "healthy", noise(12))
    assert main(["survey", healthy, "--transform", "detrend", "--save-baseline", saved]) == 0
    calm, loud = (folder_of(tmp_path / str(k), k * noise(1, 1)) for k in (1, 3))
    assert main(["survey", calm, "--baseline", saved, "--alarm"]) == 0
    assert main(["survey", loud, "--baseline", saved]) == 0
    assert main(["survey", loud, "--alarm"]) == 1
    capsys.readouterr()
    assert main(["survey", loud, "--baseline", saved, "--alarm", "--json"]) == 3
    document = json.loads(capsys.readouterr().out)
    assert " ".join(document) == "schema_version version headline files unusual onset baseline rows"
    assert " ".join(document["rows"][0]) == (
        "file start_time channel unit samples rms crest_factor skewness kurtosis rejected pvalue "
        "at_floor effect cause unusual error notes"
    )


def test_an_interrupted_command_leaves_a_valid_csv(tmp_path, monkeypatch, capsys):
    folder, out, read = (
        folder_of(tmp_path / "run", noise(9)),
        tmp_path / "out.csv",
        entries.Entry.read,
    )

    def stopping(entry, options):
        if entry.name == "run4.csv":
            raise KeyboardInterrupt
        return read(entry, options)

    monkeypatch.setattr(measuring.Entry, "read", stopping)
    assert main(["survey", folder, "--csv", "--out", str(out)]) == 130
    assert capsys.readouterr().out == out.read_text()
    rows = csv.DictReader(io.StringIO(out.read_text()))
    assert [row["file"] for row in rows] == ["run1.csv", "run2.csv", "run3.csv"]
