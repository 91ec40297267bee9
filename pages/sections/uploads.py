"""The upload box and the ways to remove files. Analyze and Many files share the files."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import streamlit as st

from mardia_core.text import count
from pages.serving.workspace import workspace

_MOST_IN_VIEW = 6  # files; a longer list scrolls
_MOST_LISTED = 100  # each is a row of widgets, which slows every redraw


def upload_box(label: str, take: Callable[[Any], None], **options: Any) -> None:
    """A box would forget its files on another page, so it hands them over and is made anew."""
    key = f"upload {label} {st.session_state.get('uploads', 0)}"

    def arrive() -> None:
        if files := st.session_state[key]:
            take(files)
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1

    st.file_uploader(label, key=key, on_change=arrive, **options)


def removal_buttons() -> None:
    """For Analyze, whose choice of a recording is its list of the files."""
    space = workspace()
    every, shown = tuple(space.shelf.files), space.shelf.keys_of(space.source)
    if not every:
        return
    with st.container(horizontal=True, key="removal"):
        if shown and not space.upload_lost:
            label = "Remove this file" if len(shown) == 1 else f"Remove these {len(shown):,}"
            # Its own key, so that a double click doesn't remove the next recording too.
            key, remove = f"remove {hash(shown)}", partial(space.remove, *shown)
            st.button(label, key, on_click=remove, type="tertiary", icon=":material/close:")
        if len(shown) < len(every) or space.upload_lost:
            label = f"Remove all {len(every):,}" if len(every) > 1 else "Remove your file"
            remove = partial(space.remove, *every)
            st.button(label, on_click=remove, type="tertiary", icon=":material/delete:")


def kept_files() -> None:
    """For Many files. It is folded, so that it never pushes the controls away."""
    space = workspace()
    if not (keys := list(space.shelf.files)):
        return
    with st.expander(f"Your {count(len(keys), 'file')}", key="kept"):
        st.button("Remove them all", on_click=partial(space.remove, *keys))
        if len(keys) > _MOST_LISTED:
            st.caption(f"These are the latest {_MOST_LISTED}.")
        height: int | Literal["content"] = 220 if len(keys) > _MOST_IN_VIEW else "content"
        with st.container(height=height, border=False, gap="xsmall"):
            for key in keys[-_MOST_LISTED:]:
                _row(key)


def _row(key: str) -> None:
    space = workspace()
    with st.container(horizontal=True, vertical_alignment="center", gap=None, key=f"kept_{key}"):
        st.text(space.shelf.files[key][0], width="stretch")
        remove = partial(space.remove, key)
        st.button(":material/close:", key, "Remove this file.", remove, type="tertiary")
