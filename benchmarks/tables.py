"""Fill the cells of a table, and print it in Markdown, ready for the docs."""

import zlib
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.samples import as_samples
from mardia_core.stats.verdict import verdict_pvalue


def generators(cell: str, records: int) -> Iterator[np.random.Generator]:
    """Seeded by the cell's name, so that no seed is anyone's choice."""
    return (np.random.default_rng([zlib.crc32(cell.encode()), i]) for i in range(records))


def quick_rejection(x: Floats | Prepared, rng: np.random.Generator) -> bool:
    """The verdict at 5%, with only the draws that a yes or no needs."""
    return verdict_pvalue(as_samples(x), [int(rng.integers(2**53))], 0.05) <= 0.05


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
