"""Choose the channels and the stretch, prepare them, and set the tests."""

import streamlit as st

from mardia_core.analysis.study import Study
from mardia_core.limits import MAX_JOINT_CHANNELS
from mardia_core.preparation.clock import Clock
from mardia_core.preparation.prepare import clock_of
from mardia_core.recordings.model import Recording
from pages.widgets.analyze.cleaning import cleaning_controls
from pages.widgets.analyze.fields import choice, setting
from pages.widgets.workspace import workspace

_TRANSFORMS = {
    "None": "none",
    "Remove the trend": "detrend",
    "Differences": "difference",
    "Log-returns": "log-returns",
}


def selection_controls(recording: Recording, study: Study | None) -> None:
    """Without a study, the settings that made it fail stay on show to be corrected."""
    tested = list(study.prepared.names) if study else []
    st.multiselect(
        "Channels",
        [channel.name for channel in recording.channels],
        placeholder="Choose channels",
        help=f"Up to {MAX_JOINT_CHANNELS} are tested jointly. Reset chooses for you.",
        **setting(
            "preparation", "channels", lambda names: tested if names is None else list(names), tuple
        ),
    )
    first = recording.channels[0]
    clock = (
        clock_of(study.prepared) if study else Clock.suited_to(first.sample_rate, first.values.size)
    )
    for column, name, label in zip(st.columns(2), ("start", "stop"), ("From", "To"), strict=True):
        with column:
            empty = "start" if name == "start" else "end"
            time_input(
                "preparation", name, label, clock, empty, "Type a time, or drag across the signal."
            )
    help = "Differences or log-returns suit a level that wanders, such as a price."
    choice("preparation", "transform", "Transform", _TRANSFORMS, help)
    cleaning_controls(clock)
    with st.expander("Gaps and decimation"):
        help = "Fill gaps of up to this many samples with straight lines."
        st.number_input(
            "Interpolate gaps of up to", 0, 1000, help=help, **setting("preparation", "interpolate")
        )
        help = "Keep one sample in this many, after an anti-alias filter."
        st.number_input("Decimate by", 1, 1000, help=help, **setting("preparation", "decimate"))


def time_input(
    section: str, name: str, label: str, clock: Clock, placeholder: str, help: str
) -> None:
    field = setting(
        section,
        name,
        lambda position: None if position is None else float(f"{position / clock.scale:.10g}"),
        lambda amount: None if amount is None else amount * clock.scale,
    )
    st.number_input(
        f"{label} ({clock.unit})",
        0.0,
        1e12,
        None,
        1.0,
        "%g",
        placeholder=placeholder,
        help=help,
        **field,
    )


def testing_controls() -> None:
    with st.expander("Tests"):
        levels = {"5%": 0.05, "10%": 0.1, "1%": 0.01, "0.1%": 0.001}
        choice("testing", "alpha", "Level α", levels, "A p-value up to this rejects.")
        help = "The share of flagged windows or pairs that may be false alarms."
        choice("testing", "fdr", "False-discovery rate", levels, help)
        help = "Fixes the surrogates, so that the same file gives the same answer."
        st.number_input("Seed", 0, 999_999, help=help, **setting("testing", "seed"))
        help = "The colored closed form sums the correlations up to this lag."
        st.number_input(
            "Last lag",
            0,
            10**8,
            None,
            placeholder="All",
            help=help,
            **setting("testing", "max_lag"),
        )
        help = "A lone channel is also tested in groups of this many successive samples."
        st.number_input("Embedding dimension", 2, 16, help=help, **setting("testing", "embed_dim"))
        help = "Samples from one group to the next."
        st.number_input("Embedding stride", 1, 64, help=help, **setting("testing", "embed_stride"))


def reset_button() -> None:
    st.button("Reset", on_click=workspace().reset, help="Put every setting back. The upload stays.")
