"""The page's address names the example and its stretch. Of an upload it says only that it was.

An address is written only when the visitor changes one of those, so Back and Forward find their
addresses as they left them.
"""

import re

import streamlit as st

from mardia_core.recordings.examples import EXAMPLES
from mardia_core.topics import copula
from pages.serving.workspace import Workspace, workspace
from pages.widgets import display, navigation
from pages.widgets.samples import offered_csv

_ENDS = ("start", "stop")


def follow() -> None:
    """Show what a new address asks for, or write the address of what the visitor chose."""
    state, space, arrived = st.session_state, workspace(), navigation.just_arrived()
    if arrived and not st.query_params:  # the menu's link returns to whatever was open
        state.bare_address_shows = _describing(space)
    with st.container():
        if not arrived and _describing(space) != state.get("described"):
            navigation.write(_describing(space))
        elif navigation.moved():
            _open(space, navigation.shown() or state.get("bare_address_shows", {}))
        state.described = _describing(space)
        for problem in _problems(navigation.shown()):
            st.warning(display.as_typed(problem))


def say_that_the_upload_is_gone() -> None:
    st.info(
        "Your upload is gone. It was kept in memory alone, and a reload or a shared link starts "
        "afresh. Upload it again to go on."
    )
    st.button("Look at an example instead", on_click=workspace().open, args=(next(iter(EXAMPLES)),))


def _open(space: Workspace, asked: dict[str, str]) -> None:
    if content := offered_csv(asked.get("sample", "")):
        space.open_generated(f"{asked['sample']}.csv", content)
        if asked["sample"].endswith("-copula"):  # it was sent to have its family named
            st.session_state.analysis_tab = copula.TOPIC.tab
    elif "upload" in asked or "sample" in asked:
        own = space.shelf.own
        if own and space.source.example:
            space.open(own[0].key)
        space.upload_lost = not own
    elif asked != _describing(space):
        space.open(_example(asked) or next(iter(EXAMPLES)))
        space.look_at(_seconds(asked.get("start", "")), _seconds(asked.get("stop", "")))


def _example(asked: dict[str, str]) -> str | None:
    name = asked.get("example", "").lower()
    return name if name in EXAMPLES else None


def _seconds(text: str) -> float | None:
    return float(text) if re.fullmatch(r"\d{1,12}(\.\d+)?", text) else None


def _problems(asked: dict[str, str]) -> list[str]:
    problems = [
        f"The link's {end} isn't a number of seconds, such as {end}=12.5, so it is left out."
        for end in _ENDS
        if end in asked and _seconds(asked[end]) is None
    ]
    if "example" in asked and not _example(asked):
        problems.append(f"The link's example is none of {', '.join(EXAMPLES)}. This is the first.")
    return problems


def _describing(space: Workspace) -> dict[str, str]:
    example, chosen = space.source.example, space.settings.preparation
    if space.upload_lost or not example:
        return {"upload": "yes"}
    ends = {key: getattr(chosen, key) for key in _ENDS}
    stretch = {
        key: f"{max(end, 0):.6f}".rstrip("0").rstrip(".")
        for key, end in ends.items()
        if isinstance(end, float)
    }
    return {"example": example, **stretch}
