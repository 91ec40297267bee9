"""How like their recording `records_like` are, and how true the false-alarm rate on its spectrum.

`python -m benchmarks.noise [SIGNALS]` also reads bearings.npz and series.npz from that folder.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, signal, stats

import mardia_core as mc
from mardia_core import RecordedProcess, records_like
from mardia_core.arrays import Floats
from mardia_core.experiments.long_records import length_in_theory
from mardia_core.experiments.scenarios import DETECTION_LENGTHS, length_needed, length_sweep
from mardia_core.experiments.tally import complete
from mardia_core.processes.noise import Process
from mardia_core.stats.unseen import unseen
from mardia_core.tables import plain_table

LAGS = 50
SERIES = {
    "seas": ("sea", "gullfaks"),
    "returns": (
        "sp500_returns",
        "bmw_returns",
        "nyse_returns",
        "ibm_returns",
        "mark_pound_returns",
    ),
}
MADE = 20  # records of each recording
JUDGED, JUDGED_IF_LONG, LONG = 1000, 260, 9000  # records of each kind, and samples
COLORS = ((0.5,), (0.8,), (0.9,), (0.95,), (0.9, -0.95))
RANGES = (
    (0, 200, 1),
    (0, 2000, 1),
    (0.9, 150, 1),
    (0.8, 1000, 1),
    (0.9, 2000, 1),
    (0.5, 2000, 3),
    (0.8, 2000, 8),
)
SIGNALS = (
    ("AR 0.8", 0, "laplace"),
    ("AR 0.8", -4, "laplace"),
    ("AR 0.8", -7, "laplace"),
    ("AR 0.8", -7.5, "student"),
    ("AR 0.8", -4, "uniform"),
    ("seismic", -10, "laplace"),
    ("seismic", -20, "laplace"),
)


def recordings() -> Iterator[tuple[str, list[Floats]]]:
    """By their kind, each shaped (n, p)."""
    yield "seismic noise", [mc.prepare(mc.load_example("earthquake"), stop=190).values]
    for folder in map(Path, sys.argv[1:]):
        bearings, series = np.load(folder / "bearings.npz"), np.load(folder / "series.npz")
        yield "bearings", [x.astype(float)[:, None] for x in bearings.values()]
        for kind, names in SERIES.items():
            yield kind, [series[name].astype(float)[:, None] for name in names]


def decibels_apart(x: Floats, made: Floats) -> float:
    """The RMS difference of Welch's spectra, in the channel where it is largest."""
    one, other = (signal.welch(y, nperseg=256, axis=0)[1][1:] for y in (x, made))
    return float(np.sqrt(np.mean((10 * np.log10(other / one)) ** 2, axis=0)).max())


def correlations(x: Floats) -> Floats:
    z = stats.zscore(x)
    return np.array([z[lag:].T @ z[: len(z) - lag] / len(z) for lag in range(LAGS + 1)])


def likeness(kind: str, real: list[Floats], law: str) -> list[str]:
    """The median and the worst of all the records, each compared alone with its recording."""
    kurtosis = partial(stats.kurtosis, fisher=False)
    found = [
        (
            decibels_apart(x, made),
            np.abs(correlations(made) - correlations(x)).max(),
            np.abs(kurtosis(made) / (kurtosis(x) if law == "same" else 3) - 1).max(),
        )
        for x in real
        for made in records_like(x, law=law, records=MADE, rng=0)
    ]
    figures = zip(np.median(found, axis=0), np.max(found, axis=0), strict=True)
    return [f"{len(real)} {kind}", law, *(f"{usual:.3f}, {worst:.3f}" for usual, worst in figures)]


def rejected(records: Iterable[Floats]) -> str:
    found = [mc.normality_test(x, rng=seed, draws=199).rejected for seed, x in enumerate(records)]
    return f"{np.mean(found):.1%} of {len(found)}"


def gaussian_records(real: list[Floats]) -> Iterator[Floats]:
    rng = np.random.default_rng(0)
    total = JUDGED_IF_LONG if len(real[0]) > LONG else JUDGED
    return (records_like(real[k % len(real)], rng=rng) for k in range(total))


def rate(process: Process, test: str, records: int, seed: int = 0) -> float:
    *_, rates = mc.simulate(process, tests=[test], records=records, rng=seed)
    return float(rates.rate[0, 0])


def stated_rates(ar: tuple[float, ...]) -> list[str]:
    truth = rate(mc.ARProcess(ar, 2000), "marginal_iid", 4000)
    each = enumerate(mc.ar_process(ar, 2000, records=30, rng=1))
    stated = np.array([rate(RecordedProcess(x), "marginal_iid", 500, seed) for seed, x in each])
    return [f"{ar}", f"{truth:.1%}", f"{(np.abs(stated - truth) <= 0.1).sum()} of {stated.size}"]


def seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def costs(channels: int) -> list[str]:
    x = mc.ar_process(0.8, 10**6 // channels, channels=channels, rng=0)
    verdict = seconds(partial(mc.normality_test, x, rng=0))
    made = (seconds(partial(records_like, x, law=law, rng=0)) for law in ("gaussian", "same"))
    return [f"{channels}", *(f"{one / verdict:.2f}" for one in made)]


def warned_of() -> str:
    records = np.exp(0.4 * mc.ar_process(0.9, 150, records=100, rng=3))
    passed = [one for x in records if (one := unseen(mc.normality_test(x, rng=0)))]
    weak = sum(one.weak for one in passed)
    return f"Of 100 short lognormal records, {len(passed)} pass, and {weak} of those are told weak."


def at_the_ends(ar: float, n: int, channels: int) -> list[str]:
    """How often the verdict finds a first channel that lies at each end of the stated range."""
    gaussian = mc.ar_process(ar, n, channels=channels, records=200, rng=2)
    stated = [one for x in gaussian[:21] if (one := unseen(mc.normality_test(x, rng=0)))]
    ends = [(one.skewness, one.kurtosis_low, one.kurtosis_high or np.inf) for one in stated]
    skewness, low, high = np.median(ends, axis=0)
    normal = stats.norm.ppf((np.arange(10_000) + 0.5) / 10_000)
    sigma = optimize.brentq(lambda s: stats.lognorm.stats(s, moments="s") - skewness, 1e-3, 2)
    z = gaussian[..., 0]

    def found(end: float, first: Floats) -> str:
        return f"{end:.2f}: {rejected(np.dstack([first, gaussian[..., 1:]]))}"

    light = heavy = "no end"
    if low > 1:
        gain = optimize.brentq(lambda g: stats.kurtosis(np.tanh(g * normal)) + 3 - low, 1e-3, 1e4)
        light = found(low, np.tanh(gain * z))
    if high < np.inf:
        heavy = found(high, stats.t(4 + 6 / (high - 3)).ppf(stats.norm.cdf(z)))
    return [f"{ar}", f"{n}", f"{channels}", found(skewness, np.exp(sigma * z)), light, heavy]


def at_the_length(name: str, x: Floats, snr: float, law: str) -> list[str]:
    """At the length that Detection names. The check has a signal and a loop of its own."""
    process = RecordedProcess(x, snr_db=snr, innovations=law)
    curve = complete(length_sweep(process, DETECTION_LENGTHS, tests=("joint",), records=500))
    n, source = length_needed(curve.rates, "joint"), "curve"
    if n == np.inf:
        n, source = length_in_theory(process, (2, 2), 0.05), "formula"
    rng, size, found = np.random.default_rng(0), round(n), []
    shocks = {"laplace": stats.laplace, "student": stats.t(5), "uniform": stats.uniform(-1, 2)}[law]
    for noise in records_like(x, n=200 * size, rng=1).reshape(200, size):
        hidden = signal.lfilter([1], [1, -0.8, 0.5], shocks.rvs(size=size + 100, random_state=rng))[
            100:
        ]
        y = noise + 10 ** (snr / 20) * x.std() * hidden / hidden.std()
        found.append(mc.kurtosis_test(y[: size // 2 * 2].reshape(-1, 2)).pvalue <= 0.05)
    return [name, f"{snr}", law, f"{size:,}", source, f"{np.mean(found):.0%}"]


def table(columns: list[str], rows: Iterable[list[str]]) -> None:
    print(plain_table(columns, list(rows)), end="\n\n", flush=True)


def main() -> None:
    real = dict(recordings())
    table(
        ["Recordings", "Law", "dB", "Correlation", "Kurtosis"],
        (likeness(*kind, law) for kind in real.items() for law in ("gaussian", "same")),
    )
    table(
        ["AR", "The iid test's false alarms", "Within 10 points"],
        map(stated_rates, COLORS),
    )
    table(["Channels", "Gaussian / verdict", "Same / verdict"], map(costs, (1, 8, 64)))
    print(warned_of())
    table(
        ["AR", "N", "Channels", "Skewed", "Light tails", "Heavy tails"],
        (at_the_ends(*case) for case in RANGES),
    )
    noises = {"seismic": real["seismic noise"][0][:, 0], "AR 0.8": mc.ar_process(0.8, 5000, rng=0)}
    table(
        ["Noise", "SNR", "Signal", "Length", "From the", "Found"],
        (at_the_length(name, noises[name], snr, law) for name, snr, law in SIGNALS),
    )
    table(
        ["Recordings", "The verdict rejects"],
        ([kind, rejected(gaussian_records(some))] for kind, some in real.items()),
    )


if __name__ == "__main__":
    main()
