import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import Tally, complete
from pages.serving import runner
from pages.serving.runner import Runner

ENDLESS = Experiment((mc.ARProcess(n=100),), records=10**9)


def wait_until_idle(shared):
    if worker := shared._worker:
        worker.join(120)
        assert not worker.is_alive()


def test_a_watched_job_finishes_with_the_result_of_one_big_batch():
    shared, experiment = Runner(), Experiment((mc.ARProcess(n=200),), records=700)
    (first,) = shared.watch("visitor", [experiment], seconds=120)
    wait_until_idle(shared)
    (last,) = shared.watch("another", [experiment], seconds=0)
    assert 0 < first.done <= last.done == 700
    assert np.array_equal(last.rejections, complete(experiment).rejections)


@pytest.mark.parametrize("leaving", ["silently", "by pausing", "for other settings"])
def test_work_stops_when_its_visitor_leaves(leaving):
    shared = Runner()
    shared.watch("visitor", [ENDLESS], seconds=0.05 if leaving == "silently" else 600)
    if leaving == "by pausing":
        shared.release("visitor")
    elif leaving == "for other settings":
        shared.watch("visitor", [Experiment((mc.ARProcess(n=50),), records=10)], seconds=600)
    wait_until_idle(shared)
    assert shared.audience() == 0


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(runner, "_KEPT_JOBS", 3)
    shared = Runner()
    for seed in range(6):
        shared.watch(
            "visitor", [Experiment((mc.ARProcess(n=50),), records=2, seed=seed)], seconds=1
        )
    assert len(shared._jobs) == 3


def test_a_failure_in_the_background_reaches_the_jobs_visitors(monkeypatch):
    shared, advanced = Runner(), Tally.advanced
    monkeypatch.setattr(Tally, "advanced", lambda t, step: 1 / 0 if t.done else advanced(t, step))
    shared.watch("visitor", [ENDLESS], seconds=600)
    wait_until_idle(shared)
    with pytest.raises(ZeroDivisionError):
        shared.watch("visitor", [ENDLESS], seconds=600)


def test_the_process_ends_quietly_while_a_curve_is_running():
    program = """
import time, mardia_core as mc
from mardia_core.experiments.engine import Experiment
from pages.serving.runner import RUNNER
endless = Experiment((mc.ARProcess(n=1000),), records=10**9)
while RUNNER.watch("visitor", [endless], seconds=600)[0].done < 3000:
    time.sleep(0.05)
"""
    root = Path(__file__).parents[2]
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=root, capture_output=True, text=True, timeout=120
    )
    assert (ended.returncode, ended.stderr) == (0, "")
