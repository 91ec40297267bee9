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
