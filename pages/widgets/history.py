"""Change several settings, or the page, as one step that Back undoes.

Streamlit adds an entry to the browser's history for each setting that a script changes. So the
browser is sent to the whole new address at once, and Streamlit follows it as it follows Back.
"""

import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import streamlit as st

_script = st.components.v2.component(
    "history", js=Path(__file__).with_name("history.js").read_text(encoding="utf-8")
)


def in_a_browser() -> bool:
    """Only a browser states a time zone. Other clients run no scripts."""
    return bool(st.context.timezone)


def go(settings: Mapping[str, Any], page: str | None = None) -> None:
    """For a callback. Whatever `settings` leaves out returns to its default."""
    query = urlencode(
        {k: str(v).lower() if isinstance(v, bool) else v for k, v in settings.items()}
    )
    st.session_state.next_address = {"page": page, "query": query, "id": uuid.uuid4().hex}


def install(pages: Sequence[str]) -> None:
    if in_a_browser():
        with st.container(key="history"):
            data = {"pages": pages, **st.session_state.get("next_address", {})}
            _script(key="history_script", data=data)
