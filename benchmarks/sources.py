"""False alarms and power of the search for sources, beside the closed form on random planes."""

import numpy as np
from scipy import signal

import mardia_core as mc
from benchmarks.tables import generators, print_table, quick_rejection
from mardia_core.arrays import Floats
from mardia_core.channels.sources import Sources

Rng = np.random.Generator
_RUN_IN, _PLANES = 300, 20


def mixed(rng: Rng, n: int, p: int, law: str = "normal", ar: float = 0) -> tuple[Floats, Floats]:
    """Channels that mix one source of this law with Gaussian ones, and that source.

    Each source is an AR(1) process, with the coefficient `ar` or else a random one up to 0.9.
    """
    drive = rng.normal(size=(p, n + _RUN_IN))
    drive[0] = getattr(rng, law)(size=n + _RUN_IN)
    drive[0] = (drive[0] - drive[0].mean()) / drive[0].std()
    sources = np.array(
        [signal.lfilter([1], [1, -(ar or rng.uniform(0, 0.9))], one) for one in drive]
    )
    return (rng.normal(size=(p, p)) @ sources[:, _RUN_IN:]).T, sources[0, _RUN_IN:]


def _random_planes(x: Floats, rng: Rng) -> bool:
    """The paper's closed form on each, with Bonferroni's allowance."""
    planes = (x @ rng.normal(size=(x.shape[1], 2)) for _ in range(_PLANES))
    return min(mc.kurtosis_test(plane).pvalue for plane in planes) <= 0.05 / _PLANES


def recovered(found: Sources, source: Floats) -> bool:
    return bool(found.carriers) and abs(np.corrcoef(found.signals[:, 0], source)[0, 1]) > 0.9


def sources(records: int) -> None:
    def false_alarms(p: int, n: int, ar: float) -> str:
        each = generators(f"no source {p} {n} {ar}", records // 5)
        found = [mc.find_sources(mixed(g, n, p, ar=ar)[0], rng=g) for g in each]
        return f"{100 * np.mean([one.pvalue <= 0.05 for one in found]):.1f}"

    def power(law: str, p: int, n: int) -> list[str]:
        outcomes = []
        for g in generators(f"source {law} {p}", records // 20):
            x, source = mixed(g, n, p, law)
            found = mc.find_sources(x, rng=g)
            outcomes.append(
                [
                    found.pvalue <= 0.05,
                    recovered(found, source),
                    quick_rejection(x, g),
                    _random_planes(x, g),
                ]
            )
        return [f"{law}, {p} × {n:,}", *(f"{100 * rate:.0f}" for rate in np.mean(outcomes, axis=0))]

    print_table(
        f"False alarms of `find_sources`, % of {records // 5}",
        ["Channels × samples", "AR up to 0.9", "AR 0.99"],
        (
            [f"{p} × {n:,}", false_alarms(p, n, 0), false_alarms(p, n, 0.99)]
            for p, n in ((3, 100), (3, 1000), (16, 160), (16, 2000), (64, 640))
        ),
    )
    print_table(
        f"One source among Gaussian ones, % of {records // 20}",
        ["Source", "Found", "Recovered at 0.9", "The verdict", f"{_PLANES} random planes"],
        (power(law, p, n) for law in ("laplace", "uniform") for p, n in ((16, 2000), (32, 5000))),
    )


def eeg(
    rng: Rng, n: int = 6000, p: int = 12, *, drift: float = 0, blink_at: int = 0
) -> tuple[Floats, Floats]:
    """One subject's channels without their blinks, and the blinks that those near one pick up.

    `drift` is the step of a random walk in each channel, whose own spread is about 5.
    """
    nearness = np.exp(-np.abs(np.subtract.outer(np.arange(p), np.arange(p))) / 4)
    brain = mc.ar_process(0.9, n, channels=p, rng=rng) @ nearness
    brain *= 5 / brain.std()
    brain += rng.normal(0, 0.5, (n, p)) + np.cumsum(rng.normal(0, drift, (n, p)), axis=0)
    blinks = np.exp(-(((np.arange(n)[:, None] - rng.uniform(0, n, n // 500)) / 12) ** 2))
    pattern = 60 * 0.6 ** np.abs(np.arange(p) - blink_at) * rng.normal(1, 0.1, p)
    return brain, np.outer(blinks.sum(axis=1), pattern)


def carrying(records: int) -> None:
    """Blinks are found under drift, and another subject's are removed by their pattern."""
    template = {f"ch{k + 1}": 0.6**k for k in range(12)}

    def matched(x: Floats) -> bool:
        return bool(mc.prepare(x, remove_like=[template])._found.likenesses)

    def row(drift: float) -> list[str]:
        outcomes = []
        for g in generators(f"carrying {drift}", records // 20):
            brain, blinks = eeg(g, drift=drift)
            found = mc.find_sources(brain + blinks, rng=g)
            outcomes.append(
                [
                    mc.find_sources(brain, rng=g).pvalue <= 0.05,
                    bool(found.carriers) and "ch1" in found.carriers[0],
                    matched(brain + blinks),
                    matched(brain),
                    matched(np.add(*eeg(g, drift=drift, blink_at=4))),
                ]
            )
        return [f"{drift:g}", *(f"{100 * rate:.1f}" for rate in np.mean(outcomes, axis=0))]

    print_table(
        f"Blinks in 12 channels of 6,000 samples, % of {records // 20}",
        [
            "Drift a sample",
            "False alarms",
            "Blinks come first",
            "Matched",
            "Matched with no blinks",
            "Matched at another place",
        ],
        map(row, (0, 0.5, 2)),
    )
