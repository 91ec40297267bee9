"""Widgets that mirror the workspace, which outlives them when the visitor leaves the page."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from mardia_core.arrays import Progress
from mardia_core.errors import InputError
from pages.serving.choices import Slip
from pages.serving.workspace import workspace

# Seconds. An update costs the browser a redraw of the whole page, which delays the answer.
_BETWEEN_UPDATES = 0.6


@dataclass
class _Field:
    value: Any
    edition: int = 0
    edited: bool = False
    # The browser skips a run's messages if the next run's are there, so a new value is repeated.
    repeated: bool = False


def mirrored(name: str, value: Any, store: Callable[[Any], object]) -> dict[str, Any]:
    """Keywords for a widget that shows `value`, and hands edits to `store`.

    Each click sends every widget's value. One that left the browser before a change arrived would
    pass for an edit, and undo the change. So a value changed from elsewhere gets a new widget.
    """
    state = st.session_state
    fields = state.setdefault("fields", {})
    if (slip := workspace().choices.slip) and slip.field == name:
        value = slip.typed
    field = fields.setdefault(name, _Field(value))
    if field.value != value and not field.edited:
        field = fields[name] = _Field(value, field.edition + 1, repeated=True)
    key = f"{name} {field.edition}"
    if field.repeated or key not in state or state[key] != value:
        state[key] = value
    if field.edited:
        field.value, field.edited, field.repeated = value, False, False

    def edit() -> None:
        if fields[name] is field:
            field.edited = True
            attempt(partial(store, state[key]), name, state[key])

    return {"key": key, "on_change": edit}


def attempt(change: Callable[[], object], field: str = "", typed: Any = None) -> None:
    """For a callback, which runs before the page could catch a refusal."""
    try:
        change()
    except InputError as problem:
        workspace().choices.slip = Slip(field, typed, str(problem))


def setting(
    section: str,
    name: str,
    shown: Callable[[Any], Any] = lambda value: value,
    stored: Callable[[Any], Any] = lambda value: value,
) -> dict[str, Any]:
    """The same for one field of the settings, with conversions to and from the widget."""
    value = shown(getattr(getattr(workspace().settings, section), name))
    return mirrored(
        f"{section}_{name}", value, lambda v: workspace().change(section, **{name: stored(v)})
    )


def number_text(value: float | None) -> str:
    return "" if value is None else f"{value:.10g}"


def choice(section: str, name: str, label: str, options: Mapping[str, Any], help: str) -> None:
    """A select box. `options` maps what is shown to what is stored."""

    def shown(value: Any) -> str:
        return next(
            (text for text, option in options.items() if option == value), next(iter(options))
        )

    st.selectbox(label, list(options), help=help, **setting(section, name, shown, options.get))


@contextmanager
def progress_bar(text: str) -> Iterator[Progress]:
    """Each update is also Streamlit's chance to stop the work, if the visitor has moved on."""
    slot, due = st.empty(), 0.0

    def update(share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            slot.progress(min(share, 1.0), text)
            due = time.monotonic() + _BETWEEN_UPDATES

    update(0.0)
    try:
        yield update
    finally:
        slot.empty()
