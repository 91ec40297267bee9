"""How often `diagnose` names the causes that were planted."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import mardia_core as mc
from benchmarks.planted import KINDS, planted
from benchmarks.tables import generators, print_table

PAIRED = ("changing_level", "repeating", "tone", "drift", "outliers", "clipping", "heavy_tails")


def named(kinds: Sequence[str], records: int) -> Iterator[list[str]]:
    """The causes given for each record that is rejected."""
    for g in generators(" and ".join(kinds), records):
        if causes := mc.diagnose(planted(g, kinds), rng=g, draws=159).causes:
            yield [cause.kind for cause in causes]


def confusion(records: int) -> None:
    def row(kind: str) -> list[str]:
        first = Counter(causes[0] for causes in named([kind], records // 10))
        total, right = first.total(), kind.split()[0]
        others = [f"{other} {count}" for other, count in first.most_common() if other != right]
        return [kind, str(total), f"{100 * first[right] / max(total, 1):.1f}", ", ".join(others)]

    print_table(
        f"The first cause, in {records // 10} records of each kind",
        ["Planted", "Rejected", "Right, %", "Named instead"],
        map(row, KINDS),
    )


def two_causes(records: int) -> None:
    found = {
        pair: [set(pair) <= set(causes) for causes in named(pair, records // 50)]
        for pair in combinations(PAIRED, 2)
    }

    def share(hits: Sequence[bool]) -> str:
        return f"{100 * sum(hits) / len(hits):.0f}" if hits else ""

    overall = share([hit for hits in found.values() for hit in hits])
    print_table(
        f"Both named, % of the rejected among {records // 50} records a pair; {overall}% overall",
        ["", *PAIRED[1:]],
        ([a, *(share(found.get((a, b), ())) for b in PAIRED[1:])] for a in PAIRED[:-1]),
    )
