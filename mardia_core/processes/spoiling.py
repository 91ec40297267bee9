"""Gaussian noise with one fault put in, as recordings get them, or with a hidden source."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.processes.autoregressive import ar_process

RATE = 500.0
SOURCE_ANGLE = 30  # degrees from the first channel toward the second
_SAMPLES = 3000
_SOURCE_RMS = 0.5  # of the noise's; a source as strong as the noise shows along most lines


def spoiled_noise(fault: str, amount: float, seed: int) -> Floats:
    """`amount` runs from 0, which leaves the noise as it is, to 1."""
    x, seconds = ar_process(0.7, _SAMPLES, rng=seed), np.arange(_SAMPLES) / RATE
    if fault == "spikes":
        x[[700, 1650, 2400]] += 10 * amount * np.array([1, -0.8, 0.9])
    elif fault == "hum":  # with the overtones that a rectifier adds
        turns = 2 * np.pi * 50 * seconds
        x += 3 * amount * (np.cos(turns) + 0.6 * np.cos(2 * turns) + 0.3 * np.cos(3 * turns))
    elif fault == "changing level":
        x *= 1 + 3 * amount * np.exp(-(((seconds - 3.8) / 0.6) ** 4))
    elif amount > 0:
        rail = 3.2 - 2.2 * amount
        x = x.clip(-rail, rail)
    return x


def hidden_source(seed: int, channels: int = 2) -> Floats:
    """A weak uniform source in the first two channels, and Gaussian noise in all other directions.

    Shaped (samples, channels). More channels leave the first ones as they are.
    """
    source = _SOURCE_RMS * ar_process(0, _SAMPLES, innovations="uniform", rng=seed)
    x = ar_process(0, _SAMPLES, channels=channels, rng=seed)
    along, across = direction(SOURCE_ANGLE), direction(SOURCE_ANGLE + 90)
    x[:, :2] = np.outer(source, along) + np.outer(x[:, 1], across)
    return x


def direction(degrees: float) -> Floats:
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
