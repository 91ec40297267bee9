"""Which channels, and which pairs of channels, depart from a Gaussian process."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Bools, Floats, Progress, Seed
from mardia_core.stats.samples import Annotated, as_samples
from mardia_core.stats.screening import screen
from mardia_core.text import Summarized, count, level, listing, quoted


@dataclass(frozen=True, repr=False, eq=False)
class ChannelMap(Summarized):
    """Symmetric p × p arrays: channels on the diagonal, pairs off it, NaN where untested.

    `adjusted` holds Benjamini-Hochberg p-values. Where `at_floor`, both are upper bounds.
    `effect` is the size of the departure: under 0.1 is small, and over 0.33 large.
    """

    names: tuple[str, ...]
    pvalue: Floats
    adjusted: Floats
    flagged: Bools
    at_floor: Bools
    fdr: float
    effect: Floats

    @property
    def dependence_only(self) -> Bools:
        """Flagged pairs in which neither channel is flagged alone."""
        alone = np.diag(self.flagged)
        return self.flagged & ~alone[:, None] & ~alone[None, :]

    def summary(self) -> str:
        p = len(self.names)
        alone = [self.names[index] for index in np.flatnonzero(np.diag(self.flagged))]
        said = (
            f"Flagged, at a false-discovery rate of {level(self.fdr)}: {len(alone)} of "
            f"{count(p, 'channel')}{f' ({quoted(alone)})' if alone else ''} and "
            f"{np.triu(self.flagged, 1).sum():,} of {count(p * (p - 1) // 2, 'pair')}."
        )
        hidden = [
            f'"{self.names[a]}" with "{self.names[b]}"'
            for a, b in np.argwhere(np.triu(self.dependence_only))
        ]
        if hidden:
            said += f" Flagged only as a pair, which points to the dependence: {listing(hidden)}."
        return said


def channel_map(
    x: ArrayLike | Annotated,
    *,
    fdr: float = 0.05,
    rng: Seed = None,
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> ChannelMap:
    """Give the verdict on every channel and pair of `x`, at the false-discovery rate `fdr`."""
    fdr = between("fdr", fdr, 1e-4, 1)
    samples = as_samples(x, names)
    p = len(samples.names)
    first, second = np.triu_indices(p)
    found = screen(
        lambda cell: samples.pick(sorted({first[cell], second[cell]})),
        first.size,
        fdr,
        root_seed(rng),
        progress,
    )
    cells = np.empty((p, p), dtype=int)
    cells[first, second] = cells[second, first] = np.arange(first.size)
    return ChannelMap(
        samples.names,
        found.pvalue[cells],
        found.adjusted[cells],
        found.flagged[cells],
        found.at_floor[cells],
        fdr,
        found.effect[cells],
    )
