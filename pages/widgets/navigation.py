"""Tell an address that the visitor went to from one that is merely out of date."""

import time
from typing import Any

import streamlit as st

Query = dict[str, str]

_ASKING_SECONDS = 0.1
_HANDOVER_SECONDS = 0.005


def in_a_browser() -> bool:
    """Only a browser states a time zone. Other clients run no scripts and no timers."""
    return bool(st.context.timezone)


def enter(page: str) -> None:
    if st.session_state.get("page_shown") != page:
        st.session_state.update(address_shown=None, page_shown=page, this_visit={})


def current_page() -> str:
    return str(st.session_state.page_shown)


def this_visit() -> dict[str, Any]:
    """A place for what lasts until the visitor leaves the page."""
    kept: dict[str, Any] = st.session_state.this_visit
    return kept


def just_arrived() -> bool:
    """Whether this page has yet to follow its first address."""
    return st.session_state.address_shown is None


def shown() -> Query:
    """The address that the page stands for."""
    return dict(st.session_state.address_shown)


def write(query: Query) -> None:
    """One new entry in the browser's history."""
    st.query_params.from_dict(query)
    # If a newer request has just come in, the server drops that address. This lets it stop the run
    # first, before the address counts as written.
    time.sleep(_HANDOVER_SECONDS)
    st.session_state.address_shown = query


def moved() -> bool:
    """Whether a link, Back or Forward brought a new address. It is then the one `shown`."""
    state, carried = st.session_state, st.query_params.to_dict()
    confirmed = state.pop("address_confirmed", False)
    if not just_arrived() and carried == shown():
        return False
    if just_arrived() or confirmed or not in_a_browser():
        state.address_shown = carried
        return True
    _ask_again()
    return False


def _ask_again() -> None:
    """A click that left the browser before our last address reached it looks just like Back.

    This timer starts only after that address has arrived, so the run that it brings is right.
    """
    asked = False

    @st.fragment(run_every=_ASKING_SECONDS)
    def timer() -> None:
        nonlocal asked
        if asked:
            st.session_state.address_confirmed = True
            st.rerun()
        asked = True

    timer()
