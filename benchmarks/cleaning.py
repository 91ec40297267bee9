"""False alarms on Gaussian noise that was rounded, filtered or cleaned."""

from collections.abc import Callable
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import signal

import mardia_core as mc
from benchmarks.null_models import MODELS
from benchmarks.tables import generators, print_table, quick_rejection
from mardia_core.arrays import Floats

Rng = np.random.Generator
_LOW_PASS = signal.butter(8, 0.1, output="sos")


def smooth(rng: Rng, n: int, p: int = 1) -> Floats:
    x = signal.sosfilt(_LOW_PASS, rng.normal(size=(p, n + 500)))[:, 500:].T
    return np.asarray(x / x.std())


def digits(x: Floats, count: int) -> Floats:
    step = 10.0 ** (np.floor(np.log10(np.abs(x) + 1e-30)) + 1 - count)
    return np.asarray(np.round(x / step) * step)


def recording(x: Floats, rate: float | None = None) -> mc.Recording:
    columns = x.reshape(len(x), -1).T
    return mc.Recording(tuple(mc.Channel(f"ch{i}", c, rate) for i, c in enumerate(columns)))


def _gain(rng: Rng) -> float:
    return float(10 ** rng.uniform(-3, 3))


def _counts(rng: Rng, x: Floats) -> Floats:
    """From 5 to 5000 steps a standard deviation, with any gain and offset."""
    return (np.round(x * 5 * 10 ** rng.uniform(0, 3)) + rng.uniform(4e4, 1e5)) * _gain(rng)


def _returns(rng: Rng, x: Floats) -> mc.Prepared:
    prices = 10 ** rng.uniform(0.5, 3.5) * np.exp(0.05 * x)
    return mc.prepare(recording(prices.round(2)), transform="log-returns")


def _then(**options: Any) -> Callable[[Rng, Floats], mc.Prepared]:
    return lambda g, x: mc.prepare(recording(_counts(g, x)), **options)


ROUNDINGS: dict[str, Callable[[Rng, Floats], Any]] = {
    "16-bit WAV": lambda g, x: np.round(x * 4000) / 32768,
    "Counts, with any gain and offset": _counts,
    "Six digits": lambda g, x: digits(x * _gain(g), 6),
    "Two to five digits": lambda g, x: digits(x * _gain(g), int(g.integers(2, 6))),
    "32-bit floats, with an offset": lambda g, x: (x + g.uniform(0, 1000)).astype(np.float32),
    "Counts, detrended": _then(transform="detrend"),
    "Counts, differenced": _then(transform="difference"),
    "Prices in cents, as log-returns": _returns,
    "Counts, decimated by 2": _then(decimate=2),
}


def _hum(rng: Rng, x: Floats) -> Floats:
    """At a fifth of the rate, wandering by 0.02%, and 20 times as large as the noise."""
    time = np.arange(len(x))[:, None]
    turns = (
        0.2 * time + 0.02 * np.sin(time / 500 + rng.uniform(0, 7)) + rng.uniform(size=x.shape[1])
    )
    return np.asarray(x + 20 * x.std() * np.sin(2 * np.pi * turns))


def _clicks(rng: Rng, x: Floats) -> Floats:
    """Bursts at 0.3 of the rate."""
    hits = (rng.uniform(size=x.shape) < 0.002) * 20 * x.std()
    burst = signal.windows.gaussian(81, 8) * np.cos(2 * np.pi * 0.3 * np.arange(81))
    return np.asarray(x + signal.convolve(hits, burst[:, None], "same"))


def _spikes(rng: Rng, x: Floats) -> Floats:
    x[rng.integers(30, len(x) - 30, 4), 0] += 15 * x.std()
    return x


def _as_it_is(rng: Rng, x: Floats) -> Floats:
    return x


def _stretches(n: int) -> list[tuple[float, float]]:
    return [(0.1 * n, 0.1 * n + 1), (0.3 * n, 0.3 * n + 20), (0.5 * n, 0.7 * n)]


REMEDIES: dict[str, tuple[Callable[[Rng, Floats], Floats], dict[str, Any]]] = {
    "Band-pass, 0.02 to 0.08": (_as_it_is, {"band": (0.02, 0.08)}),
    "Narrow band, 0.1 to 0.11": (_as_it_is, {"band": (0.1, 0.11)}),
    "High-pass, 0.02": (_as_it_is, {"band": (0.02, None)}),
    "Low-pass, 0.1, with clicks above it": (_clicks, {"band": (None, 0.1)}),
    "Notch, with wandering hum": (_hum, {"notch": [0.2]}),
    "Notch, with no hum": (_as_it_is, {"notch": [0.05, 0.2]}),
    "Three stretches left out": (_as_it_is, {"exclude": _stretches(4000)}),
    "The same, and a band": (_as_it_is, {"exclude": _stretches(4000), "band": (0.04, 0.2)}),
    "Outliers dropped, with none there": (_as_it_is, {"drop_outliers": True}),
    "Four spikes dropped": (_spikes, {"drop_outliers": True}),
    "Four spikes dropped, then decimated": (_spikes, {"drop_outliers": True, "decimate": 2}),
    "A wide band, 0.004 to 0.16": (_as_it_is, {"band": (0.004, 0.16)}),
}


def _missing_at_random(rng: Rng, x: Floats) -> Floats:
    return np.where(rng.uniform(size=(len(x), 1)) < 0.05, np.nan, x)


def _weekends(rng: Rng, x: Floats) -> Floats:
    """Of hourly rows."""
    return np.where(np.arange(len(x))[:, None] % 168 >= 120, np.nan, x)


def _daily_weekends(rng: Rng, x: Floats) -> Floats:
    return np.where(np.arange(len(x))[:, None] % 7 >= 5, np.nan, x)


_ACROSS = {"skip_gaps": True}
GAPS: dict[str, tuple[Callable[[Rng, Floats], Floats], dict[str, Any]]] = {
    "5% of the rows missing at random": (_missing_at_random, _ACROSS),
    "The same, interpolated": (_missing_at_random, {"interpolate": 9}),
    "The same, with a band": (_missing_at_random, _ACROSS | {"band": (0.02, 0.2)}),
    "The same, decimated by 2": (_missing_at_random, _ACROSS | {"decimate": 2}),
    "48 rows missing in every 168": (_weekends, _ACROSS),
    "The same, as differences": (_weekends, _ACROSS | {"transform": "difference"}),
    "The same gaps, with a band": (_weekends, _ACROSS | {"band": (0.02, 0.2)}),
    "2 rows missing in every 7": (_daily_weekends, _ACROSS),
}


def reopened(data: mc.Prepared, suffix: str) -> mc.Recording:
    with TemporaryDirectory() as folder:
        mc.write_recording(data, path := f"{folder}/cleaned.{suffix}")
        return mc.read_recording(path)


def any_color(rng: Rng, n: int) -> Floats:
    """One of the false-alarm table's processes, in one to three channels."""
    return list(MODELS.values())[rng.integers(len(MODELS))](rng, n, int(rng.integers(1, 4)))


def rounding(records: int) -> None:
    def rate(name: str, n: int) -> str:
        made = ((ROUNDINGS[name](g, smooth(g, n)), g) for g in generators(f"{name} {n}", records))
        return f"{100 * np.mean([quick_rejection(*record) for record in made]):.1f}"

    def flags(name: str, flagged: Callable[[Rng], Any]) -> list[str]:
        share = np.mean([flagged(g).flagged.any() for g in generators(name, records // 5)])
        return [f"{name}, any flag, of {records // 5} records", "", f"{100 * share:.1f}"]

    print_table(
        "False alarms on rounded low-passed noise, % at α = 5%",
        ["Saved as", "N = 2000", "N = 20,000"],
        [
            *([name, rate(name, 2000), rate(name, 20_000)] for name in ROUNDINGS),
            flags("`scan`, counts", lambda g: mc.scan(_counts(g, smooth(g, 20_000)), 4000, rng=g)),
            flags(
                "`channel_map`, six digits",
                lambda g: mc.channel_map(digits(smooth(g, 20_000, 2), 6), rng=g),
            ),
        ],
    )


def _false_alarms(title: str, cases: dict[str, Any], records: int) -> None:
    def row(name: str) -> list[str]:
        spoil, options = cases[name]
        rejected = [
            quick_rejection(mc.prepare(spoil(g, any_color(g, 4000)), **options), g)
            for g in generators(name, records)
        ]
        return [name, f"{100 * np.mean(rejected):.1f}"]

    print_table(f"{title}, % at α = 5%, N = 4000", ["Case", "False alarms"], map(row, cases))


def remedies(records: int) -> None:
    _false_alarms("False alarms after a remedy", REMEDIES, records // 2)


def gaps(records: int) -> None:
    _false_alarms("False alarms across gaps", GAPS, records // 2)


def saving(records: int) -> None:
    def rejected(suffix: str, rng: Rng) -> bool:
        data = mc.prepare(any_color(rng, 6000), sample_rate=250, band=(1, 40))
        return quick_rejection(mc.prepare(reopened(data, suffix)), rng)

    def row(suffix: str) -> list[str]:
        share = np.mean([rejected(suffix, g) for g in generators(suffix, records // 2)])
        return [suffix, f"{100 * share:.1f}"]

    title = "False alarms on noise that was filtered, saved and reopened, % at α = 5%"
    print_table(title, ["Format", "False alarms"], map(row, ("csv", "wav", "edf", "mseed")))
