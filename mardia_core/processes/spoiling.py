"""Gaussian noise with one fault put in, as recordings get them, or with a hidden source."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.processes.autoregressive import ARProcess
from mardia_core.processes.noise import Noise

RATE = 500.0
FAULTS = ("spikes", "hum", "changing level", "clipping")
SOURCE_ANGLE = 30  # degrees from the first channel toward the second
MOST_SOURCE_CHANNELS = 24  # with many more, the search begins to miss in a record this short
_SAMPLES = 3000
_SOURCE_RMS = 0.5  # of the noise's; a source as strong as the noise shows along most lines


@dataclass(frozen=True)
class SpoiledNoise:
    """One of the `FAULTS`. `amount` runs from 0, which leaves the noise as it is, to 1."""

    fault: str
    amount: float
    n = _SAMPLES
    channels = 1

    def generate(self, noise: Noise) -> Floats:
        x, seconds = ARProcess(0.7, self.n).generate(noise).copy(), np.arange(self.n) / RATE
        if self.fault == "spikes":
            x[..., [700, 1650, 2400]] += 10 * self.amount * np.array([1, -0.8, 0.9])
        elif self.fault == "hum":  # with the overtones that a rectifier adds
            turns = 2 * np.pi * 50 * seconds
            hum = np.cos(turns) + 0.6 * np.cos(2 * turns) + 0.3 * np.cos(3 * turns)
            x += 3 * self.amount * hum
        elif self.fault == "changing level":
            x *= 1 + 3 * self.amount * np.exp(-(((seconds - 3.8) / 0.6) ** 4))
        elif self.amount > 0:
            rail = 3.2 - 2.2 * self.amount
            x = x.clip(-rail, rail)
        return x


@dataclass(frozen=True)
class HiddenSource:
    """A weak uniform source in the first two channels, and Gaussian noise in all other directions.

    More channels leave the first ones as they are.
    """

    channels: int = 2
    n = _SAMPLES

    def generate(self, noise: Noise) -> Floats:
        source = _SOURCE_RMS * ARProcess(0, self.n, innovations="uniform").generate(noise)
        x = ARProcess(0, self.n, self.channels).generate(noise).copy()
        along, across = direction(SOURCE_ANGLE), direction(SOURCE_ANGLE + 90)
        x[:, :2] = along[:, None] * source + across[:, None] * x[:, 1:2]
        return x


def direction(degrees: float) -> Floats:
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
