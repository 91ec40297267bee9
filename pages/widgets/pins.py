"""Pin keeps a curve on its chart, so that two settings can be compared.

A pin lives in its visitor's session, one a page. It holds counts and words, and no process, so it
keeps no recording's spectrum alive.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from mardia_core.experiments.rates import RejectionRates, read_off
from mardia_core.experiments.scenarios import thetas_of_equal_tau
from mardia_core.experiments.tally import Tally
from mardia_core.experiments.testing import PAPER_TESTS
from mardia_core.figures.experiments import with_pinned
from mardia_core.figures.theme import Figure
from mardia_core.text import count, exact_percent, listing, percent
from pages.widgets.display import as_typed
from pages.widgets.navigation import current_page

_LONGEST_LABEL = 22  # characters; a longer one would be cut off in a narrow chart
_WAYS_BACK = {
    "N": "Set Sweep to Length",
    "a₁": "Use AR noise with Sweep set to Color",
    "the SNR": "Set Sweep to SNR",
}


@dataclass(frozen=True)
class Curve:
    """`axis` names what is swept, and `settings` are phrases for all else that shapes the curve.

    Two recordings can share a name, so `variants` is a hash of what was simulated. A `family`
    gives the axis its scale, if that is a copula's θ.
    """

    rates: RejectionRates
    axis: str
    at: float  # where the axis's own slider stands
    settings: tuple[str, ...]
    variants: int
    family: str | None

    @classmethod
    def of(
        cls, tally: Tally, axis: str, at: float, settings: Sequence[str], family: str | None = None
    ) -> "Curve":
        experiment = tally.experiment
        shared = f"α = {exact_percent(experiment.alpha)}", f"seed {experiment.seed}"
        return cls(tally.rates, axis, at, (*settings, *shared), hash(experiment.variants), family)

    def same_settings(self, other: "Curve") -> bool:
        return (self.settings, self.variants) == (other.settings, other.variants)

    def places_beside(self, other: "Curve") -> tuple[float, ...]:
        """Where its points stand on the other's axis."""
        if self.family and other.family and self.family != other.family:
            return thetas_of_equal_tau(self.rates.values, self.family, other.family)
        return self.rates.values

    def apart_from(self, other: "Curve") -> str:
        return listing([phrase for phrase in self.settings if phrase not in other.settings])


def overlaid(figure: Figure, now: Curve) -> Figure:
    """The chart of the curve `now`, with the pinned one behind it if the two can be compared."""
    pinned = _pinned(now)
    if pinned is None or pinned.axis != now.axis or pinned.same_settings(now):
        return figure
    label = pinned.apart_from(now)
    name = f"Pinned: {label}" if 0 < len(label) <= _LONGEST_LABEL else "Pinned"
    return with_pinned(figure, pinned.rates, pinned.places_beside(now), name)


def note(now: Curve) -> str:
    """What is pinned, in Markdown."""
    pinned = _pinned(now)
    if pinned is None:
        return ""
    if pinned.axis != now.axis:
        said = f"The curve runs against {pinned.axis}. {_WAYS_BACK[pinned.axis]} to see it."
    elif pinned.same_settings(now):
        said = f"Now change a setting other than {now.axis}, and compare the two."
    else:
        said = _differences(pinned, now) + _reading(pinned, now)
    return f"**Pinned.** {as_typed(said)}"


def buttons(now: Curve) -> None:
    """Each sets a state and keeps its place, so a second press does no harm."""
    pins, page = _pins(), current_page()

    def pin() -> None:
        pins[page] = now

    def unpin() -> None:
        pins.pop(page, None)

    help = "Keep this curve on the chart, to compare it with other settings."
    st.button("Pin", key="pin", on_click=pin, help=help)
    help = "Take the pinned curve away."
    st.button("Unpin", key="unpin", on_click=unpin, disabled=page not in pins, help=help)


def _differences(pinned: Curve, now: Curve) -> str:
    before, after = pinned.apart_from(now), now.apart_from(pinned)
    said = f"Hollow marks show {before or 'the earlier settings'}"
    if pinned.rates.done < pinned.rates.total or pinned.rates.total != now.rates.total:
        said += f" ({count(pinned.rates.done, 'record')})"
    said += f", and solid ones {after or 'the present ones'}."
    if pinned.family != now.family:
        said += " Each hollow mark stands at the θ that gives the same Kendall's τ."
    return said


def _reading(pinned: Curve, now: Curve) -> str:
    """Numbers to set beside those of the page's own sentence."""
    rates = pinned.rates
    found = read_off(rates, pinned.places_beside(now), now.at)
    readings = [
        f"{percent(rate)} for {label}"
        for test, label, rate in zip(rates.tests, rates.labels, found, strict=True)
        if test in (*PAPER_TESTS, "joint_iid") and not math.isnan(rate)
    ]
    return f" At the dotted line, the pin reads about {listing(readings)}." if readings else ""


def _pinned(now: Curve) -> Curve | None:
    """A curve that was pinned while it ran goes on sharpening until a setting changes."""
    pins, page = _pins(), current_page()
    if page in pins and pins[page].same_settings(now) and now.rates.done >= pins[page].rates.done:
        pins[page] = now
    return pins.get(page)


def _pins() -> dict[str, Curve]:
    pins: dict[str, Curve] = st.session_state.setdefault("pins", {})
    return pins
