"""Widgets that mirror the workspace, which outlives them when the visitor leaves the page."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from mardia_core.arrays import Progress
from mardia_core.errors import InputError
from pages.serving.choices import Slip
from pages.serving.workspace import workspace
from pages.widgets.editions import new_key

# Seconds. An update costs the browser a redraw of the whole page, which delays the answer.
_BETWEEN_UPDATES = 0.6

Keywords = dict[str, Any]
Option = TypeVar("Option")


@dataclass
class _Field:
    key: str
    value: Any
    edited: bool = False


def mirrored(name: str, value: Any, store: Callable[[Any], object]) -> Keywords:
    """Keywords for a widget that shows `value`, and hands edits to `store`."""
    state = st.session_state
    fields = state.setdefault("fields", {})
    if (slip := workspace().choices.slip) and slip.field == name:
        value = slip.typed
    field = fields.get(name)
    if field is None or (field.value != value and not field.edited):
        field = fields[name] = _Field(new_key(name), value)
    if state.get(field.key, value) != value:  # an edit that was tidied up, or not taken
        state[field.key] = value
    field.value, field.edited = value, False

    def edit() -> None:
        if fields[name] is field:
            field.edited = True
            attempt(partial(store, state[field.key]), name, state[field.key])

    return {"key": field.key, "on_change": edit, "value": value}


def viewed(name: str, usual: Any, among: Sequence[Any] | None = None) -> Keywords:
    """The same for a tab's own choice, which the recording's `View` keeps under that name.

    `usual` stands until the visitor chooses, and while their choice is not `among` those offered.
    """
    chosen = workspace().view.chosen
    value = chosen.get(name, usual)
    if among is not None and value not in among:
        value = usual
    return mirrored(name, value, lambda new: chosen.update({name: new}))


def view_box(
    label: str, name: str, options: Sequence[Option], usual: Option, **looks: Any
) -> Option:
    """A select box for a tab's own choice."""
    field = one_of(options, viewed(name, usual, options))
    return cast(Option, st.selectbox(label, **field, **looks))


def view_switch(
    label: str, name: str, options: Sequence[Option], usual: Option, **looks: Any
) -> Option:
    """A segmented control for a tab's own choice."""
    field = marked(options, viewed(name, usual, options))
    return cast(Option, st.segmented_control(label, required=True, **field, **looks))


def one_of(options: Sequence[Any], field: Keywords) -> Keywords:
    """The keywords of `mirrored`, for a select box."""
    value = field.pop("value")
    index = None
    if value is not None:
        index = options.index(value) if value in options else 0
    return {"options": options, "index": index, **field}


def marked(options: Sequence[Any], field: Keywords) -> Keywords:
    """The keywords of `mirrored`, for pills, a segmented control or a multiselect."""
    value = field.pop("value")
    if isinstance(value, list):
        value = [option for option in value if option in options]
    elif value not in options:
        value = None
    return {"options": options, "default": value, **field}


def clearable(field: Keywords) -> Keywords:
    """Streamlit lets a number be cleared only if it has no default, so it is set at every run."""
    if field["value"] is not None:
        st.session_state[field["key"]] = field["value"]
    return field | {"value": None}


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
) -> Keywords:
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

    field = setting(section, name, shown, options.get)
    st.selectbox(label, help=help, **one_of(list(options), field))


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
