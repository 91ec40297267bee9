"""`mardia like`."""

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.cli import main


@pytest.fixture
def source(tmp_path):
    channel = mc.Channel("sway", 3 + mc.ar_process(0.6, 2000, rng=0), 50.0, "mm")
    mc.write_recording(mc.Recording((channel,)), tmp_path / "a.edf")
    return str(tmp_path / "a.edf")


@pytest.mark.parametrize("suffix", ["csv", "wav", "edf", "mseed"])
def test_records_keep_the_rate_and_differ(source, tmp_path, suffix, capsys):
    options = ["--length", "1min", "--records", "2", "--law", "same", "--format", suffix]
    assert main(["like", source, "--out", str(tmp_path), *options]) == 0
    one, other = (mc.read_recording(tmp_path / f"a-like-{k}.{suffix}").channels[0] for k in "12")
    assert (one.values.size, one.sample_rate) == (3000, pytest.approx(50))
    assert abs(np.corrcoef(one.values, other.values)[0, 1]) < 0.15
    assert "no rhythm" in capsys.readouterr().out
    if suffix == "edf":
        assert (one.unit, one.values.mean()) == ("mm", pytest.approx(3, abs=0.2))


@pytest.mark.parametrize(
    ("length", "said"), [("30y", "at most 10,000,000"), ("0", "too short"), ("long", "length")]
)
def test_a_bad_length_is_refused(source, tmp_path, length, said, capsys):
    assert main(["like", source, "--out", str(tmp_path / "made"), "--length", length]) == 1
    assert said in capsys.readouterr().err
    assert not (tmp_path / "made").exists()


def test_each_file_gets_noise_of_its_own(tmp_path):
    for name, x in zip("ab", mc.ar_process(0.3, 1000, records=2, rng=0), strict=True):
        mc.write_recording(x, tmp_path / f"{name}.csv")
    assert main(["like", str(tmp_path), "--out", str(tmp_path / "made")]) == 0
    made = [mc.prepare(path).values[:, 0] for path in (tmp_path / "made").iterdir()]
    assert abs(np.corrcoef(made)[0, 1]) < 4.5 / np.sqrt(1000)


def test_a_trend_is_asked_about_before_anything_is_written(tmp_path, capsys):
    mc.write_recording(np.arange(500) / 20 + mc.ar_process(0.3, 500, rng=0), tmp_path / "a.csv")
    command = ["like", str(tmp_path / "a.csv"), "--out", str(tmp_path / "made")]
    assert main(command) == 1
    assert "--remove-structure" in capsys.readouterr().err
    assert not (tmp_path / "made").exists()
    for flag, spread in (("--remove-structure", 1), ("--keep-structure", 7.3)):
        assert main([*command, flag, "--overwrite"]) == 0
        made = mc.prepare(tmp_path / "made" / "a-like.csv").values
        assert made.std() == pytest.approx(spread, rel=0.15)
