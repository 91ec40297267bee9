"""Controls that live in the URL. Their keys and option labels are part of the public interface.

A value follows its key from page to page, so pages share a key only where it means the same.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.widgets import history

_SEEDS = 1_000_000


def enter_page(page: str) -> None:
    """A link with settings means the defaults for the rest, whatever an earlier visit left."""
    state = st.session_state
    if state.get("page_shown", page) != page and st.query_params:
        for key in state.pop("control_keys", ()):
            state.pop(key, None)
    state.page_shown = page


def _own(key: str) -> str:
    st.session_state.setdefault("control_keys", set()).add(key)
    return key


@dataclass(frozen=True)
class Slider:
    key: str
    label: str
    low: float
    high: float
    default: float
    step: float
    help: str
    format: str | None = None

    def draw(self) -> Any:
        value = st.slider(
            self.label,
            self.low,
            self.high,
            self.default,
            self.step,
            self.format,
            key=_own(self.key),
            help=self.help,
            bind="query-params",
        )
        return round(value, 6)  # a link can hold any float


@dataclass(frozen=True)
class Choice:
    key: str
    label: str
    options: Sequence[str]
    default: str
    help: str

    def draw(self) -> Any:
        """The option chosen, in lower case as the library names it."""
        chosen = st.selectbox(
            self.label,
            self.options,
            self.options.index(self.default),
            key=_own(self.key),
            help=self.help,
            filter_mode=None,
            bind="query-params",
        )
        return str(chosen).lower()


@dataclass(frozen=True)
class Switch:
    key: str
    label: str
    help: str
    default: bool = False

    def draw(self) -> bool:
        return st.toggle(
            self.label, self.default, key=_own(self.key), help=self.help, bind="query-params"
        )


@dataclass(frozen=True)
class SeedInput:
    key: str = "seed"
    default: int = 0

    def draw(self) -> int:
        help = "Fixes the random noise. The same link shows everyone the same picture."
        return st.number_input(
            "Seed", 0, _SEEDS - 1, self.default, key=_own(self.key), help=help, bind="query-params"
        )


Control = Slider | Choice | Switch

SEED = SeedInput()
LENGTH = Slider(
    "n", "Samples a record, N", 50, 5000, 1000, 50, "Longer records make every test sharper."
)
ALPHA = Slider(
    "alpha",
    "Level α",
    0.01,
    0.2,
    0.05,
    0.01,
    "The share of Gaussian records that a test may reject.",
)
RECORDS = Slider(
    "records",
    "Records a point",
    100,
    5000,
    2000,
    100,
    "More records give narrower confidence bands.",
)
VERDICT = Switch(
    "verdict",
    "Add the verdict (slower)",
    "A curve for the test that Analyze leads with: skewness and kurtosis, of the record and of "
    "its innovations, ranked among as many surrogates as a decision at α needs.",
)
DEGREES = Slider(
    "df",
    "Student degrees of freedom",
    3,
    30,
    5,
    1,
    "Fewer give heavier tails. Only Student uses it.",
)


def _set_all(defaults: Mapping[str, Any], changed: Mapping[str, Any]) -> None:
    if history.in_a_browser():
        others = {key: value for key, value in st.query_params.items() if key not in defaults}
        history.go(
            others | {key: value for key, value in changed.items() if value != defaults.get(key)}
        )
    else:
        st.session_state.update({**defaults, **changed})


def actions(
    controls: Sequence[Control], presets: Mapping[str, Mapping[str, Any]], seed: SeedInput = SEED
) -> None:
    """Presets, a new sample and a reset. A preset names only what differs from the defaults."""
    state, defaults = st.session_state, {control.key: control.default for control in controls}

    def apply_preset() -> None:
        _set_all(defaults, presets[state.preset])

    def next_seed() -> None:
        state[seed.key] = (state.get(seed.key, seed.default) + 1) % _SEEDS

    def reset() -> None:
        _set_all(defaults | {seed.key: seed.default}, {})

    with st.container(horizontal=True, gap="xsmall", width="content"):
        if presets:
            help = "Settings that make a point."
            st.menu_button("Presets", list(presets), key="preset", on_click=apply_preset, help=help)
        st.button("New sample", on_click=next_seed, help="Draw new noise. Sliders keep the same.")
        st.button("Reset", on_click=reset, help="Back to the defaults.")
