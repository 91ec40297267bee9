"""The page's address names the example and its stretch. Of an upload it says only that it was."""

import re
import time

import streamlit as st

from mardia_core.recordings.examples import EXAMPLES
from pages.serving.workspace import Workspace, workspace

_ENDS = ("start", "stop")
_CROSSING_SECONDS = 2


def follow() -> None:
    """Do what a new address asks, and then keep it true to what is shown."""
    space, asked = workspace(), st.query_params.to_dict()
    # A click that crossed a change of address on its way still carries the old one.
    left, when = st.session_state.get("link_left", (None, 0))
    crossed = asked == left and time.monotonic() - when < _CROSSING_SECONDS
    if asked != st.session_state.get("link_followed") and not crossed:
        if asked.get("example") in EXAMPLES:
            space.open(asked["example"])
            space.reset()
            numbers = (k for k in _ENDS if re.fullmatch(r"\d{1,12}(\.\d+)?", asked.get(k, "")))
            space.change("preparation", **{key: float(asked[key]) for key in numbers})
        elif "upload" in asked and not (space.uploads or space.generated):
            space.upload_lost = True
    true = {k: v for k, v in asked.items() if k not in ("example", "upload", *_ENDS)}
    true |= _describing(space, named="example" in asked)
    if true != asked:
        st.query_params.from_dict(true)
        st.session_state.link_left = asked, time.monotonic()
    st.session_state.link_followed = true


def say_that_the_upload_is_gone() -> None:
    st.info(
        "Your upload is gone. It was kept in memory alone, and a reload or a shared link starts "
        "afresh. Upload it again to go on."
    )
    st.button("Look at an example instead", on_click=workspace().open, args=(next(iter(EXAMPLES)),))


def _describing(space: Workspace, named: bool) -> dict[str, str]:
    example, chosen = space.source.example, space.settings.preparation
    if space.upload_lost or not example:
        return {"upload": "yes"}
    ends = {key: getattr(chosen, key) for key in _ENDS}
    stretch = {
        key: f"{max(end, 0):.6f}".rstrip("0").rstrip(".")
        for key, end in ends.items()
        if isinstance(end, float)
    }
    # A bare address stays bare, or Back would only return to it.
    if named or stretch or example != next(iter(EXAMPLES)):
        return {"example": example, **stretch}
    return {}
