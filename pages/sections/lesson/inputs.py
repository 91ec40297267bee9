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
    low=0.0,
    high=0.98,
    default=0.8,
    step=0.01,
    help="Zero is white noise. Near 1, each sample is almost a copy of the last.",
)
DRAWN = Slider(
    "drawn",
    "Records drawn",
    low=1,
    high=RECORDS,
    default=1,
    step=1,
    help="The buttons move this too.",
)
THETA = Slider(
    "dependence",
    "Dependence θ",
    low=0.0,
    high=10.0,
    default=2.0,
    step=0.1,
    help="Zero is independence.",
    format="%.1f",
)
WAY_BACK = Switch(
    "back",
    "Find the copula from the sample",
    "Analyze gets the sample alone, and names its family and θ.",
)
SNR = Slider(
    "ratio",
    "Signal-to-noise ratio (dB)",
    low=-15,
    high=10,
    default=0,
    step=1,
    help="At 0 dB the signal is as strong as the noise.",
)
FAULT = Choice(
    "fault",
    "Put into the noise",
    [fault.capitalize() for fault in FAULTS],
    "Spikes",
    "Four things that happen to real recordings. The third makes the swings larger for a while.",
)
AMOUNT = Slider(
    "amount",
    "How much",
    low=0,
    high=100,
    default=70,
    step=5,
    help="At zero the noise is left as it is.",
    format="%d%%",
)
ANGLE = Slider(
    "angle",
    "Direction (degrees)",
    low=0,
    high=180,
    default=120,
    step=5,
    help="The line that the cloud is projected onto.",
)
CHANNELS = Slider(
    "channels",
    "Channels",
    low=2,
    high=MOST_SOURCE_CHANNELS,
    default=2,
    step=1,
    help="Each channel after the second holds only noise.",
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
    low=0,
    high=SHOWN_SECONDS - WINDOW_SECONDS,
    default=0,
    step=10,
    help=f"The window is {WINDOW_SECONDS} s long.",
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
