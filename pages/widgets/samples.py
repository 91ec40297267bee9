"""Take a simulated sample away, as a file or to the Analyze page."""

import streamlit as st

from mardia_core.processes.noise import Process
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
