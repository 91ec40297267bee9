"""The channels one by one, ranked by the size of their effect."""

from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.causes.diagnose import axis_of, explain
from mardia_core.causes.results import Cause
from mardia_core.errors import InputError
from mardia_core.limits import MAX_RANKED_CHANNELS
from mardia_core.parallel import stream
from mardia_core.preparation.prepare import with_every_channel
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.samples import as_samples
from mardia_core.stats.screening import screen
from mardia_core.stats.verdict import judge
from mardia_core.stats.views import choose_views

_MOST_CAUSES = 64  # of the flagged channels, the largest first
_SCREENING = 0.6  # of the time


@dataclass(frozen=True, eq=False)
class RankedChannel:
    """`adjusted` allows for the number of channels. `error` says why one couldn't be tested."""

    name: str
    effect: float
    pvalue: float
    adjusted: float
    at_floor: bool
    flagged: bool
    error: str
    cause: Cause | None = None


def rank_channels(
    data: Prepared, *, fdr: float = 0.05, rng: Seed = None, progress: Progress | None = None
) -> tuple[RankedChannel, ...]:
    """Test each channel on its own, also those that the joint test had no room for.

    Parameters
    ----------
    data
        What `prepare` gave. Up to 512 of its recording's channels are ranked.
    fdr
        The share of the flagged channels that may be false alarms, by Benjamini and Hochberg.
    rng, progress
        A seed or a NumPy Generator, and a function that is called with the share done.

    Returns
    -------
    tuple of RankedChannel
        The flagged ones first, and then by the size of their effect.

    References
    ----------
    Benjamini and Hochberg, "Controlling the False Discovery Rate", Journal of the Royal Statistical
    Society B 57(1), 1995.

    Examples
    --------
    >>> from mardia_core import prepare
    >>> x = np.random.default_rng(0).normal(size=(1000, 5))
    >>> x[500, 3] = 12
    >>> first = rank_channels(prepare(x), rng=0)[0]
    >>> first.name, first.cause.kind
    ('ch4', 'outliers')
    """
    if not isinstance(data, Prepared):
        raise InputError("`rank_channels` takes what `prepare` gives. Prepare the data first.")
    fdr, seed, data = between("fdr", fdr, 1e-4, 1), root_seed(rng), with_every_channel(data)
    if len(data.names) > MAX_RANKED_CHANNELS:
        raise InputError(
            f"At most {MAX_RANKED_CHANNELS} channels can be ranked, and there are "
            f"{len(data.names):,}. Choose fewer channels."
        )
    alone, report = [data.channel(name) for name in data.names], progress or (lambda share: None)
    found = screen(
        lambda i: as_samples(alone[i]),
        len(alone),
        fdr,
        seed,
        lambda share: report(_SCREENING * share),
    )
    columns = found.effect, found.pvalue, found.adjusted, found.at_floor, found.flagged
    rows = zip(data.names, *(column.tolist() for column in columns), found.errors, strict=True)
    ranked = sorted(
        (RankedChannel(*row) for row in rows),
        key=lambda c: (not c.flagged, -np.nan_to_num(c.effect)),
    )

    def with_cause(channel: RankedChannel) -> RankedChannel:
        one = data.channel(channel.name)
        samples = as_samples(one)
        views = choose_views(samples, seed)
        verdict = judge(views, seed, fdr, brief=True)
        causes = explain(samples, views, verdict, axis_of(one), seed).causes
        return replace(channel, cause=next(iter(causes), None))

    flagged = [channel for channel in ranked[:_MOST_CAUSES] if channel.flagged]
    # Short channels would only fight over the interpreter.
    for index, channel in enumerate(stream(with_cause, flagged, threaded=len(data.values) > 2**13)):
        ranked[index] = channel
        report(_SCREENING + (1 - _SCREENING) * (index + 1) / len(flagged))
    return tuple(ranked)
