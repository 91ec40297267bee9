"""The lesson's controls."""

from mardia_core.processes.spoiling import FAULTS, MOST_SOURCE_CHANNELS
from pages.widgets.controls import Choice, SeedInput, Slider, Switch

RECORDS = 1000
WINDOW_SECONDS = 50
SHOWN_SECONDS = 500

SEED = SeedInput("sample")
LAW = Choice(
    "law",
    "Distribution",
    ("Uniform", "Gaussian", "Laplace", "Student"),
    "Gaussian",
    "All four have the same mean and variance. Student's law has 3 degrees of freedom.",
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
    [fault.capitalize() for fault in FAULTS],
    "Spikes",
    "Four things that happen to real recordings. The third makes the swings larger for a while.",
)
AMOUNT = Slider("amount", "How much", 0, 100, 70, 5, "At zero the noise is left as it is.", "%d%%")
ANGLE = Slider(
    "angle", "Direction (degrees)", 0, 180, 120, 5, "The line that the cloud is projected onto."
)
CHANNELS = Slider(
    "channels",
    "Channels",
    2,
    MOST_SOURCE_CHANNELS,
    2,
    1,
    "Each channel after the second holds only noise.",
)
SCALE = Choice(
    "scale",
    "Scale",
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
CONTROLS = (
    LAW,
    COLOR,
    DRAWN,
    THETA,
    WAY_BACK,
    SNR,
    ANGLE,
    CHANNELS,
    FAULT,
    SCALE,
    AMOUNT,
    ONSET,
    SEED,
)
# Off whenever a step opens, so that the class can guess first.
REVEAL = Switch("reveal", "Show the answer", "Guess first.")
