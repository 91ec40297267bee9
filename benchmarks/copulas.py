"""`fit_copula`: its false alarms, the family that it names, θ's coverage, and its speed.

    python -m benchmarks.copulas [false_alarms] [many] [families] [speed] [scores] [--records 200]

Where pyvinecopulib is installed, its choice by BIC stands beside ours.
"""

import argparse
import importlib.util
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np

import mardia_core as mc
from mardia_core.arrays import Floats
from mardia_core.dependence.series import scored
from mardia_core.dependence.shape import distances
from mardia_core.experiments.scenarios import THETA_RANGES
from mardia_core.stats.scores import mid_ranks

ALPHA = 0.05
FAMILIES = ("gaussian", "student", "clayton", "gumbel", "frank")
HAS_PEER = importlib.util.find_spec("pyvinecopulib") is not None


def _gappy(x: Floats, rng: np.random.Generator) -> Floats:
    """A tenth of each channel at random, and a tenth of the record in one piece."""
    x = np.where(rng.random(x.shape) < 0.1, np.nan, x)
    x[len(x) // 3 : len(x) // 3 + len(x) // 10] = np.nan
    return x


# Only ranks count, so a skewed margin gives just what a normal one does.
MARGINS: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "skewed": lambda x, rng: np.exp(x),
    "rounded": lambda x, rng: np.round(4 * np.exp(x / 2) / 0.6),
    "gappy": _gappy,
    "half dry": lambda x, rng: np.maximum(x - np.median(x, axis=0), 0),
}


def _false_alarms(records: list[Floats]) -> str:
    """The test alone, without the fits. Records that are refused aren't counted."""
    rejected = []
    for seed, x in enumerate(records):
        try:
            scores, kept, _ = scored(x.T, [""] * x.shape[1])
        except mc.InputError:
            continue
        found = distances(scores, kept, ALPHA, np.random.default_rng([1, seed]))
        rejected.append(found.pvalue(int(found.observed.argmax())) <= ALPHA)
    return f"{np.mean(rejected):.1%} of {len(rejected)}"


def false_alarms(records: int) -> None:
    rng = np.random.default_rng(0)
    for n, count in ((200, 2 * records), (1000, records), (10_000, records // 8)):
        for ar in (0, 0.9, 0.98):
            cells = []
            for name, spoil in MARGINS.items():
                pairs = mc.copula_process("gaussian", 0.7, n, ar=ar, records=count, rng=rng)
                cells.append(f"{name} {_false_alarms([spoil(x, rng) for x in pairs])}")
            print(f"N = {n}, AR {ar}: {'; '.join(cells)}", flush=True)


def many(records: int) -> None:
    rng = np.random.default_rng(1)
    for ar in (0, 0.9):
        sources = mc.ar_process(ar, 500, channels=6, records=records, rng=rng)
        mixed = [np.exp(x @ rng.normal(size=(6, 6))) for x in sources]
        print(f"The least Gaussian of 15 pairs, N = 500, AR {ar}: {_false_alarms(mixed)}")


def _peers_choice(x: Floats) -> Any:
    peer = importlib.import_module("pyvinecopulib")
    families = [getattr(peer.families, name) for name in FAMILIES]
    controls = peer.FitControlsBicop(family_set=families, selection_criterion="bic")
    ranks = np.column_stack([mid_ranks(values) for values in x.T])
    return peer.Bicop.from_data(ranks / (len(x) + 1), controls=controls)


def families(records: int) -> None:
    rng = np.random.default_rng(2)
    for ar in (0.8, 0.95):
        for family in FAMILIES:
            theta, named, covered = THETA_RANGES[family].default, [], []
            by_peer: list[bool] = []
            for x in mc.copula_process(family, theta, 2000, ar=ar, records=records // 2, rng=rng):
                fit = mc.fit_copula(x, rng=rng)
                own = next(one for one in fit.candidates if one.family == family)
                named.append((fit.family, fit.rotation, fit.fits) == (family, 0, True))
                covered.append(own.low <= theta <= own.high)
                if HAS_PEER and len(by_peer) < records // 8:
                    by_peer.append(_peers_choice(x).family.name == family)
            peer = f"; pyvinecopulib {np.mean(by_peer):.0%} of {len(by_peer)}" if by_peer else ""
            print(
                f"{family} {theta:g}, AR {ar}: named in {np.mean(named):.0%} of {len(named)}, "
                f"θ covered in {np.mean(covered):.0%}{peer}",
                flush=True,
            )


def _cpu_seconds(work: Callable[[Floats], object], x: Floats) -> float:
    start = time.process_time()
    work(x)
    return time.process_time() - start


def speed(records: int) -> None:
    mc.fit_copula(mc.copula_process("student", 0.5, 200, rng=0))  # loads the optimizer
    for n in (10_000, 100_000):
        x = mc.copula_process("student", 0.5, n, rng=0)
        seconds = _cpu_seconds(mc.fit_copula, x)
        tracemalloc.start()
        mc.fit_copula(x)
        said = f"N = {n:,}: {seconds:.2f} s of CPU, {tracemalloc.get_traced_memory()[1] >> 20} MB"
        tracemalloc.stop()
        if HAS_PEER:
            _peers_choice(x[:200])
            said += f"; {seconds / _cpu_seconds(_peers_choice, x):.2f} of pyvinecopulib's time"
        print(said, flush=True)


def scores(records: int) -> None:
    """The verdict's false alarms after the normal-scores transform."""
    rng = np.random.default_rng(3)
    for n in (200, 2000):
        for ar in (0, 0.9, 0.98):
            for channels in (1, 2):
                pairs = mc.copula_process("gaussian", 0.7, n, ar=ar, records=records, rng=rng)
                rejected = []
                for x in np.exp(pairs[..., :channels]):
                    data = mc.prepare(x, transform="normal-scores")
                    rejected.append(mc.normality_test(data, rng=rng, draws=159).rejected)
                print(f"N = {n}, AR {ar}, {channels} of 2: {np.mean(rejected):.1%}", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (false_alarms, many, families, speed, scores)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--records", type=int, default=200)
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.records)
