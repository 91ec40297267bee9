"""The manual's page of exercises, shown in the app so that it needs no network."""

from pathlib import Path

import streamlit as st

# The wheel carries it at the same place, beside `pages`.
_PAGE = Path(__file__).resolve().parents[3] / "docs" / "exercises.md"
_LOCAL_SERVER = "http://localhost:8501/"


def exercises() -> None:
    """Its links lead to this server, wherever that is."""
    text = _PAGE.read_text(encoding="utf-8").replace(f"]({_LOCAL_SERVER}", "](./")
    introduction, *sections = text.split("\n## ")
    with st.container(key="exercises", width=820):
        st.markdown(f"#{introduction}")
        for section in sections:
            st.markdown(f"### {section}", unsafe_allow_html=True)  # for the folded answers
