"""Outputs are checked before the work, and written whole or not at all."""

import io
import json
import os
import signal
import sys
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

import mardia_core as mc
from mardia_core.analysis.folders import recordings_among
from mardia_core.cli import main
from mardia_core.writing.files import growing_file, write_files
from mardia_core.writing.write import FORMATS, as_download, planned

posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and file names")


def recording(seed=0):
    channel = mc.Channel("x", mc.ar_process(0.5, 3000, rng=seed).ravel(), 100.0)
    return mc.Recording((channel,), marks=((1.0, 0.0, "go"),))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    for seed in range(8):
        mc.write_recording(recording(seed), f"in/{seed}.edf")
    Path("r.json").write_text(mc.Recipe().to_json())


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@contextmanager
def room_for(size):
    """As a full disk does, the system refuses a write in the middle."""
    resource = pytest.importorskip("resource")
    before, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.getsignal(signal.SIGXFSZ)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("survey in --baseline b.json --out b.json", "is the baseline"),
        ("survey in --baseline b.json --save-baseline ./in/../b.json", "is the baseline"),
        ("survey in --recipe r.json --save-baseline r.json", "is the recipe"),
        ("survey in --out x.html --report X.html", "already the output"),
        ("survey in --out in/3.edf", "one of the files to read"),
        ("test in --recipe r.json --save-recipe r.json", "is the recipe"),
        ("test in --report x.html --save-recipe x.html", "already the output"),
        ("test a.vhdr --save-recipe a.eeg", "one of the files to read"),
        ("test in --report in", "is a folder"),
        ("clean in --out r.json", "names a folder"),
        pytest.param(f"test in --report {'x' * 254}.html", "shorter name", id="long", marks=posix),
    ],
)
def test_an_output_is_refused_before_the_work(command, message, capsys):
    Path("b.json").write_text(mc.survey("in", baseline=8, rng=0).baseline.to_json())
    for name in ("a.vhdr", "a.eeg"):
        Path(name).write_text("mine")
    before = contents()
    assert main([*command.split(), "--overwrite"]) == 1
    printed = capsys.readouterr()
    assert (printed.out, message in printed.err, contents()) == ("", True, before)


@posix
@pytest.mark.parametrize("suffix", FORMATS)
def test_a_full_disk_leaves_the_older_files(suffix):
    mc.write_recording(recording(), f"a.{suffix}")
    before = contents()
    with pytest.raises(mc.InputError, match=f"Can't write a.{suffix}"), room_for(2000):
        mc.write_recording(recording(1), f"a.{suffix}", overwrite=True)
    assert contents() == before


@posix
def test_a_growing_file_holds_whole_rows():
    with growing_file("a.csv") as add, room_for(6):
        add("one\n")
        with pytest.raises(mc.InputError, match="Can't write"):
            add("two\n")
    assert Path("a.csv").read_text() == "one\n"


def test_an_interruption_leaves_nothing():
    def interrupted(file):
        file.write(b"half")
        raise KeyboardInterrupt

    before = contents()
    with pytest.raises(KeyboardInterrupt):
        write_files(
            {Path("a"): lambda f: f.write(b"whole"), Path("b"): interrupted}, overwrite=True
        )
    assert contents() == before


@pytest.mark.parametrize(
    ("name", "side"),
    [("a.wav", "a-labels.txt"), ("a.csv", "a-marks.csv"), ("a.mseed", "a-mseed-marks.csv")],
)
def test_the_file_beside_it_is_downloaded_too_and_never_stays_behind(name, side):
    assert side in " ".join(mc.write_recording(recording(), name))
    _, content = as_download(planned(mc.prepare(recording()), name), name)
    with zipfile.ZipFile(io.BytesIO(content())) as archive:
        assert all(archive.read(one) == Path(one).read_bytes() for one in (name, side))
    assert recordings_among([name, side, "exam-marks.csv"]) == [name, "exam-marks.csv"]
    Path(name).unlink()
    unmarked = replace(recording(), marks=())
    with pytest.raises(mc.InputError, match=f"{side} exists already"):
        mc.write_recording(unmarked, name)
    assert f"Removed {side}" in " ".join(mc.write_recording(unmarked, name, overwrite=True))
    assert not Path(side).exists()


@posix
def test_a_link_is_written_through_and_a_private_file_stays_private():
    Path("real.edf").touch(0o600)
    Path("link.edf").symlink_to("real.edf")
    mc.write_recording(recording(), "link.edf", overwrite=True)
    assert Path("link.edf").is_symlink()
    assert mc.read_recording("real.edf").marks == recording().marks
    assert Path("real.edf").stat().st_mode & 0o777 == 0o600


@posix
@pytest.mark.parametrize(("more", "status"), [("--save-baseline b.json", 0), ("", 141)])
def test_a_closed_pipe_stops_only_a_run_that_saves_nothing(more, status, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        assert main(f"survey in --baseline 8 --csv {more}".split()) == status
    assert Path("b.json").exists() == bool(more)


@posix
def test_results_that_cannot_be_printed_are_a_failure(monkeypatch, capsys):
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(["clean", "in/0.edf", "--out", "out"]) == 1
    assert "No space left" in capsys.readouterr().err


@posix
@pytest.mark.parametrize(
    ("name", "shown"), [(b"caf\xe9", "café"), (b"x" * 250, "x" * 250)], ids=[1, 2]
)
def test_odd_file_names(name, shown, capsys):
    Path("in/0.edf").rename(path := os.fsdecode(b"in/" + name + b".edf"))
    assert main(["test", path, "--json", "--report", "a.html"]) == 0
    assert shown in str(json.loads(capsys.readouterr().out))
    assert main(["survey", "in", "--out", "s.csv", "--save-baseline", "b.json"]) == 0
    assert shown in Path("s.csv").read_text("utf-8")
    assert main(["clean", path, "--out", "out", "--format", "mseed"]) == 0
    assert [file.name[:4] for file in Path("out").iterdir()] == [shown[:4]] * 2


@posix
def test_a_name_that_no_file_can_have(capsys):
    for command in ("test", "survey"):
        assert main([command, "x" * 300]) == 1
        assert "too long" in capsys.readouterr().err
