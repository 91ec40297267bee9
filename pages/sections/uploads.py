"""The upload box and the list of the visitor's files, which Analyze and Many files share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from mardia_core.text import count
from pages.serving.workspace import workspace

_MOST_IN_VIEW = 5  # files; more would push the controls away
_MOST_LISTED = 100  # each is a row of widgets, which slows every redraw


def upload_box(label: str, take: Callable[[Any], None], **options: Any) -> None:
    """A box would forget its files on another page, so it hands them over and is made anew."""
    key = f"upload {label} {st.session_state.get('uploads', 0)}"

    def arrive() -> None:
        if files := st.session_state[key]:
            take(files)
            st.session_state.uploads = st.session_state.get("uploads", 0) + 1

    st.file_uploader(label, key=key, on_change=arrive, **options)


def kept_files() -> None:
    space = workspace()
    files = space.shelf.files
    if len(files) <= _MOST_IN_VIEW:
        _rows(list(files))
        return
    with st.expander(f"Your {count(len(files), 'file')}"):
        st.button("Remove them all", on_click=space.remove, args=tuple(files))
        if len(files) > _MOST_LISTED:
            st.caption(f"These are the latest {_MOST_LISTED}.")
        with st.container(height=240, border=False, gap="xsmall"):
            _rows(list(files)[-_MOST_LISTED:])


def _rows(keys: list[str]) -> None:
    space = workspace()
    for key in keys:
        with st.container(
            horizontal=True, vertical_alignment="center", gap=None, key=f"kept_{key}"
        ):
            st.text(space.shelf.files[key][0], width="stretch")
            remove = partial(space.remove, key)
            st.button(":material/close:", key, "Remove this file.", remove, type="tertiary")
