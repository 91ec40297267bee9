"""The menu and the styling around every page."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import streamlit as st

from mardia_core.figures.markup import STYLE
from pages.serving.runner import RUNNER
from pages.serving.workspace import workspace
from pages.widgets import address, navigation

_FOLDER = Path(__file__).resolve().parents[1]
TITLES = {
    "start": "Start",
    "analyze": "Analyze",
    "false_alarms": "False alarms",
    "copulas": "Copulas",
    "detection": "Detection",
    "paper": "Paper",
}
_PAGE_STYLE = """
[data-testid="stMainBlockContainer"] { padding: 3.7rem 2rem 3rem; max-width: 1700px; }
[data-testid="stHeading"] h1 { padding: .2rem 0 1rem; }
[data-testid="stCaptionContainer"] { opacity: .85; }
.st-key-controls, .st-key-place_2 { gap: .55rem; }
.st-key-recording [data-testid="stHeading"] h1 { font-size: 1.45rem; padding: 0 0 1rem; }
.stHorizontalBlock > .stElementContainer:has(> .stMarkdown) { flex: 1 1 18rem; }
.st-key-next p, .st-key-doubts p { font-size: .93rem; }
.st-key-doubts [data-testid="stAlertContainer"] { padding: .35rem .9rem; }
.st-key-analysis [role="tabpanel"] { padding-top: .5rem; }
.st-key-tested summary { opacity: 1; color: inherit; }
.st-key-toolbar button { min-height: 2.1rem; padding: .15rem .6rem; }
.st-key-sentence { min-height: 3.4rem; }
.st-key-sentence p { font-size: 1.1rem; }
.stApp .js-plotly-plot :is(.xtick, .ytick, [class$="tick"], .infolayer [class^="g-"]) > text {
  fill: currentColor !important; fill-opacity: 1 !important; opacity: .85; }
.js-plotly-plot .shapelayer path { stroke-linejoin: round; }
@media (max-width: 640px) {
  [data-testid="stMainBlockContainer"] { padding: 3.7rem .8rem 2rem; }
  /* On a phone, the verdict comes straight after the upload, and the settings last. */
  .stColumn:has(.st-key-recording), .stColumn:has(.st-key-recording) > div { display: contents; }
  .st-key-analysis div:has(> .st-key-controls) { order: 1; }
  .st-key-toolbar button { padding: .15rem .4rem; }
  /* On the teaching pages, the main slider and the picture come before the words. */
  [data-testid="stHeading"] h1 { font-size: 1.4rem; }
  .st-key-stacking > div > .stHorizontalBlock { flex-direction: column; gap: .6rem; }
  .st-key-stacking > div > div > .stColumn,
  .st-key-stacking > div > div > .stColumn > div { display: contents; }
  .st-key-stacking div:has(> .st-key-place_1) { order: 1; }
  .st-key-stacking div:has(> .st-key-place_2) { order: 2; }
  .st-key-stacking div:has(> .st-key-place_3) { order: 3; }
  .st-key-stacking div:has(> .st-key-sentence) { order: 4; }
  .st-key-stacking div:has(> .st-key-place_5) { order: 5; }
  .st-key-stacking div:has(> .st-key-place_6, > .st-key-controls) { order: 6; }
  .st-key-place_3 div:has(> .st-key-sentence) { order: 0 !important; }
}
"""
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
        with RUNNER.giving_way():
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
    st.html(f"<style>{STYLE}{_PAGE_STYLE}</style>")
    if settings:
        address.follow(settings)
    if heading:
        st.title(heading, anchor=False)


def _menu() -> Any:
    # The default page lives at the root, so its own address needs a second, hidden entry.
    start = script_of("start")
    pages = [st.Page(start, title=TITLES["start"], url_path="home", default=True)]
    pages += [
        st.Page(script_of(page), title=title, visibility="hidden" if page == "start" else "visible")
        for page, title in TITLES.items()
    ]
    return st.navigation(pages, position="top")
