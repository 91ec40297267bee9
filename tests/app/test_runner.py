import numpy as np
import pytest

import mardia_core as mc
from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import complete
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
