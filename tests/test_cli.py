import json
import re
import sys

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.analysis.settings import Settings
from mardia_core.cli import main
from mardia_core.cli.parser import build_parser
from tests.samples import AWKWARD_NAMES, awkward_csv, csv_bytes


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "burst.csv").write_bytes(awkward_csv())
    (tmp_path / "calm.csv").write_bytes(csv_bytes(mc.ar_process(0.5, 1200, rng=1), ["calm"]))
    (tmp_path / "empty.csv").touch()
    monkeypatch.chdir(tmp_path)
    return tmp_path


def results(capsys, *words, status=0):
    assert main([*words, "--json"]) == status
    return json.loads(capsys.readouterr().out)["results"]


def test_a_rejection_is_a_success(capsys):
    assert main(["test", "burst.csv", "--pairs"]) == 0
    out, err = capsys.readouterr()
    assert all(part in out for part in ("Not Gaussian", "B̂₄ gives p", "Flagged", *AWKWARD_NAMES))
    assert err == ""


def test_it_gives_the_librarys_numbers(capsys):
    options = [
        "--channel",
        "$x$",
        "--channel==1+1",
        "--start",
        "10",
        "--stop",
        "100s",
        "--decimate",
        "2",
    ]
    (result,) = results(capsys, "test", "burst.csv", *options, "--seed", "3")
    x = mc.prepare(
        mc.read_recording("burst.csv"), channels=["$x$", "=1+1"], start=10, stop=100, decimate=2
    ).values
    assert result["verdict"]["pvalue"] == mc.normality_test(x, rng=3).pvalue
    assert result["tests"][-1]["pvalue"] == mc.kurtosis_test(x).pvalue


def test_scan_gives_the_librarys_numbers(capsys, folder):
    (result,) = results(capsys, "scan", "burst.csv", "--window", "20s", "--report", "scan.html")
    expected = mc.scan(mc.prepare(mc.read_recording("burst.csv")).values, 200, rng=0)
    assert [window["pvalue"] for window in result["scan"]["windows"]] == expected.pvalue.tolist()
    assert "60 to 80 s" in (folder / "scan.html").read_text("utf-8")


def test_events_bands_and_channels_are_given_on_request(capsys):
    (result,) = results(capsys, "test", "burst.csv", "--events", "--bands", "--by-channel")
    (event,) = result["events"]["events"]
    assert (event["start"], event["channel"]) == (pytest.approx(65, abs=0.15), "[a](b)")
    assert result["bands"]["bands"][result["bands"]["best"]]["flagged"]
    assert result["by_channel"][0]["channel"] == "[a](b)"
    assert main(["test", "burst.csv", "--events-as", "audacity", "--background", "0", "1min"]) == 0
    assert capsys.readouterr().out.startswith(f"{event['start']:.6f}\t")
    assert main(["test", "burst.csv", "calm.csv", "--events-as", "mne"]) == 2


def test_one_bad_file_is_reported_and_the_rest_go_on(capsys, folder):
    files = ["empty.csv", "calm.csv", "absent.csv"]
    found = results(capsys, "test", *files, "--report", "all.html", status=1)
    assert [(r["file"], bool(r["error"])) for r in found] == list(
        zip(files, [1, 0, 1], strict=True)
    )
    assert "absent.csv" in (folder / "all.html").read_text("utf-8")


def test_files_can_be_combined(capsys):
    (result,) = results(capsys, "test", "burst.csv", "calm.csv", "--combine")
    assert len(result["channels"]) == 5


def test_a_report_never_overwrites_a_recording(capsys, folder):
    assert main(["test", "--report", "burst.csv", "calm.csv"]) == 1
    assert "would overwrite" in capsys.readouterr().err
    assert (folder / "burst.csv").read_bytes() == awkward_csv()


def test_csv_output(capsys):
    assert main(["test", "calm.csv", "--csv"]) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("1,calm.csv,verdict,calm,")


def test_progress_shows_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    main(["test", "burst.csv"])
    assert "100% burst.csv" in capsys.readouterr().err


def test_control_characters_in_a_name_do_not_reach_the_terminal(capsys, folder):
    np.savez(folder / "odd.npz", **{"a\x1b[2Jb": mc.ar_process(0, 100, rng=0)})
    assert main(["test", "odd.npz"]) == 0
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ([], 2),
        (["test"], 2),
        (["test", "calm.csv", "--alpha", "5"], 2),
        (["scan", "--help"], 0),
        (["app", "-h"], 0),
    ],
)
def test_usage(words, status):
    with pytest.raises(SystemExit) as stop:
        main(words)
    assert stop.value.code == status


def test_every_setting_has_an_option():
    offered = {name for c in ("test", "scan") for name in vars(build_parser().parse_args([c, "f"]))}
    settings = {name for section in Settings().as_record().values() for name in section}
    assert settings - offered == {
        "keep_gaps",
        "remove_sources",
        "remove_like",
    }  # the commands work these out


def test_the_remedy_that_is_printed_can_be_typed_back(tmp_path, capsys):
    x = mc.ar_process(0.7, 3000, rng=0) + 1.6 * np.sin(np.arange(3000) * 0.9)
    x[1500] += 15
    (path := tmp_path / "hum.csv").write_bytes(csv_bytes(x, ["x"]))
    options = []
    for _ in range(2):  # each answer offers the remedy for its own headline
        assert main(["test", str(path), *options]) == 0
        options += " ".join(re.findall(r": (--.*)", capsys.readouterr().out)).split()
    assert options == ["--remove-structure", "--drop-outliers"]
    more = ["--band", "none", "4", "--exclude", "1min", "61", "--json"]
    assert main(["test", str(path), *options, *more]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert result["settings"]["preparation"]["band"] == [None, 4]
    assert result["settings"]["preparation"]["exclude"] == [["1min", "61"]]
    assert result["verdict"]["dropped_outliers"] == 1
    assert "tone" not in [cause["kind"] for cause in result["diagnosis"]["causes"]]
