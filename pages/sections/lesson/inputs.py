"""The lesson's controls, and the places on the page that a step fills."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from mardia_core.experiments.typical import median_seed
from pages.widgets.controls import SEEDS, Choice, SeedInput, Slider, Switch
from pages.widgets.display import Place
from pages.widgets.frame import TITLES, link

RECORDS = 1000
WINDOW_SECONDS = 50
SHOWN_SECONDS = 500

SEED = SeedInput("sample")
LAW = Choice(
    "law",
    "Distribution",
    ("Uniform", "Gaussian", "Laplace", "Student"),
    "Gaussian",
    "From the lightest tails to the heaviest.",
)
COLOR = Slider(
    "color",
    "AR coefficient",
    0.0,
    0.98,
    0.8,
    0.01,
    "Zero is white noise. Near 1, each sample is almost a copy of the last.",
)
DRAWN = Slider("drawn", "Records drawn", 1, RECORDS, 1, 1, "The buttons move this too.")
THETA = Slider("dependence", "Dependence θ", 0.0, 10.0, 2.0, 0.1, "Zero is independence.", "%.1f")
WAY_BACK = Switch(
    "back",
    "Find the copula from the sample",
    "Analyze gets the sample alone, and names its family and θ.",
)
SNR = Slider(
    "ratio",
    "Signal-to-noise ratio (dB)",
    -15,
    10,
    0,
    1,
    "At 0 dB the signal is as strong as the noise.",
)
FAULT = Choice(
    "fault",
    "Put into the noise",
    ("Spikes", "Hum", "Changing level", "Clipping"),
    "Spikes",
    "Four things that happen to real recordings.",
)
AMOUNT = Slider("amount", "How much", 0, 100, 70, 5, "At zero the noise is left as it is.", "%d%%")
ANGLE = Slider(
    "angle", "Direction (degrees)", 0, 180, 120, 5, "The line that the cloud is seen along."
)
SCALE = Choice(
    "scale",
    "Test",
    ("The rate", "Its square root", "Its logarithm"),
    "The rate",
    "A transform changes the scale, and keeps every sample.",
)
ONSET = Slider(
    "onset",
    "Start of the window (s)",
    0,
    SHOWN_SECONDS - WINDOW_SECONDS,
    0,
    10,
    f"The window is {WINDOW_SECONDS} s long.",
)
CONTROLS = (LAW, COLOR, DRAWN, THETA, WAY_BACK, SNR, ANGLE, FAULT, SCALE, AMOUNT, ONSET, SEED)


def illustrating(seed: int, pvalue: Callable[[int], float]) -> int:
    """The seed to draw from: the default shows a typical sample, and any other shows its own."""
    return _typical(pvalue) if seed == SEED.default else seed


@cache
def _typical(pvalue: Callable[[int], float]) -> int:
    return median_seed(pvalue, first=SEEDS)  # so that New sample never repeats it


class Places(NamedTuple):
    inputs: Place
    picture: Place
    sentence: Place
    link: Place
    more: Place

    def offer(self, page: str, **settings: float | str) -> None:
        """A link that opens the step on its full page."""
        with self.link:
            link(page, f"Open this in {TITLES[page]}", **settings)
