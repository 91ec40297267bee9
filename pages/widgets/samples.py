"""Take a simulated sample away, as a file or to the Analyze page."""

from collections.abc import Callable

import streamlit as st

from mardia_core.arrays import Floats
from mardia_core.processes.noise import Process
from mardia_core.writing.table import csv_text
from pages.widgets.frame import link
from pages.widgets.sample_kinds import Sample, described

PRIVATE = "mine"  # all that an address says of a sample of the visitor's own noise


def sample_links(process: Process, seed: int, *, private: bool = False) -> None:
    """`process` is one of those in `sample_kinds`. A `private` sample stays in the session."""
    sample, settings = described(process, seed)
    if private:
        st.session_state.private_sample, settings = sample, {"sample": PRIVATE}
    with st.container(horizontal=True, vertical_alignment="center"):
        link("analyze", "Send the sample to Analyze", **settings)
        st.download_button(
            "Download the sample",
            sample.as_csv,
            f"{sample.name}.csv",
            "text/csv",
            key=f"save {sample.name}",
            on_click="ignore",
            help="One row a sample, one column a channel.",
        )


def private_sample() -> Sample | None:
    """The last one that this visitor was offered."""
    return st.session_state.get("private_sample")


def sample_buttons(sample: Floats, name: str, rate: float | None = None) -> None:
    """`sample` is shaped (samples, channels). With a `rate` in Hz, it gains a column of times."""

    def as_csv() -> bytes:
        header, rows = [f"x{i + 1}" for i in range(sample.shape[1])], sample.tolist()
        if rate:
            header = ["time (s)", *header]
            rows = [[i / rate, *row] for i, row in enumerate(rows)]
        return csv_text(header, rows).encode()

    _offers()[name] = as_csv
    with st.container(horizontal=True, vertical_alignment="center"):
        link("analyze", "Send the sample to Analyze", sample=name)
        st.download_button(
            "Download the sample",
            as_csv,
            f"{name}.csv",
            "text/csv",
            key=f"save {name}",
            on_click="ignore",
            help="One row a sample, one column a channel.",
        )


def offered_csv(name: str) -> bytes | None:
    """The sample that this visitor last saw under that name, if any."""
    return _offers()[name]() if name in _offers() else None


def _offers() -> dict[str, Callable[[], bytes]]:
    offers: dict[str, Callable[[], bytes]] = st.session_state.setdefault("offered_samples", {})
    return offers
