import re

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.analysis import guidance
from mardia_core.analysis.settings import Settings
from mardia_core.analysis.study import start_study
from mardia_core.figures.evidence import qq_figure
from mardia_core.figures.viewer import recorded_lanes, viewer_figure
from mardia_core.preparation.kinds import groups_of
from mardia_core.stats.evidence import gather_evidence
from tests.samples import csv_bytes

X = mc.ar_process(0.5, 1000, channels=4, rng=0)


def channels(*labels):
    return tuple(
        mc.Channel(name, x, 10, unit) for (name, unit), x in zip(labels, X.T, strict=False)
    )


def kinds_of_caution(*given, **options):
    return [caution.kind for caution in mc.prepare(mc.Recording(given), **options).cautions]


def test_groups_are_by_unit_or_by_name():
    found = channels(("EEG Fz", "uV"), ("EEG Cz", "uV"), ("EOG", "uV"), ("Temp", "K"))
    assert groups_of(found) == {"uV": ("EEG Fz", "EEG Cz", "EOG"), "EEG": ("EEG Fz", "EEG Cz")}
    assert kinds_of_caution(*found) == ["mixed"]
    assert kinds_of_caution(*found, channels=["EOG", "Temp"]) == []


@pytest.mark.parametrize("names", ["Fp1 Fp2 C3 C4", "Channel_1 Channel_2 x y", "Z N E T"])
def test_electrodes_and_components_are_one_kind(names):
    assert kinds_of_caution(*channels(*((name, "") for name in names.split()))) == []


def test_a_pulse_is_no_random_walk_and_a_walk_seldom_a_pulse():
    pulse = 30 * np.exp(-(np.linspace(-6, 6, 1000) ** 2)) + X[:, 0]
    assert kinds_of_caution(mc.Channel("a", pulse)) == ["pulse"]
    walks = np.random.default_rng(0).normal(size=(200, 500)).cumsum(axis=1)
    assert sum("pulse" in kinds_of_caution(mc.Channel("a", walk)) for walk in walks) <= 2


def test_a_trigger_is_noted_once():
    recording = mc.read_recording(csv_bytes(X[:, :2].round(), ["a", "Status"]))
    assert " ".join(recording.notes + mc.prepare(recording).notes).count("Status") == 1


def test_only_guesses_are_doubts():
    sure = mc.read_recording(csv_bytes(X[:, 0], ["a"]))
    guessed = mc.read_recording(csv_bytes(X[:, 0], ["a"]).replace(b"time (s)", b"time"))
    assert guidance.doubts(start_study(sure, Settings())) == []
    assert "seconds were assumed" in guidance.doubts(start_study(guessed, Settings()))[0]


def test_the_qq_line_follows_its_band_on_a_log_axis():
    x = X[:, 0].copy()
    x[500] = 60
    study = start_study(mc.Recording((mc.Channel("a", x),)), Settings())
    evidence = gather_evidence(study.views, 0)
    figure = qq_figure(evidence["recording"])
    assert figure["layout"]["yaxis"]["type"] == "log"
    assert np.array_equal(figure["data"][1]["y"], evidence["recording"].expected)


@pytest.mark.parametrize(("brief_gaps", "least", "most"), [(3, 0.3, 0.32), (600, 0.28, 0.31)])
def test_what_is_shaded_as_left_out_is_about_what_was(brief_gaps, least, most):
    """Each brief gap is widened so that it shows, unless together they would hide the signal."""
    x = mc.ar_process(0.5, 20_000, rng=0)
    x[4000:10_000] = x[np.linspace(100, 19_900, brief_gaps).astype(int)] = np.nan
    recording = mc.Recording((mc.Channel("x", x),))
    study = start_study(recording, Settings(preparation=mc.Recipe(skip_gaps=True)))
    figure = viewer_figure(study.prepared, recorded_lanes(study.prepared), (0, x.size))
    path = next(s["path"] for s in figure["layout"]["shapes"] if s.get("name") == "Left out")
    edges = np.array(re.findall(r"M([\d.]+),[^H]*H([\d.]+)", path), float)
    assert least < np.diff(edges).sum() / x.size < most
