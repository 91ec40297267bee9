"""A teaching page shows what its address says. Only a change by the visitor writes a new address.

Streamlit's own binding of widgets to the address carries values from page to page, and adds an
entry to the browser's history for each one. Here one change is one entry, and Back undoes it.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import streamlit as st

from pages.widgets import navigation
from pages.widgets.display import as_typed
from pages.widgets.editions import new_key

_LONGEST_QUOTE = 40  # characters of a link that a warning repeats


class Setting(Protocol):
    """One key of an address."""

    @property
    def key(self) -> str: ...

    @property
    def default(self) -> Any: ...

    @property
    def accepted(self) -> str:
        """The values that it takes, in words."""

    def parse(self, text: str) -> Any:
        """Raises ValueError unless `text` is one of those values."""


def follow(settings: Sequence[Setting]) -> None:
    """Settle this run's values, and say what is wrong with a link."""
    state = st.session_state
    # A newer request can stop this run at any line, so a change is kept until it has been written.
    clicked, made_at = state.get("changes", ({}, None))
    drawn = state.widgets_drawn = {} if navigation.just_arrived() else state.widgets_drawn
    changes = {
        key: state[widget]
        for key, (widget, shown) in drawn.items()
        if state.get(widget, shown) != shown
    }
    # A live curve's redraw may leave a click behind, which must not follow Back.
    changes |= clicked if made_at == st.query_params.to_dict() else {}
    with st.container():
        if changes and not navigation.just_arrived():
            values = _read(navigation.shown(), settings)[0] | changes
            navigation.write(
                query({s.key: values[s.key] for s in settings if values[s.key] != s.default})
            )
        else:
            navigation.moved()
        state.pop("changes", None)
        state.page_values, problems = _read(navigation.shown(), settings)
        for problem in problems:
            st.warning(as_typed(problem))


def value(key: str) -> Any:
    return st.session_state.page_values[key]


def opened_bare() -> bool:
    """Whether the visitor has only just come to this page, with no settings, as by the menu."""
    return not st.session_state.widgets_drawn and not navigation.shown()


def change(**values: Any) -> None:
    """For a button's callback. The run that follows it writes the address."""
    earlier, _ = st.session_state.get("changes", ({}, None))
    st.session_state.changes = earlier | values, st.query_params.to_dict()


def field(key: str) -> str:
    """The key of a widget whose default is `value(key)`. `follow` sees when it has been moved."""
    state = st.session_state
    widget, _ = state.widgets_drawn.get(key, (None, None))
    if widget is None or widget not in state or _text(state[widget]) != _text(value(key)):
        widget = new_key(key)
    state.widgets_drawn[key] = widget, state.get(widget, value(key))
    return widget


def query(values: Mapping[str, Any]) -> dict[str, str]:
    return {key: _text(item) for key, item in values.items()}


def quoted(key: str, text: str) -> str:
    return f"The link says “{f'{key}={text}'[:_LONGEST_QUOTE]}”"


def _text(item: Any) -> str:
    if isinstance(item, bool):
        return str(item).lower()
    if isinstance(item, tuple):
        return ",".join(map(_text, item))
    return f"{item:.10g}" if isinstance(item, float) else str(item)


def _read(
    carried: Mapping[str, str], settings: Sequence[Setting]
) -> tuple[dict[str, Any], list[str]]:
    known = {setting.key: setting for setting in settings}
    values, problems = {key: setting.default for key, setting in known.items()}, []
    for key, text in carried.items():
        said = quoted(key, text)
        if not (setting := known.get(key.lower())):
            problems.append(f"{said}, but this page's settings are {', '.join(known)}.")
            continue
        try:
            values[setting.key] = setting.parse(text)
        except ValueError:
            problems.append(
                f"{said}, but {setting.key} takes {setting.accepted}. "
                f"The page shows its default, {_text(setting.default)}."
            )
    return values, problems


def seconds_in(text: str) -> float | None:
    """Of an end of a stretch, or None if the text is no such number."""
    return float(text) if re.fullmatch(r"\d{1,12}(\.\d+)?", text) else None


def seconds_text(seconds: float) -> str:
    """To the microsecond, where other numbers in an address are rounded to six digits."""
    return f"{max(seconds, 0):.6f}".rstrip("0").rstrip(".")
