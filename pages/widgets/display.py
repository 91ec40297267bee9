"""Put tables and messages on the page."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from mardia_core.analysis.blocks import Answer, Notes
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.render.html import block_html
from mardia_core.tables import Table

Place = Any  # a container: Streamlit gives its class no public name


def block(one: Answer | Notes | Table) -> None:
    """These look as they do in the report."""
    st.html(block_html(one))


def table(cells: Table) -> None:
    block(cells)


def notes(sentences: Iterable[str]) -> None:
    if listed := list(sentences):
        block(Notes(listed))


def script(code: str) -> None:
    """The browser runs it when it first appears, and whenever its text changes."""
    st.html(f"<script>{code}\n</script>", unsafe_allow_javascript=True)


def error(problem: Exception | str) -> None:
    st.error(as_typed(str(problem)))


@contextmanager
def refusals() -> Iterator[None]:
    """Show why something can't be done where it would have stood, and let the page go on."""
    try:
        yield
    except InputError as problem:
        error(problem)
    except MemoryError:
        error(OUT_OF_MEMORY)


def as_typed(text: str) -> str:
    """Keep text that may hold a user's names from being read as Markdown."""
    # Emoji codes, icons, arrows and bare links are found after unescaping: split them invisibly.
    # A time of day stays whole, so that it can be copied into a field.
    text = re.sub(
        r"(:(?=\S)(?!\d\d\b)|@|www(?=\.)|<(?=[-=])|[->](?=[->=])|~(?==))",
        "\\1\N{WORD JOINER}",
        text,
    )
    return re.sub(r"([\\`*_\[\]<>#$|~&!]|^[-+]|(?<=^\d)[.)])", r"\\\1", " ".join(text.split("\n")))
