"""The speed of the library, beside the FFTs or random numbers that it can't do without."""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import soundfile
from scipy import fft

import mardia_core as mc
from benchmarks.cleaning import recording
from benchmarks.sources import mixed
from benchmarks.timing import Row, Work, best_times, peak_megabytes
from mardia_core.arrays import Floats
from mardia_core.channels.ranking import rank_channels
from mardia_core.experiments import paper
from mardia_core.experiments.tally import Tally, complete
from mardia_core.recordings.examples import EXAMPLES
from mardia_core.tails.profile import tails_of


def bare_ffts(n: int, p: int) -> Work:
    """p forward and p(p + 1)/2 inverse real FFTs of length 2N, on one thread."""
    series = np.random.default_rng(0).normal(size=2 * n)

    def work() -> None:
        for _ in range(p):
            spectrum = fft.rfft(series)
        for _ in range(p * (p + 1) // 2):
            fft.irfft(spectrum)

    return work


def normal_variates(count: int) -> Work:
    return lambda: np.random.default_rng(0).standard_normal(count)


def closed_form() -> Iterator[Row]:
    for p, n, target in ((2, 10**5, "≤ 1.5×"), (32, 10**4, "≤ 4×")):
        times, peaks = [], []
        for size in (n, 10 * n):
            test = partial(mc.kurtosis_test, mc.ar_process(0.8, size, channels=p, rng=0))
            ours, bare = best_times(test, bare_ffts(size, p), repeats=15 if size == n else 4)
            wanted = target if p == 2 or size == n else ""
            yield Row(
                f"`kurtosis_test`, p = {p}, N = {size:,}", ours, "its bare FFTs", bare, wanted
            )
            times.append(ours)
            peaks.append(peak_megabytes(test))
        growth = f"≤ {10 * np.log(10 * n) / np.log(n):.1f}×"
        yield Row(f"Time at ten times N, p = {p}", times[1], "at N", times[0], growth)
        yield Row(f"Memory at ten times N, p = {p}", peaks[1], "at N", peaks[0], growth, "MB")


def experiments() -> Iterator[Row]:
    both = paper.table_experiment(seed=0)
    printed = replace(both, variants=both.variants[:3])
    one, two, noise = best_times(
        partial(complete, printed), partial(complete, both), normal_variates(12_000_000)
    )
    yield Row("Table 1, as printed", one, "its 12 million normal variates", noise, "≤ 10×")
    yield Row("Table 1, under both constructions", two, "the same", noise, "")
    detection = paper.detection_experiment(seed=0)
    whole, first, noise = best_times(
        partial(complete, detection),
        partial(Tally.empty(detection).advanced, 2),
        normal_variates(10_000_000),
        repeats=2,
    )
    baseline = "10 million normal variates"
    yield Row("The detection figure, 300 × 500 records", whole, baseline, noise, "≤ 10 s")
    yield Row("Its first whole curve", first, "the same", noise, "≤ 1 s")


def verdicts() -> Iterator[Row]:
    for n, target, repeats in ((1000, "≤ 50 ms", 15), (10**6, "≤ 5 s", 2)):
        for name, family, theta in (("Gaussian", "gaussian", 0.8), ("Clayton", "clayton", 2)):
            # How many surrogates Gaussian data needs is a matter of chance: average some records.
            records = mc.copula_process(family, theta, n, records=20 if n == 1000 else 3, rng=0)
            times = [
                best_times(
                    partial(mc.normality_test, x, rng=0), bare_ffts(n, 2), repeats=repeats // 5 + 1
                )
                for x in records
            ]
            ours, bare = np.mean(times, axis=0)
            work = f"`normality_test`, p = 2, N = {n:,}, {name}"
            yield Row(work, ours, "the closed form's bare FFTs", bare, target)
    peak = peak_megabytes(partial(mc.normality_test, records[0], rng=0))
    yield Row(
        "Its memory at N = 1,000,000", peak, "the data", records[0].nbytes / 1e6, "≤ 1 GB", "MB"
    )


def bare_surrogates(x: Floats, draws: int = 199) -> Work:
    """Random phases, an inverse FFT and a sum over the samples, in plain NumPy and SciPy."""

    def work() -> None:
        rng, spectrum = np.random.default_rng(0), fft.rfft(x.T)
        for _ in range(draws):
            turns = np.exp(2j * np.pi * rng.random(spectrum.shape[1]))
            fft.irfft(spectrum * turns, len(x)).sum(axis=1)

    return work


def many_channels() -> Iterator[Row]:
    """How long a pass takes depends on how near it comes to a rejection, so several are timed."""
    times = []
    for x in mc.ar_process(0.8, 10_000, channels=64, records=8, rng=0):
        began = time.perf_counter()
        if not mc.normality_test(x, rng=0).rejected:
            times.append(time.perf_counter() - began)
    (bare,) = best_times(bare_surrogates(x), repeats=3)
    work = "`normality_test`, p = 64, N = 10,000, passing"
    baseline = "199 bare surrogates"
    yield Row(f"{work}, mean of {len(times)}", float(np.mean(times)), baseline, bare, "≤ 6×")
    yield Row("The slowest of them", max(times), "the same", bare, "")


def whole_command() -> Iterator[Row]:
    """The time that Python takes to start is part of it."""
    with tempfile.TemporaryDirectory() as folder:
        for p, n in ((8, 10**4), (32, 10**4), (64, 10**4), (32, 10**5)):
            for law in ("gaussian", "laplace"):
                x = mc.ar_process(0.8, n, channels=p, innovations=law, rng=0)
                np.save(path := f"{folder}/wide.npy", x)
                (closed,) = best_times(partial(mc.kurtosis_test, x), repeats=1)
                work = f"`mardia test`, p = {p}, N = {n:,}, {law.capitalize()} innovations"
                yield Row(work, _command(path)[0], "the closed form", closed, "")


def like_a_real_record(n: int, p: int) -> Floats:
    """Colored and rounded, with one stretch that is five times as loud."""
    x = mc.ar_process((1.6, -0.7), n, channels=p, innovations="laplace", rng=0)
    x[n // 3 : n // 2] *= 5
    return np.round(1000 * x)


def real_sized() -> Iterator[Row]:
    def row(function: Callable[..., object], x: Floats, target: str, repeats: int = 3) -> Row:
        work = f"`{function.__name__}`, p = {x.shape[1]}, N = {len(x):,}, rough"
        times = best_times(
            partial(function, x, rng=0), partial(mc.kurtosis_test, x), repeats=repeats
        )
        return Row(work, times[0], "the closed form", times[1], target)

    for n, p in ((30_000, 1), (150_000, 1), (30_000, 3), (150_000, 3)):
        yield row(mc.normality_test, like_a_real_record(n, p), "≤ 60×")
    yield row(mc.normality_test, like_a_real_record(4800, 32), "≤ 1.5 s")
    yield row(mc.channel_map, like_a_real_record(2048, 64), "≤ 80×", 1)
    shorter = row(mc.normality_test, like_a_real_record(2 * 10**6, 1), "")
    yield (longer := row(mc.normality_test, like_a_real_record(2 * 10**7, 1), "≤ 5×", 1))
    yield Row("Its time, at ten times N", longer.ours, "at N", shorter.ours, "≤ 12×")


def largest_file() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for n, p in ((49 * 10**6, 1), (7 * 10**6, 7)):
            x = like_a_real_record(n, p).astype(np.float32)
            np.save(path := Path(folder) / "largest.npy", x)
            (closed,) = best_times(partial(mc.kurtosis_test, x), repeats=1)
            del x
            took, peak = _command(str(path))
            yield Row(
                f"`mardia test`, p = {p}, N = {n:,}", took, "the closed form", closed, "≤ 90 s"
            )
            yield Row("Its memory", peak, "the values", 8 * n * p / 1e6, "≤ 4 GB", "MB")


def cleaning_a_long_file(n: int = 30 * 10**6) -> Iterator[Row]:
    x = mc.ar_process(0.8, n, rng=0) / 50 + np.sin(2 * np.pi * 50 / 44100 * np.arange(n)) / 10
    x[n // 40 :: n // 20] = 0.9
    with tempfile.TemporaryDirectory() as folder:
        soundfile.write(path := f"{folder}/long.wav", x, 44100, "PCM_16")
        del x
        peak = _command(path, "--notch", "50", "--drop-outliers")[1]
    work = f"Memory of `mardia test` with a notch and outliers dropped, N = {n:,}"
    yield Row(work, peak, "the values", 8 * n / 1e6, "≤ 3 GB", "MB")


def _command(*words: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of `mardia test`."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, "-m", "mardia_core.cli", "test", *words]
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise RuntimeError("`mardia test` failed.")
    return time.perf_counter() - began, peak / 1e6


def scan() -> Iterator[Row]:
    x = mc.ar_process(0.9, 360_000, channels=3, rng=0)
    for start in range(16_000, len(x), 36_000):
        x[start : start + 200] *= 5
    ours, bare = best_times(partial(mc.scan, x, 3000, rng=0), bare_ffts(len(x), 3), repeats=2)
    flagged = mc.scan(x, 3000, rng=0).flagged.sum()
    work = f"`scan`, an hour of 3 channels at 100 Hz, ten events ({flagged} flagged)"
    yield Row(work, ours, "the closed form's bare FFTs", bare, "≤ 10 s")


def locating() -> Iterator[Row]:
    hour = mc.ar_process(0.9, 360_000, channels=3, rng=0)
    for start in range(16_000, len(hour), 36_000):
        hour[start : start + 200] *= 5
    long = mc.ar_process(0.9, 10**5, innovations="laplace", rng=0)
    wide = mc.ar_process(0.9, 2048, channels=64, innovations="laplace", rng=0)
    ranked = partial(rank_channels, mc.prepare(recording(wide)), rng=0)
    works = (
        (
            "`find_events`, an hour of 3 channels at 100 Hz",
            partial(mc.find_events, hour, rng=0),
            hour,
            "≤ 2 s",
        ),
        ("`scan_bands`, N = 100,000", partial(mc.scan_bands, long, rng=0), long, "≤ 3 s"),
        ("Ranking 64 channels of 2,048, each with its cause", ranked, wide, "≤ 3 s"),
    )
    for name, work, x, target in works:
        ours, closed = best_times(work, partial(mc.kurtosis_test, x), repeats=3)
        yield Row(name, ours, "the closed form", closed, target)


def diagnoses() -> Iterator[Row]:
    records = {f"the example {key}": mc.prepare(mc.load_example(key)) for key in EXAMPLES}
    records["heavy tails, N = 100,000"] = mc.prepare(
        mc.ar_process(0.9, 10**5, innovations="laplace", rng=0)
    )
    for n, p in ((150_000, 2), (2048, 64)):
        records[f"rough, p = {p}, N = {n:,}"] = mc.prepare(like_a_real_record(n, p))
    for name, data in records.items():
        calls = (partial(function, data, rng=0) for function in (mc.diagnose, mc.normality_test))
        both, verdict = best_times(*calls, repeats=3)
        yield Row(f"`diagnose`, {name}", both, "the verdict alone", verdict, "≤ 3×")


def tails() -> Iterator[Row]:
    for n, p in ((10_000, 1), (150_000, 1), (84_000, 3)):
        x = like_a_real_record(n, p)
        ours, verdict = best_times(
            partial(tails_of, x[:, 0], "x", "", "values"), partial(mc.normality_test, x, rng=0)
        )
        yield Row(f"The Tails tab, p = {p}, N = {n:,}", ours, "the verdict", verdict, "≤ 1×")


def sources() -> Iterator[Row]:
    for p, n, law in (
        (3, 5000, "normal"),
        (16, 2000, "laplace"),
        (32, 5000, "uniform"),
        (64, 2048, "normal"),
    ):
        x = mixed(np.random.default_rng(0), n, p, law)[0]
        ours, verdict = best_times(
            *(partial(f, x, rng=0) for f in (mc.find_sources, mc.normality_test)), repeats=3
        )
        yield Row(
            f"`find_sources`, p = {p}, N = {n:,}, {law}", ours, "the verdict", verdict, "≤ 3×"
        )


def reading() -> Iterator[Row]:
    table = pd.DataFrame(mc.ar_process(0.8, 10**6, channels=3, rng=0), columns=["x", "y", "z"])
    table.insert(0, "time", np.arange(len(table)) / 100)
    for name, separator, decimal in (("commas", ",", "."), ("decimal commas", ";", ",")):
        data = table.round(6).to_csv(index=False, sep=separator, decimal=decimal).encode()

        def with_pandas(data: bytes = data, sep: str = separator, mark: str = decimal) -> None:
            pd.read_csv(io.BytesIO(data), sep=sep, decimal=mark)

        ours, theirs = best_times(partial(mc.read_recording, data), with_pandas)
        yield Row(f"A CSV of a million rows, {name}", ours, "`pandas.read_csv`", theirs, "≤ 2×")
