"""False onsets, intervals, speed and memory of surveys: `python -m benchmarks.surveys`."""

import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import numpy as np
from scipy.stats import kurtosis

import mardia_core as mc
from benchmarks.tables import generators, print_table
from mardia_core.arrays import Floats
from mardia_core.surveys.comparing import compare
from mardia_core.surveys.measuring import Measured, Row
from mardia_core.surveys.survey import assess

# Not getrusage, whose peak a child inherits from its parent.
_PEAK = (
    "import sys; from mardia_core.cli import main; main(sys.argv[1:]);"
    "print(int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) // 1024)"
)


def steady(kind: str, rng: np.random.Generator) -> list[Measured]:
    """100 files of 2 channels. The verdicts are skipped, since no flag uses them."""
    x = (
        rng.standard_t(5, (100, 2, 1000))
        if kind == "Student, 5"
        else rng.normal(size=(100, 2, 1000))
    )
    if kind.startswith("RMS"):
        gain = mc.ar_process(0.5 if "AR" in kind else 0, 100, rng=rng)
        x *= np.exp((0.5 if "50%" in kind else 0.1) * gain).reshape(-1, 1, 1)
    figures = np.stack([x.std(axis=2), kurtosis(x, axis=2, fisher=False)], axis=2)
    return [
        Measured(
            str(k), tuple(Row(n, rms=a, kurtosis=b) for n, (a, b) in zip("xy", one, strict=True))
        )
        for k, one in enumerate(figures)
    ]


def false_onsets(folders: int = 300) -> None:
    def row(kind: str) -> list[str]:
        made = [steady(kind, g) for g in generators(kind, folders)]
        found = [[assess(files, size, mc.Recipe()) for files in made] for size in (10, 30, None)]
        onsets = [np.mean([one.onset is not None for one in some]) for some in found[:2]]
        flags = [np.mean([one.unusual for one in some]) for some in found[1:]]
        return [kind, *(f"{100 * share:.1f}" for share in (*onsets, *flags))]

    header = ["Files", "Onset, first 10", "Onset, first 30", "Unusual, first 30", "Unusual, bulk"]
    kinds = (
        "Gaussian",
        "Student, 5",
        "RMS scatters by 10%",
        "RMS scatters by 50%",
        "RMS wanders, AR 0.5",
    )
    print_table(f"Steady folders, % of {folders}", header, map(row, kinds))


def like_pairs(pairs: int = 400) -> None:
    def row(name: str, ar: float, n: int) -> list[str]:
        def make(rng: np.random.Generator) -> mc.Prepared:
            x: Floats = mc.ar_process(ar, n, rng=rng)
            return mc.prepare(x * np.abs(x) ** 0.5 if "heavy" in name else x)

        found = np.array([_clear(make(g), make(g)) for g in generators(name, pairs)])
        shares = *found.mean(axis=0), found.any(axis=1).mean()
        return [f"{name}, N = {n}", *(f"{100 * share:.1f}" for share in shares)]

    cases = (
        ("White", 0, 1000),
        ("AR 0.9", 0.9, 1000),
        ("AR 0.99", 0.99, 1000),
        ("AR 0.9, heavy", 0.9, 5000),
    )
    header = ["Process", "RMS", "Skewness", "Kurtosis", "Mean", "Spectrum", "Any"]
    print_table(f"Called different, % of {pairs} like pairs", header, (row(*c) for c in cases))


def unlike_spectra(pairs: int = 200) -> None:
    def share(ar: float, n: int) -> str:
        def told_apart(rng: np.random.Generator) -> bool:
            return _clear(*(mc.prepare(mc.ar_process(a, n, rng=rng)) for a in (0, ar)))[-1]

        return f"{100 * np.mean([told_apart(g) for g in generators(f'{ar} {n}', pairs)]):.0f}"

    lengths = (400, 2000)
    rows = ([f"AR {ar}", *(share(ar, n) for n in lengths)] for ar in (0.3, 0.5, 0.9))
    header = ["Against white noise", *(f"N = {n}" for n in lengths)]
    print_table(f"Spectra told apart, % of {pairs} pairs", header, rows)


def _clear(first: mc.Prepared, second: mc.Prepared) -> list[bool]:
    found = compare(first, second, first.names[0])
    return [
        *(one.clear for one in found.differences),
        bool(found.spectrum and found.spectrum.clear),
    ]


def cost() -> None:
    x = [mc.ar_process(0.5, 2560, channels=2, rng=g) for g in generators("cost", 100)]
    made = [mc.Recording(tuple(map(mc.Channel, "xy", one.T))) for one in x]
    closed_form = min(timeit.repeat(lambda: mc.kurtosis_test(x[0]), number=20, repeat=5)) / 20
    began = time.perf_counter()
    mc.survey(made, rng=0)
    each = (time.perf_counter() - began) / len(x)
    print(f"\nA snapshot costs {each / closed_form:.0f} closed forms.")
    for files in (300, 3000):
        with tempfile.TemporaryDirectory() as folder:
            for number in range(files):
                np.save(Path(folder, f"{number}.npy"), x[number % len(x)])
            command = [sys.executable, "-c", _PEAK, "survey", folder]
            said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        print(f"{files} files peak at {said.split()[-1]} MB.")


if __name__ == "__main__":
    false_onsets()
    like_pairs()
    unlike_spectra()
    cost()
