"""How like their recording `records_like` are, and how true the false-alarm rate on its spectrum.

`python -m benchmarks.noise [SIGNALS]` also reads bearings.npz and series.npz from that folder.
"""

import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, signal, stats

import mardia_core as mc
from mardia_core import RecordedProcess, records_like
from mardia_core.arrays import Floats
from mardia_core.processes.noise import Process
from mardia_core.stats.unseen import unseen
from mardia_core.text import plain_table

LAGS = 50
SERIES = ("sea", "gullfaks", "sp500_returns", "bmw_returns", "nyse_returns")


def recordings() -> Iterator[tuple[str, Floats]]:
    yield "seismic noise", mc.prepare(mc.load_example("earthquake"), stop=190).values
    for folder in map(Path, sys.argv[1:]):
        bearings, series = np.load(folder / "bearings.npz"), np.load(folder / "series.npz")
        named = {name: bearings[name] for name in bearings.files[::9]}
        for name, x in (named | {name: series[name] for name in SERIES}).items():
            yield name, x.astype(float).reshape(len(x), -1)


def decibels_apart(x: Floats, made: Floats) -> float:
    """The RMS difference of Welch's spectra, in the channel where it is largest."""
    one, other = (signal.welch(y, nperseg=256, axis=0)[1][1:] for y in (x, made))
    return float(np.sqrt(np.mean((10 * np.log10(other / one)) ** 2, axis=0)).max())


def correlations(x: Floats) -> Floats:
    z = stats.zscore(x)
    return np.array([z[lag:].T @ z[: len(z) - lag] / len(z) for lag in range(LAGS + 1)])


def likeness(name: str, x: Floats, law: str, times: int) -> list[str]:
    """Each figure is the median of five records."""
    kurtosis = partial(stats.kurtosis, fisher=False)
    found = [
        (
            decibels_apart(x, made),
            np.abs(correlations(made) - correlations(x)).max(),
            np.abs(kurtosis(made) / (kurtosis(x) if law == "same" else 3) - 1).max(),
        )
        for made in records_like(x, n=times * len(x), law=law, records=5, rng=0)
    ]
    decibels, correlation, tails = np.median(found, axis=0)
    return [name, law, f"{times}", f"{decibels:.2f}", f"{correlation:.3f}", f"{tails:.1%}"]


def rate(process: Process, test: str, records: int, seed: int = 0) -> float:
    *_, rates = mc.simulate(process, tests=[test], records=records, rng=seed)
    return float(rates.rate[0, 0])


def stated_rates(ar: float | tuple[float, ...]) -> list[str]:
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


def at_the_edge(ar: float, n: int) -> list[str]:
    """How often the verdict finds a skewness or a kurtosis as large as it says could hide."""
    gaussian = mc.ar_process(ar, n, records=100, rng=2)
    stated = [one for x in gaussian[:20] if (one := unseen(mc.normality_test(x, rng=0)))]
    skewness, kurtosis = np.median([(one.skewness, one.kurtosis_high) for one in stated], axis=0)
    sigma = optimize.brentq(lambda s: stats.lognorm.stats(s, moments="s") - skewness, 1e-3, 2)
    student = stats.t(4 + 6 / (kurtosis - 3))
    found = (
        np.mean([mc.normality_test(x, rng=seed, draws=199).rejected for seed, x in enumerate(bent)])
        for bent in (np.exp(sigma * gaussian), student.ppf(stats.norm.cdf(gaussian)))
    )
    return [f"{ar}", f"{n}", f"{skewness:.2f}", f"{kurtosis:.2f}", *map("{:.0%}".format, found)]


def warned_of() -> str:
    records = np.exp(0.4 * mc.ar_process(0.9, 150, records=100, rng=3))
    passed = [one for x in records if (one := unseen(mc.normality_test(x, rng=0)))]
    weak = sum(one.weak for one in passed)
    return f"Of 100 short lognormal records, {len(passed)} pass, and {weak} of those are told weak."


def main() -> None:
    real = dict(recordings())
    cases = [(law, times) for law in ("gaussian", "same") for times in (1, 4)]
    rows = [likeness(name, x, *case) for name, x in real.items() for case in cases]
    print(plain_table(["Recording", "Law", "Lengths", "dB", "Correlation", "Kurtosis"], rows))
    rows = [stated_rates(ar) for ar in (0.5, 0.8, 0.9, 0.95, (0.9, -0.95))]
    print(plain_table(["AR", "The iid test's false alarms", "Within 10 points"], rows), flush=True)
    print(plain_table(["Channels", "Gaussian / verdict", "Same / verdict"], [costs(1), costs(8)]))
    rows = [at_the_edge(*case) for case in ((0, 1000), (0.9, 150), (0.9, 2000))]
    print(plain_table(["AR", "N", "Skewness", "Kurtosis", "Skewed found", "Heavy found"], rows))
    print(warned_of(), flush=True)
    rows = [
        [name, f"{rate(RecordedProcess(x, min(len(x), 4000)), 'verdict', 400, seed):.1%}"]
        for seed, (name, x) in enumerate(real.items())
    ]
    print(plain_table(["Recording", "The verdict rejects, of 400"], rows))


if __name__ == "__main__":
    main()
