"""Results that appear at once, coarse, and sharpen while the visitor watches.

No page may call `st.stop`: a stopped run keeps the last page's timer fragment registered, and a
tick already on its way would then draw into a layout that is gone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from mardia_core.experiments.engine import Experiment
from mardia_core.experiments.tally import Tally
from mardia_core.render.simulations import rates_csv
from pages.serving.runner import RUNNER, Jobs
from pages.widgets.display import Place
from pages.widgets.navigation import this_visit

_TICK_SECONDS = 0.5
_VISITORS_PER_TICK = 4


@dataclass(eq=False)
class _Watch:
    """One visitor's hold on some experiments."""

    latest: Sequence[Tally] = ()
    paused: bool = False

    @property
    def running(self) -> bool:
        return not self.paused and not all(tally.finished for tally in self.latest)


def live(
    experiments: Sequence[Experiment],
    draw: Callable[[Sequence[Tally]], Place],
    download: Callable[[Tally], str] = lambda tally: rates_csv(tally.rates),
    *,
    own: Jobs | None = None,
    tab: str = "",
    buttons: Callable[[Tally], None] | None = None,
) -> None:
    """Call `draw` as results come in. It returns the place for the progress bar.

    `draw` must make its own containers: writes to outside ones race with a full rerun.
    `download` turns the first experiment's results into CSV. Experiments on a visitor's recording
    are kept in their `own` jobs. Each `tab` of a page pauses by itself. `buttons` draws more of
    them beside Pause, for the first experiment.
    """
    watches: dict[str, _Watch] = this_visit().setdefault("watches", {})
    watch = watches.setdefault(tab, _Watch())
    for other in watches.values():
        if other is not watch:
            RUNNER.release(other)
    if watch.paused:
        # What is unchanged stays as it was paused, and the rest shows its first records.
        kept = {tally.experiment: tally for tally in watch.latest}
        tallies = RUNNER.watch(watch, experiments, seconds=0, own=own)
        watch.latest = [kept.get(tally.experiment, tally) for tally in tallies]

    def refresh() -> None:
        if not watch.paused:
            watch.latest = _in_step(
                RUNNER.watch(watch, experiments, seconds=1 + 2 * _tick(), own=own)
            )

    refresh()
    tick, fresh, address = _tick() if watch.running else None, True, st.query_params.to_dict()

    @st.fragment(run_every=tick)
    def panel() -> None:
        nonlocal fresh
        if not fresh:
            refresh()
            # Only a full run can stop the timer or change its pace.
            pace = _tick() if watch.running else None
            steady = pace == tick or (pace and tick and 0.5 < pace / tick < 2)
            # A tick that was sent before this run carries the old address and settings.
            if not steady and st.query_params.to_dict() == address:
                st.rerun()
        fresh = False
        with draw(watch.latest):
            _status_row(watch, download, buttons)

    panel()


def _in_step(tallies: Sequence[Tally]) -> Sequence[Tally]:
    """All from the same records, so that a page shows one state. A finished curve stays whole."""
    done = min(tally.done for tally in tallies)
    return [t if t is tallies[0] and t.finished else t.first(done) for t in tallies]


def _tick() -> float:
    """Redrawing costs the server too, so a crowd gets fewer redraws."""
    return _TICK_SECONDS * max(1, RUNNER.audience() / _VISITORS_PER_TICK)


def _status_row(
    watch: _Watch, download: Callable[[Tally], str], buttons: Callable[[Tally], None] | None
) -> None:
    # Two buttons that each set a state, since an overdue tick delivers the click a second time.
    pausing = not watch.paused

    def toggle() -> None:
        watch.paused = pausing
        RUNNER.release(watch)

    slowest = min(watch.latest, key=lambda tally: tally.done / tally.experiment.records)
    total, shown = slowest.experiment.records, watch.latest[0]
    state = "Paused" if watch.paused else "Simulating"
    if slowest.finished:
        state = "Done"
    with st.container(horizontal=True, vertical_alignment="center", key="status"):
        st.progress(slowest.done / total, f"{state}: {slowest.done:,} of {total:,} records")
        label = "Resume" if watch.paused else "Pause"
        help = "Go on adding records." if watch.paused else "Stop adding records until you resume."
        st.button(
            label,
            key=label.lower(),
            on_click=toggle,
            disabled=slowest.finished and not watch.paused,
            help=help,
            width=90,
        )
        if buttons:
            buttons(shown)
        st.download_button(
            "Download CSV",
            lambda: download(shown),
            "simulation.csv",
            "text/csv",
            key="download_rates",
            on_click="ignore",
            help="The results so far. For an SVG, use the camera above a chart.",
        )
