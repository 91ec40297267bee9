"""The menu and the styling around every page."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import streamlit as st

from mardia_core.render.html import STYLE
from pages.serving.runner import RUNNER
from pages.serving.workspace import workspace
from pages.widgets import address, display, navigation

_FOLDER = Path(__file__).resolve().parents[1]
TITLES = {
    "start": "Start",
    "analyze": "Analyze",
    "many_files": "Many files",
    "false_alarms": "False alarms",
    "copulas": "Copulas",
    "detection": "Detection",
    "paper": "Paper",
}
_PAGE_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
_CLOSE_MENU = Path(__file__).with_name("close_menu.js").read_text(encoding="utf-8")
_menu_drawn: ContextVar[bool] = ContextVar("menu_drawn", default=False)


def script_of(page: str) -> Path:
    return _FOLDER / f"{page}.py"


def link(page: str, label: str, **settings: Any) -> None:
    """A link, since `st.switch_page` would leave a stray address behind for Back to stop at."""
    st.page_link(
        script_of(page),
        label=label,
        icon=":material/arrow_forward:",
        icon_position="right",
        query_params=address.query(settings),
    )


def run_app() -> None:
    token = _menu_drawn.set(True)
    try:
        with RUNNER.giving_way(), display.refusals():
            _menu().run()
    finally:
        _menu_drawn.reset(token)


def frame(page: str, heading: str = "", settings: Sequence[address.Setting] = ()) -> None:
    """Every page calls this first. `settings` are those that its address can hold."""
    # A link straight to a page on a cold server runs that page's file and skips app.py.
    # Declaring the menu ends that mode; starting over gives the controls their lasting identity.
    restarted = st.session_state.pop("restarted", False)
    if not _menu_drawn.get():
        _menu()
        if not restarted:
            st.session_state.restarted = True
            st.rerun()
    navigation.enter(page)
    workspace()  # so that memory is given back when the visitor leaves, from any page
    st.set_page_config(f"{TITLES[page]} · Mardia Lab", layout="wide")
    colors = _theme_color("background", "Canvas") + _theme_color("primary", "LinkText")
    st.html(f"<style>{STYLE}{_PAGE_STYLE}{colors}</style>")
    with st.container(key="script"):
        display.script(_CLOSE_MENU)
    if settings:
        address.follow(settings)
    if heading:
        st.title(heading, anchor=False)


def _theme_color(name: str, fallback: str) -> str:
    """One of the theme's colors, as a variable for the style sheet."""
    light, dark = (st.get_option(f"theme.{mode}.{name}Color") for mode in ("light", "dark"))
    return f":root {{ --{name}: light-dark({light or fallback}, {dark or fallback}); }}"


def _menu() -> Any:
    # The default page lives at the root, so its own address needs a second, hidden entry.
    start = script_of("start")
    pages = [st.Page(start, title=TITLES["start"], url_path="home", default=True)]
    pages += [
        st.Page(script_of(page), title=title, visibility="hidden" if page == "start" else "visible")
        for page, title in TITLES.items()
    ]
    return st.navigation(pages, position="top")
