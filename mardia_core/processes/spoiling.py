"""Gaussian noise with one fault put in, as recordings get them."""

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.processes.autoregressive import ar_process

RATE = 500.0
_SAMPLES = 3000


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
        x = x.clip(-(rail := 3.2 - 2.2 * amount), rail)
    return x


def hidden_source(seed: int) -> Floats:
    """Two channels that mix a uniform source, at 30 degrees, with Gaussian noise across it."""
    source = ar_process(0, _SAMPLES, innovations="uniform", rng=seed)
    noise = ar_process(0, _SAMPLES, channels=2, rng=seed)[:, 1]
    return np.outer(source, direction(30)) + np.outer(noise, direction(120))


def direction(degrees: float) -> Floats:
    return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
