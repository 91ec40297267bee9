"""Controls that live in the address. Their keys and option labels are public interface."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.widgets import address

SEEDS = 1_000_000


def number_within(text: str, low: float, high: float, whole: bool) -> float:
    number = float(text)
    if not low <= number <= high or (whole and not number.is_integer()):
        raise ValueError(text)
    return int(number) if whole else round(number, 6)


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

    @property
    def accepted(self) -> str:
        kind = "a whole number" if isinstance(self.step, int) else "a number"
        return f"{kind} from {self.low:g} to {self.high:g}"

    def parse(self, text: str) -> float:
        return number_within(text, self.low, self.high, whole=isinstance(self.step, int))

    def draw(self) -> Any:
        value = st.slider(
            self.label,
            self.low,
            self.high,
            address.value(self.key),
            self.step,
            format=self.format,
            help=self.help,
            key=address.field(self.key),
        )
        return round(value, 6)  # steps add up with rounding errors


@dataclass(frozen=True)
class Choice:
    key: str
    label: str
    options: Sequence[str]
    default: str
    help: str

    @property
    def accepted(self) -> str:
        return f"one of {', '.join(self.options)}"

    def parse(self, text: str) -> str:
        return self.options[[option.lower() for option in self.options].index(text.lower())]

    def draw(self) -> Any:
        """The option chosen, in lower case as the library names it."""
        chosen = st.selectbox(
            self.label,
            self.options,
            self.options.index(address.value(self.key)),
            help=self.help,
            filter_mode=None,
            key=address.field(self.key),
        )
        return str(chosen).lower()


@dataclass(frozen=True)
class Switch:
    key: str
    label: str
    help: str
    default: bool = False
    accepted = "true or false"

    def parse(self, text: str) -> bool:
        return bool(["false", "true"].index(text.lower()))

    def draw(self) -> bool:
        on, key = address.value(self.key), address.field(self.key)
        return st.toggle(self.label, on, help=self.help, key=key)


@dataclass(frozen=True)
class SeedInput:
    key: str = "seed"
    default: int = 0
    accepted = f"a whole number from 0 to {SEEDS - 1}"

    def parse(self, text: str) -> float:
        return number_within(text, 0, SEEDS - 1, whole=True)

    def draw(self) -> int:
        help = "Fixes the random noise. The same link shows everyone the same picture."
        seed, key = address.value(self.key), address.field(self.key)
        return int(st.number_input("Seed", 0, SEEDS - 1, seed, help=help, key=key))


SEED = SeedInput()
LENGTH = Slider(
    "n",
    "Samples a record, N",
    low=50,
    high=5000,
    default=1000,
    step=50,
    help="Longer records make every test sharper.",
)
ALPHA = Slider(
    "alpha",
    "Significance α",
    low=0.01,
    high=0.2,
    default=0.05,
    step=0.01,
    help="The share of Gaussian records that a test may reject.",
)
RECORDS = Slider(
    "records",
    "Records a point",
    low=100,
    high=5000,
    default=2000,
    step=100,
    help="More records give narrower confidence bands.",
)
VERDICT = Switch(
    "verdict",
    "Add the verdict (slower)",
    "A curve for the test that Analyze leads with: skewness and kurtosis, of the record and of "
    "its innovations, ranked among as many surrogates as a decision at α needs.",
)
SHAPIRO = Switch(
    "shapiro",
    "Add Shapiro-Wilk and Jarque-Bera",
    "Curves for the two best-known tests of normality. Both assume independent samples.",
)
PUBLISHED = Switch(
    "published",
    "Add tests that allow for color (slower)",
    "Curves for Lobato-Velasco, Epps and Psaradakis-Vávra, which allow for correlation in time.",
)
DEGREES = Slider(
    "df",
    "Student degrees of freedom",
    low=3,
    high=30,
    default=5,
    step=1,
    help="Fewer give heavier tails. Only Student uses it.",
)


def folded(label: str, controls: Sequence[Slider | Choice | Switch | SeedInput]) -> None:
    """Their values are the address's. They are drawn only while open, as each slows a redraw."""
    fold = st.expander(label, key="more_settings", on_change="rerun")
    if fold.open:
        with fold:
            for control in controls:
                control.draw()


def actions(
    controls: Sequence[address.Setting],
    presets: Mapping[str, Mapping[str, Any]],
    seed: SeedInput = SEED,
) -> None:
    """Presets, a new sample and a reset. A preset names only what differs from the defaults."""
    defaults = {control.key: control.default for control in controls}

    def apply_preset() -> None:
        preset = presets[st.session_state.preset]
        address.change(**{**defaults, seed.key: address.value(seed.key), **preset})

    def next_seed() -> None:
        address.change(**{seed.key: (address.value(seed.key) + 1) % SEEDS})

    def reset() -> None:
        address.change(**defaults)

    with st.container(horizontal=True, gap="xsmall", width="content"):
        if presets:
            help = "Settings that make a point."
            st.menu_button("Presets", list(presets), key="preset", on_click=apply_preset, help=help)
        st.button("New sample", on_click=next_seed, help="Draw new noise. Sliders keep the same.")
        st.button("Reset", on_click=reset, help="Back to the defaults.")
