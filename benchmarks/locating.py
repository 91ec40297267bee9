"""False alarms and power of `find_events` and `scan_bands`, each beside a baseline."""

from collections.abc import Callable

import numpy as np
from scipy import signal

import mardia_core as mc
from benchmarks.cleaning import smooth
from benchmarks.null_models import MODELS, Model
from benchmarks.tables import generators, print_table, quick_rejection
from mardia_core.arrays import Floats

Rng = np.random.Generator
SHAPES = [(200, 1), (1000, 8), (6000, 3)]


def _hummed(rng: Rng, n: int, p: int) -> Floats:
    turns = rng.uniform(0.05, 0.24) * np.arange(n)[:, None] + rng.uniform(size=p)
    hum = 30 * np.sin(2 * np.pi * turns) + 3 * np.sin(4 * np.pi * turns)
    return np.asarray(MODELS["AR 0.8"](rng, n, p) + hum)


BACKGROUNDS: dict[str, Model] = {
    **MODELS,
    "smooth and rounded": lambda g, n, p: np.round(300 * smooth(g, n, p)),
    "AR 0.8 with hum": _hummed,
}


def sta_lta(x: Floats) -> Floats:
    """The mean energy of the last 50 samples over that of the last 1000, after a high-pass."""
    steady = signal.sosfilt(signal.butter(4, 0.04, "high", output="sos"), x - x[0], axis=0)
    total = np.cumsum(np.sum(steady**2, axis=1))
    ratio = 20 * (total[1000:] - total[950:-50]) / (total[1000:] - total[:-1000])
    return np.append(np.zeros(1000), ratio)


def tremor(rng: Rng, size: float) -> tuple[Floats, int]:
    """A decaying burst of white noise, of `size` times the innovations, in AR 0.95."""
    x, onset = MODELS["AR 0.95"](rng, 6000, 3), int(rng.integers(1500, 4000))
    fading = np.exp(-np.arange(6000 - onset) / 300)[:, None]
    x[onset:] += size * fading * rng.normal(size=(6000 - onset, 3))
    return x, onset


def ringing(rng: Rng, size: float) -> tuple[Floats, float]:
    """Ten knocks at random times, each ringing at one frequency for some 100 samples."""
    frequency, hits, lags = rng.uniform(0.1, 0.4), np.zeros(20_000), np.arange(600)
    hits[rng.integers(0, 19_000, 10)] = size
    ring = np.exp(-lags / 100) * np.sin(2 * np.pi * frequency * lags)
    return MODELS["AR 0.8"](rng, hits.size, 1) + np.convolve(hits, ring)[
        : hits.size, None
    ], frequency


def _any_flag(title: str, records: int, flagged: Callable[[Floats, Rng], bool]) -> None:
    def cell(name: str, n: int, p: int) -> str:
        made = generators(f"{title} {name} {n} {p}", records)
        return f"{100 * np.mean([flagged(BACKGROUNDS[name](g, n + 24, p), g) for g in made]):.1f}"

    print_table(
        f"Gaussian records with any {title}, % of {records} at α = 5%",
        ["Gaussian process", *(f"N = {n + 24}, p = {p}" for n, p in SHAPES)],
        ([name, *(cell(name, n, p) for n, p in SHAPES)] for name in BACKGROUNDS),
    )


def events(records: int) -> None:
    # STA/LTA triggers where it too would raise 5% false alarms.
    quiet = [sta_lta(tremor(g, 0)[0]).max() for g in generators("trigger", 400)]
    trigger = np.quantile(quiet, 0.95)

    def row(size: float) -> list[str]:
        hits = []
        for g in generators(f"tremor {size}", records // 10):
            x, onset = tremor(g, size)
            found, ratio = mc.find_events(x, rng=g), sta_lta(x)
            ours = found.onset[found.strength.argmax()] if found.onset.size else 0
            errors = np.abs(np.array([ours, np.argmax(ratio > trigger)]) - onset)
            hits.append([*(errors <= 200), *(errors <= 20)])
        return [f"{size:g}", *(f"{100 * rate:.0f}" for rate in np.mean(hits, axis=0))]

    _any_flag("event", records // 5, lambda x, g: mc.find_events(x, rng=g).onset.size > 0)
    print_table(
        f"A tremor's onset, % of {records // 10}",
        ["Size", "Within 200 samples", "STA/LTA", "Within 20", "STA/LTA"],
        map(row, (0.75, 1.5, 3)),
    )


def bands(records: int) -> None:
    def row(size: float) -> list[str]:
        hits = []
        for g in generators(f"ringing {size}", records // 10):
            x, frequency = ringing(g, size)
            found = mc.scan_bands(x, rng=g)
            low, high = (
                (0, 0) if found.best is None else (found.low[found.best], found.high[found.best])
            )
            hits.append([low <= frequency <= high < low + 0.07, quick_rejection(x, g)])
        return [f"{size:g}", *(f"{100 * rate:.0f}" for rate in np.mean(hits, axis=0))]

    _any_flag(
        "flagged band", records // 5, lambda x, g: bool(mc.scan_bands(x, rng=g).flagged.any())
    )
    print_table(
        f"Faint ringing, % of {records // 10}",
        ["Size", "The best band is narrow and holds it", "The verdict rejects"],
        map(row, (1, 1.2, 1.6)),
    )
