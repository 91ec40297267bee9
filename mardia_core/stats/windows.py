"""Where in time a recording departs from a Gaussian process."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arguments import between, root_seed, whole_number
from mardia_core.arrays import Bools, Floats, Ints, Progress, Seed
from mardia_core.errors import InputError
from mardia_core.stats.samples import Annotated, Samples, as_samples, samples_needed
from mardia_core.stats.screening import screen
from mardia_core.text import Summarized, count, exact_percent, listing

MAX_WINDOWS = 10_000


@dataclass(frozen=True, repr=False, eq=False)
class ScanResult(Summarized):
    """What `scan` found. Each array has one entry for each window.

    Attributes
    ----------
    start, window
        The windows' first rows, and their length.
    pvalue, adjusted
        Each window's own p-value, and the Benjamini-Hochberg one that allows for their number.
    at_floor
        Where both are upper bounds.
    flagged
        Where `adjusted` is at most `fdr`.
    tested, reason
        A window that wasn't tested has a p-value of NaN, and `reason` says why.
    leftover
        The samples at the end that don't fill a window.

    Examples
    --------
    >>> result = scan(np.random.default_rng(0).normal(size=2000), 500, rng=0)
    >>> result.start.tolist(), result.flagged.tolist()
    ([0, 500, 1000, 1500], [False, False, False, False])
    """

    start: Ints
    pvalue: Floats
    adjusted: Floats
    flagged: Bools
    at_floor: Bools
    reason: tuple[str, ...]
    window: int
    fdr: float
    leftover: int

    @property
    def tested(self) -> Bools:
        return np.isfinite(self.pvalue)

    @property
    def headline(self) -> str:
        untested = int((~self.tested).sum())
        said = (
            f"{self.flagged.sum():,} of {count(int(self.tested.sum()), 'tested window')} flagged, "
            f"at a false-discovery rate of {exact_percent(self.fdr)}."
        )
        if untested:
            said += f" {count(untested, 'window')} couldn't be tested."
        if self.leftover:
            said += f" Left over at the end, and untested: {count(self.leftover, 'sample')}."
        return said

    def summary(self) -> str:
        spans = [f"{start:,}–{start + self.window:,}" for start in self.start[self.flagged]]
        where = f"\nFlagged samples: {listing(spans, 12)}." if spans else ""
        return f"Scan in windows of {count(self.window, 'sample')}\n{self.headline}{where}"


def scan(
    x: ArrayLike | Annotated,
    window: int,
    *,
    fdr: float = 0.05,
    rng: Seed = None,
    names: Sequence[str] | None = None,
    progress: Progress | None = None,
) -> ScanResult:
    """Give the verdict on each successive window of a record.

    Parameters
    ----------
    x
        Shaped (n,) or (n, p), or a `Prepared`, which also brings what was done to it.
    window
        Its length in samples.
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
    ScanResult
        Windows with missing values or flat data are kept, and marked as untested.

    Notes
    -----
    Each window is judged on its own, so steady strong shaking can pass as Gaussian.

    References
    ----------
    Benjamini and Hochberg, "Controlling the False Discovery Rate", Journal of the Royal Statistical
    Society B 57(1), 1995.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=5000)
    >>> x[3100] = 12
    >>> result = scan(x, 500, rng=0)
    >>> result.start[result.flagged].tolist()
    [3000]
    """
    fdr = between("fdr", fdr, 1e-4, 1)
    samples = as_samples(x, names)
    p, n = samples.values.shape
    window = whole_number("The window, in samples,", window, samples_needed(p))
    if window > n:
        raise InputError(
            f"The window ({window:,} samples) is longer than the data ({n:,}). Choose a shorter "
            "one."
        )
    if n // window > MAX_WINDOWS:
        raise InputError(
            f"That makes {n // window:,} windows, and the limit is {MAX_WINDOWS:,}. "
            f"Use a window of at least {n // MAX_WINDOWS + 1:,} samples, or a shorter stretch."
        )
    start = np.arange(n // window) * window

    def load(index: int) -> Samples:
        return samples.pick(range(p), slice(start[index], start[index] + window))

    found = screen(load, start.size, fdr, root_seed(rng), progress)
    reason = tuple(error and _why_untested(load(i)) for i, error in enumerate(found.errors))
    return ScanResult(
        start=start,
        pvalue=found.pvalue,
        adjusted=found.adjusted,
        flagged=found.flagged,
        at_floor=found.at_floor,
        reason=reason,
        window=window,
        fdr=fdr,
        leftover=n % window,
    )


def _why_untested(window: Samples) -> str:
    if not np.isfinite(window.values).all():
        return "gap"
    return "flat" if (np.ptp(window.values, axis=1) == 0).any() else "dependent channels"
