"""Keep a band, notch tones, and leave out stretches and outliers."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from mardia_core.preparation.clock import Clock, Time
from mardia_core.preparation.frequencies import frequency_unit
from pages.sections.analyze.fields import pair_end, setting, time_text

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"


def cleaning_controls(clock: Clock) -> None:
    unit = frequency_unit(clock.rate)
    with st.expander("Filter and clean"):
        help = "The results are then about this band alone. Leave a side empty to keep it open."
        for side, label in enumerate(("Keep from", "Keep up to")):
            st.number_input(
                f"{label} ({unit})", 0.0, 1e15, None, 1.0, "%g", placeholder="Open", help=help,
                **pair_end("preparation", "band", side),
            )  # fmt: skip
        st.text_input(
            f"Notch ({unit})",
            placeholder="50, 100",
            help="The frequencies of tones to remove, with commas between them.",
            **setting("preparation", "notch", _notch_text, _typed_notch),
        )
        st.text_input(
            "Leave out" + f" ({clock.suffix.strip()})" * bool(clock.suffix),
            placeholder="From to until, …" if clock.shown_dates else "12 to 14.5, 80 to 81",
            help="Stretches to leave out, typed or selected on the signal. The other samples "
            "keep their place in time.",
            **setting("preparation", "exclude", _spans_text(clock), _typed_spans(clock)),
        )
        help = "Spikes too large for the other samples to explain. The result is then a retest."
        st.checkbox("Leave out outliers", help=help, **setting("preparation", "drop_outliers"))


# What isn't understood is passed on as typed, so that `prepare` names it in its refusal.
def _typed_notch(text: str) -> tuple[float | str, ...]:
    words = re.split(r"[,;\s]+", re.sub("(?i)hz", "", text))
    return tuple(float(word) if re.fullmatch(_NUMBER, word) else word for word in words if word)


def _notch_text(notch: tuple[float | str, ...]) -> str:
    return ", ".join(tone if isinstance(tone, str) else f"{tone:.8g}" for tone in notch)


def _typed_spans(clock: Clock) -> Callable[[str], tuple[Any, ...]]:
    def span(text: str) -> tuple[Time | None, Time | None] | str:
        ends = re.split(r"\s*(?:to|–)\s*" + r"|\s*-\s*" * (not clock.shown_dates), text)
        return (clock.typed(ends[0]), clock.typed(ends[1], end=True)) if len(ends) == 2 else text

    return lambda text: tuple(span(part.strip()) for part in re.split("[,;]", text) if part.strip())


def _spans_text(clock: Clock) -> Callable[[tuple[Any, ...]], str]:
    def text(span: tuple[float, float] | str) -> str:
        if isinstance(span, str):
            return span
        return f"{time_text(clock, span[0])} to {time_text(clock, span[1], end=True)}"

    return lambda spans: ", ".join(map(text, spans))
