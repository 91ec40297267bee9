"""A simulated run to failure, for those who have no folder at hand."""

import io
import wave
from functools import cache

import numpy as np

DESCRIPTION = (
    "This example is simulated: 60 snapshots of a machine. It is knocked once, in the 26th, and "
    "a bearing begins to wear in the 41st."
)
_RATE, _SAMPLES = 25_600, 2560


@cache
def simulated_run() -> list[tuple[str, bytes]]:
    rng, ticks = np.random.default_rng(0), np.arange(60)
    ring = np.exp(-ticks / 10) * np.sin(2 * np.pi * 4000 * ticks / _RATE)
    files = []
    for number in range(1, 61):
        impacts = np.zeros(_SAMPLES)
        impacts[rng.integers(150) :: 150] = 3 * max(number - 40, 0) ** 0.7
        if number == 26:
            impacts[1000] += 25
        noise = np.convolve(rng.normal(size=_SAMPLES), [0.8, 0.5, 0.3], "same")
        signal = rng.lognormal(0, 0.04) * noise + np.convolve(impacts, ring, "same")
        with wave.open(content := io.BytesIO(), "wb") as file:
            file.setparams((1, 2, _RATE, 0, "NONE", ""))
            file.writeframes((800 * signal).round().astype("<i2").tobytes())
        files.append((f"snapshot{number}.wav", content.getvalue()))
    return files
