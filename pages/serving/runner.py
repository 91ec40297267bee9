"""One background worker for every visitor's simulations.

Equal settings share one job. A job runs only while someone keeps asking for it, so work stops
when its visitors leave, pause or change the settings.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import SLOW_TESTS

_KEPT_JOBS = 128
_STEP_SECONDS = 0.08
_FIRST_STEP_VALUES = 60_000
_LONGEST_WAIT = 0.5  # seconds for which a step gives way to pages being drawn
_BROWSER_SECONDS = 0.35  # and to a lone visitor's browser, which likely shares these cores


@dataclass
class _Job:
    tally: Tally
    step: int
    lock: threading.Lock = field(default_factory=threading.Lock)
    failure: Exception | None = None

    def advance(self) -> None:
        began = time.perf_counter()
        self.tally = self.tally.advanced(self.step)
        fitting = self.step * _STEP_SECONDS / max(time.perf_counter() - began, 1e-3)
        self.step = max(2, min(int(fitting), 4 * self.step, self.tally.experiment.records // 8))


class Jobs(OrderedDict[Experiment, _Job]):
    """Simulations that are kept, with the latest last."""


class Runner:
    def __init__(self) -> None:
        self._jobs = Jobs()
        self._wanted: dict[object, tuple[list[_Job], float]] = {}
        self._drawing = 0
        self._drawn_at = 0.0
        self._changed = threading.Condition()
        self._worker: threading.Thread | None = None

    def watch(
        self,
        visitor: object,
        experiments: Sequence[Experiment],
        seconds: float,
        own: Jobs | None = None,
    ) -> list[Tally]:
        """The results so far, never empty. Keeps these jobs, and no others, going for `visitor`.

        Jobs that mustn't be shared are kept in the visitor's `own`.
        """
        kept = self._jobs if own is None else own
        with self._changed:
            jobs = [self._job(experiment, kept) for experiment in experiments]
        for job in jobs:
            if job.failure:
                raise job.failure
            if job.tally.done == 0:
                with job.lock:
                    if job.tally.done == 0:
                        job.advance()
        with self._changed:
            self._wanted[visitor] = jobs, time.monotonic() + seconds
            if self._worker is None and self._pending():
                # A daemon that is cut off inside an FFT aborts the process as it exits.
                self._worker = threading.Thread(target=self._work, name="simulations", daemon=False)
                self._worker.start()
        return [job.tally for job in jobs]

    def release(self, visitor: object) -> None:
        with self._changed:
            self._wanted.pop(visitor, None)

    def audience(self) -> int:
        """How many visitors are waiting for results."""
        with self._changed:
            self._pending()
            return len(self._wanted)

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """Hold the worker back while a page is drawn, so that sliders answer first."""
        with self._changed:
            self._drawing += 1
        try:
            yield
        finally:
            with self._changed:
                self._drawing -= 1
                self._drawn_at = time.monotonic()
                self._changed.notify_all()

    def _job(self, experiment: Experiment, kept: Jobs) -> _Job:
        if experiment not in kept:
            values = sum(process.n * process.channels for process in experiment.variants)
            slow = SLOW_TESTS.intersection(experiment.tests)
            first = 2 if slow else min(_FIRST_STEP_VALUES // values, 100)
            kept[experiment] = _Job(Tally.empty(experiment), max(2, first))
            if len(kept) > _KEPT_JOBS:
                kept.popitem(last=False)
        kept.move_to_end(experiment)
        return kept[experiment]

    def _pending(self) -> list[_Job]:
        """Unfinished jobs that someone still wants. Forgets the visitors who want none."""
        now = time.monotonic()
        pending: dict[int, _Job] = {}
        for visitor, (jobs, until) in list(self._wanted.items()):
            unfinished = {id(job): job for job in jobs if not (job.tally.finished or job.failure)}
            if until < now or not unfinished:
                del self._wanted[visitor]
            else:
                pending |= unfinished
        return list(pending.values())

    def _work(self) -> None:
        turn = 0
        while threading.main_thread().is_alive():
            with self._changed:
                self._changed.wait_for(lambda: self._drawing == 0, _LONGEST_WAIT)
                if len(self._wanted) == 1:
                    self._changed.wait(max(0, self._drawn_at + _BROWSER_SECONDS - time.monotonic()))
                if not (pending := self._pending()):
                    self._worker = None
                    return
            turn += 1
            job = pending[turn % len(pending)]
            try:
                with job.lock:
                    job.advance()
            except Exception as failure:  # `watch` raises it, for this job's visitors alone
                job.failure = failure


RUNNER = Runner()
