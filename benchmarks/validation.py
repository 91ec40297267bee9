"""False alarms, power and diagnoses: `python -m benchmarks.validation`."""

import argparse
from collections.abc import Callable

import numpy as np

import mardia_core as mc
from benchmarks.causes import confusion, two_causes
from benchmarks.cleaning import gaps, remedies, rounding, saving
from benchmarks.locating import BACKGROUNDS, bands, events
from benchmarks.null_models import EXAMPLE_STRETCHES, MODELS, autoregression, like_example
from benchmarks.published import published
from benchmarks.sources import carrying, sources
from benchmarks.structure import structure
from benchmarks.tables import generators, print_table, quick_rejection
from benchmarks.tails import tails
from mardia_core.arrays import Floats
from mardia_core.stats.screening import benjamini_hochberg

Maker = Callable[[np.random.Generator], Floats]
SHAPES = [(n, p) for n in (200, 1000) for p in (1, 2, 3, 8)]


def verdicts(cell: str, make: Maker, records: int) -> Floats:
    return np.array([mc.normality_test(make(g), rng=g).pvalue for g in generators(cell, records)])


def at_both_alphas(pvalues: Floats) -> str:
    return f"{100 * np.mean(pvalues <= 0.05):.2f} / {100 * np.mean(pvalues <= 0.01):.2f}"


def false_alarms(records: int) -> None:
    def cell(name: str, n: int, p: int) -> str:
        return at_both_alphas(verdicts(f"{name} {n} {p}", lambda g: MODELS[name](g, n, p), records))

    print_table(
        "False alarms, % at α = 5% / 1%",
        ["Gaussian process", *(f"N = {n}, p = {p}" for n, p in SHAPES)],
        ([name, *(cell(name, n, p) for n, p in SHAPES)] for name in MODELS),
    )


def example_spectra(records: int) -> None:
    def cell(name: str, n: int) -> str:
        return at_both_alphas(verdicts(f"{name} {n}", lambda g: like_example(name, g, n), records))

    print_table(
        "False alarms on Gaussian noise with an example's spectra, % at α = 5% / 1%",
        ["Spectra of", "N = 200", "N = 1000"],
        ([name, cell(name, 200), cell(name, 1000)] for name in EXAMPLE_STRETCHES),
    )


def many_channels(records: int) -> None:
    def cell(p: int, ar: float, each: int) -> str:
        name, count = f"many {p} {ar} {each}", records * 8 // p
        records_made = ((autoregression(ar)(g, each * p, p), g) for g in generators(name, count))
        return f"{100 * np.mean([quick_rejection(*record) for record in records_made]):.1f}"

    lengths = (5, 10, 30)
    print_table(
        f"False alarms with many channels, % at α = 5%, of {8 * records:,} / p records",
        ["Gaussian process", *(f"N = {each}p" for each in lengths)],
        (
            [f"AR {ar}, p = {p}", *(cell(p, ar, each) for each in lengths)]
            for p in (16, 32, 64)
            for ar in (0.9, 0.95)
        ),
    )


def sixteen_channels(records: int) -> None:
    """The whole verdict, from the number of channels at which it spares the skewness."""

    def mixed(g: np.random.Generator, model: str) -> Floats:
        return MODELS[model](g, 320, 16) @ (np.eye(16) + 0.5)

    def with_one(g: np.random.Generator, channel: Floats) -> Floats:
        return np.column_stack([g.normal(size=(320, 15)), channel])

    cases: dict[str, Maker] = {
        "Gaussian, white": lambda g: g.normal(size=(320, 16)),
        "Gaussian, AR 0.8, correlated": lambda g: mixed(g, "AR 0.8"),
        "Gaussian, one channel AR 0.95": lambda g: with_one(g, MODELS["AR 0.95"](g, 320, 1)),
        "Gaussian, low-passed, correlated and rounded": lambda g: np.round(
            30 * mixed(g, "low-passed")
        ),
        "Gaussian, AR 0.8, 64 channels of 640 samples": lambda g: MODELS["AR 0.8"](g, 640, 64),
        "One exponential channel": lambda g: with_one(g, g.exponential(size=320)),
        "Student t₂₀ in every channel": lambda g: g.standard_t(20, (320, 16)),
    }
    print_table(
        f"Rejections of {records // 4} records of 16 channels and 320 samples, % at α = 5% / 1%",
        ["Process", "Rejected"],
        (
            [name, at_both_alphas(verdicts(name, make, records // 4))]
            for name, make in cases.items()
        ),
    )


def power(records: int) -> None:
    cases: dict[str, tuple[Maker, Callable[[Floats], Floats]]] = {
        "Clayton θ = 2": (lambda g: mc.copula_process("clayton", 2, 1000, rng=g), np.asarray),
        "Detection at 0 dB": (lambda g: mc.detection_process(0, 1000, rng=g), mc.embed),
        "AR 0.95, Laplace innovations": (
            lambda g: mc.ar_process(0.95, 1000, innovations="laplace", rng=g),
            np.asarray,
        ),
        "Student t₃, independent, N = 100": (lambda g: g.standard_t(3, 100), np.asarray),
        "χ²₁₀, independent, N = 100": (lambda g: g.chisquare(10, 100), np.asarray),
        "Uniform, independent, N = 100": (lambda g: g.uniform(size=100), np.asarray),
    }

    def row(name: str) -> list[str]:
        make, arrange = cases[name]
        closed = [mc.kurtosis_test(arrange(make(g))).pvalue for g in generators(name, records)]
        rates = [np.mean(np.array(p) <= 0.05) for p in (verdicts(name, make, records), closed)]
        return [name, *(f"{rate:.3f}" for rate in rates)]

    print_table("Power at α = 5%", ["Process", "Verdict", "Closed form"], map(row, cases))


def scans(records: int) -> None:
    def row(name: str, p: int) -> list[str]:
        alarms = []
        for g in generators(f"scan {name} {p}", records // 4):
            x = MODELS[name](g, 50 * 400, p)
            closed = np.array([mc.kurtosis_test(window).pvalue for window in np.split(x, 50)])
            flagged = mc.scan(x, 400, rng=g).flagged.any()
            alarms.append([flagged, benjamini_hochberg(closed).min() <= 0.05])
        return [f"{name}, p = {p}", *(f"{100 * rate:.1f}" for rate in np.mean(alarms, axis=0))]

    print_table(
        f"Gaussian records with any flag, % of {records // 4}; 50 windows of 400 samples, 5% rate",
        ["Gaussian process", "scan", "The closed form's p-values"],
        (row(*case) for case in [("AR 0.99", 1), ("AR 0.8", 1), ("AR 0.99", 2), ("AR 0.8", 2)]),
    )


def maps(records: int) -> None:
    def row(name: str) -> list[str]:
        made = ((BACKGROUNDS[name](g, 2048, 6), g) for g in generators(f"map {name}", records // 5))
        found = [mc.channel_map(x, rng=g) for x, g in made]
        cells = np.array([one.pvalue[np.triu_indices(6)] for one in found])
        flagged = np.mean([one.flagged.any() for one in found])
        return [name, f"{100 * flagged:.1f}", at_both_alphas(cells)]

    print_table(
        f"Maps of 6 Gaussian channels of 2048 samples, % of {records // 5}",
        ["Gaussian process", "Any flag, at a 5% rate", "Cells with p ≤ 5% / 1%"],
        map(row, BACKGROUNDS),
    )


def main() -> None:
    verdict = (
        false_alarms,
        example_spectra,
        many_channels,
        sixteen_channels,
        power,
        scans,
        maps,
        published,
    )
    others = (
        rounding,
        remedies,
        gaps,
        saving,
        confusion,
        two_causes,
        structure,
        tails,
        sources,
        carrying,
        events,
        bands,
    )
    sections = {section.__name__: section for section in (*verdict, *others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=2000, help="records a cell")
    parser.add_argument("--only", choices=sections, action="append")
    arguments = parser.parse_args()
    for name in arguments.only or sections:
        sections[name](arguments.records)


if __name__ == "__main__":
    main()
