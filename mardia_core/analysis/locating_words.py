"""The sentences and tables about events and bands."""

import numpy as np

from mardia_core.analysis.events import Located
from mardia_core.analysis.wording import Table
from mardia_core.locating.bands import BandScan, band_name
from mardia_core.locating.events import whitened_of
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.stats.verdict import NormalityResult
from mardia_core.text import level, p_equals, p_value

RAYLEIGH = (
    "Nita and Gary's spectral kurtosis, of the innovations. Gaussian noise gives 1. Over M frames "
    "it is (M + 1)/(M − 1) times the square of the Rayleigh statistic."
)
_MOST_ROWS = 50


def events_sentence(located: Located) -> str:
    said, strongest = located.result.headline, located.strongest
    if strongest is None:
        return said
    when = clock_of(located.prepared).moments([strongest.start])
    return f"{said} {'The strongest' if len(located.events) > 1 else 'It'} starts at {when}."


def window_sentence(located: Located, window: tuple[float, float]) -> str:
    """The size of the last channel's innovations in a window, and where it lies from the onset."""
    prepared, found, event = located.prepared, whitened_of(located.result), located.strongest
    rows = slice(*(round((end - prepared.start) / prepared.step) for end in window))
    size = np.sqrt(np.mean(found.errors[-1, rows][found.valid[rows]] ** 2))
    clock = clock_of(prepared)
    said = (
        f"From {clock.between(*window)} the innovations are **{size:.1f} times** the background's."
    )
    if event is None:
        return said
    onset = f"**{clock.moments([event.start])}**"
    if window[1] <= event.start:
        return f"{said} The earthquake arrives later, at {onset}."
    if window[0] <= event.start:
        return f"{said} The earthquake arrives in this window, at {onset}."
    return f"{said} The earthquake has been under way since {onset}."


def events_table(located: Located) -> Table:
    """The strongest, in time order."""
    clock = clock_of(located.prepared)
    shown = sorted(sorted(located.events, key=lambda event: -event.strength)[:_MOST_ROWS])
    rows = [
        (
            str(e.number),
            clock.between(e.start, e.stop),
            f"{e.strength:,.0f}",
            f"{e.size:,.1f}×",
            e.channel,
        )
        for e in shown
    ]
    return Table(("Event", "When", "Strength", "Size", "Clearest in"), rows)


def bands_sentence(scan: BandScan, verdict: NormalityResult | None) -> str:
    if scan.best is None or verdict is None or verdict.rejected:
        return scan.headline
    smallest = float(scan.pvalue.min())
    both = p_equals(min(1, 2 * smallest), bound=smallest <= scan.floor)
    counts = "still counts" if 2 * smallest <= scan.alpha else "may be chance"
    return (
        f"The verdict passes, but a band is flagged. {scan.headline} This is a second test: "
        f"allowing for both gives {both}, which {counts} at {level(scan.alpha)}."
    )


def bands_table(scan: BandScan) -> Table:
    clearest = [i for i in np.argsort(-scan.score) if scan.flagged[i]][:8]
    rows = [
        (
            band_name(scan, i),
            f"{scan.kurtosis[i]:.2f}",
            p_value(scan.pvalue[i], bound=scan.pvalue[i] <= scan.floor),
        )
        for i in clearest
    ]
    return Table(("Clearest bands", "Excess kurtosis", "p-value"), rows)


def band_remedies(scan: BandScan) -> list[Remedy]:
    def edge(value: float, outermost: float) -> float | None:
        return None if value == outermost else float(f"{value:.5g}")

    top = np.isclose(scan.high, scan.high.max(), rtol=1e-4)
    return [
        Remedy(
            f"Keep {band_name(scan, i)}", "band", (edge(low, 0), None if top[i] else edge(high, 0))
        )
        for i, (low, high) in enumerate(zip(scan.low, scan.high, strict=True))
    ]
