"""Keep a band, notch tones, and leave out stretches and outliers."""

from itertools import chain

import streamlit as st

from mardia_core import typed
from mardia_core.clocks.clock import Clock
from mardia_core.clocks.frequencies import frequency_unit
from pages.sections.analyze.fields import mirrored, number_text, setting
from pages.serving.workspace import workspace


def with_unit(label: str, clock: Clock) -> str:
    return f"{label} ({clock.suffix.strip()})" if clock.suffix else label


def cleaning_controls(clock: Clock) -> None:
    unit = frequency_unit(clock.rate)
    with st.expander("Filter and clean"):
        help = "The results are then about this band alone. Leave a side empty to keep it open."
        for side, label in enumerate(("Keep from", "Keep up to")):
            st.text_input(f"{label} ({unit})", placeholder="Open", help=help, **_band_edge(side))
        st.text_input(
            f"Notch ({unit})",
            placeholder="50, 100",
            help="The frequencies of tones to remove, with a comma and a space between them.",
            **setting(
                "preparation",
                "notch",
                lambda notch: ", ".join(map(number_text, notch)),
                lambda text: typed.frequency_list(text, "notch"),
            ),
        )
        st.text_input(
            with_unit("Leave out", clock),
            placeholder="From to until, …" if clock.shown_dates else "12 to 14.5, 80 to 81",
            help="Stretches to leave out, typed or selected on the signal. The other samples "
            "keep their place in time.",
            **_stretches(clock),
        )
        help = "Subtract what each channel is found to have of these, and test what is left."
        field = setting("preparation", "remove_structure")
        st.checkbox("Remove cycles, steps and trend", help=help, **field)
        help = "Spikes too large for the other samples to explain. The result is then a retest."
        st.checkbox("Leave out outliers", help=help, **setting("preparation", "drop_outliers"))


def _stretches(clock: Clock) -> dict:
    def store(text: str) -> None:
        workspace().change("preparation", exclude=clock.typed_stretches(text))
        workspace().choices.tell(" ".join(clock.which_clock(*chain(*clock.ends_in(text)))))

    shown = clock.stretches_text(workspace().settings.preparation.exclude)
    return mirrored("preparation_exclude", shown, store)


def _band_edge(side: int) -> dict:
    def edges() -> list[float | None]:
        return list(workspace().settings.preparation.band or (None, None))

    def store(text: str) -> None:
        band = edges()
        band[side] = typed.frequency(text, "band's edge") if text.strip() else None
        workspace().change("preparation", band=tuple(band))

    return mirrored(f"preparation_band_{side}", number_text(edges()[side]), store)
