"""A value that changes without the visitor's hand gets a new widget, with it as the default.

Setting a widget through the session state fails in two ways. The browser is told only once, so a
widget that loads after the next run starts at its default. And each click sends every widget's
value, so one that left before the news arrived would pass for an edit, and undo the change.
"""

from collections import Counter

import streamlit as st


def new_key(name: str) -> str:
    """A key that this visitor's widgets have not had: first `name`, then with a number."""
    editions = st.session_state.setdefault("editions", Counter())
    editions[name] += 1
    return name if editions[name] == 1 else f"{name} {editions[name]}"
