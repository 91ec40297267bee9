"""Which channels, and which pairs of channels, depart from a Gaussian process."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Bools, Floats, Progress, Seed
from mardia_core.stats.samples import Annotated, as_samples
from mardia_core.stats.screening import screen
from mardia_core.text import Summarized, count, exact_percent, listing, quoted


@dataclass(frozen=True, repr=False, eq=False)
class ChannelMap(Summarized):
    """What `channel_map` found, as symmetric p × p arrays.

    Channels lie on the diagonal and pairs off it. A cell that wasn't tested holds NaN.

    Attributes
    ----------
    pvalue, adjusted
        Each cell's own p-value, and the Benjamini-Hochberg one that allows for their number.
    at_floor
        Where both are upper bounds.
    flagged
        Where `adjusted` is at most `fdr`.
    dependence_only
        The pairs that are flagged although neither channel is.
    effect
        The size of the departure. Under 0.1 is small, and over 0.33 is large.

    Examples
    --------
    >>> result = channel_map(np.random.default_rng(0).exponential(size=(500, 2)), rng=0)
    >>> result.flagged.diagonal().tolist(), bool(result.dependence_only[0, 1])
    ([True, True], False)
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
            f"Flagged, at a false-discovery rate of {exact_percent(self.fdr)}: {len(alone)} of "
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
    """Give the verdict on every channel, and on every pair of them.

    Parameters
    ----------
    x
        Shaped (n, p), or a `Prepared`.
    fdr
        The share of the flags that may be false, by the Benjamini-Hochberg rule.
    rng
        A seed or a NumPy Generator.
    names
        Labels for the channels.
    progress
        Called with the share that is done.

    Returns
    -------
    ChannelMap
        Symmetric arrays, with the channels on the diagonal.

    References
    ----------
    Benjamini and Hochberg, "Controlling the False Discovery Rate", Journal of the Royal Statistical
    Society B 57(1), 1995.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(1000, 3))
    >>> x[:, 0] = np.exp(x[:, 0])
    >>> channel_map(x, rng=0).flagged[0].tolist()
    [True, True, True]
    """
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
        names=samples.names,
        pvalue=found.pvalue[cells],
        adjusted=found.adjusted[cells],
        flagged=found.flagged[cells],
        at_floor=found.at_floor[cells],
        fdr=fdr,
        effect=found.effect[cells],
    )
