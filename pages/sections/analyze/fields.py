"""Widgets that mirror the workspace, which outlives them when the visitor leaves the page."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mardia_core.arrays import Progress
from mardia_core.preparation.clock import Clock, Time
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
    field = fields.setdefault(name, _Field(value))
    if field.value != value and not field.edited:
        field = fields[name] = _Field(value, field.edition + 1, repeated=True)
    key = f"{name} {field.edition}"
    refused = field.edited and workspace().refusal  # then the text stays, to be mended
    if field.repeated or key not in state or (state[key] != value and not refused):
        state[key] = value
    if field.edited:
        field.value, field.edited, field.repeated = value, False, False

    def edit() -> None:
        if fields[name] is field:
            field.edited = True
            store(state[key])

    return {"key": key, "on_change": edit}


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


def pair_end(section: str, name: str, side: int) -> dict[str, Any]:
    """The same for one end of a setting that is a pair, or None if both ends are open."""

    def ends() -> list[float | None]:
        return list(getattr(getattr(workspace().settings, section), name) or (None, None))

    def store(shown: float | None) -> None:
        pair = ends()
        pair[side] = shown or None
        workspace().change(section, **{name: tuple(pair) if any(pair) else None})

    return mirrored(f"{section}_{name}_{side}", ends()[side], store)


def time_text(clock: Clock, time: Time | None, *, end: bool = False) -> str:
    """For a field. What couldn't be read stays as it was typed."""
    if time is None or isinstance(time, str):
        return time or ""
    return clock.text(time, end=end).replace(",", "")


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
