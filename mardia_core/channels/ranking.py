"""The channels one by one, ranked by the size of their effect."""

from dataclasses import dataclass, field, replace

import numpy as np

from mardia_core.arguments import between, root_seed
from mardia_core.arrays import Progress, Seed
from mardia_core.causes.results import Cause
from mardia_core.channels.alone import NO_CLEAR_CAUSE, cause_of_flagged, structure_of_passed
from mardia_core.errors import InputError
from mardia_core.limits import MAX_RANKED_CHANNELS
from mardia_core.parallel import stream
from mardia_core.preparation.prepare import with_every_channel
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.samples import as_samples
from mardia_core.stats.screening import screen
from mardia_core.stats.views import choose_views
from mardia_core.tables import plain_table
from mardia_core.text import Summarized, count, p_value

_MOST_CAUSES = 64  # of the flagged channels, the largest first
_SCREENING = 0.6  # of the time


@dataclass(frozen=True, eq=False)
class RankedChannel:
    """`adjusted` allows for the number of channels. `error` says why one couldn't be tested.

    `cause` is the first that `diagnose` gives for this channel alone, if that is clear.
    """

    name: str
    effect: float
    pvalue: float
    adjusted: float
    at_floor: bool
    flagged: bool
    error: str
    cause: Cause | None = None
    _searched: bool = field(default=False, repr=False)
    _structure: str = field(default="", repr=False)

    @property
    def outcome(self) -> str:
        """In a few words."""
        if self.error:
            return f"Untested. {self.error}"
        if self._structure:
            return f"{self._structure}. Apart from that, no evidence against"
        if not self.flagged:
            return "No evidence against"
        if self.cause:
            return self.cause.title
        return NO_CLEAR_CAUSE if self._searched else "Not Gaussian"


class RankedChannels(Summarized, tuple[RankedChannel, ...]):
    """A tuple that prints as a table."""

    @property
    def headline(self) -> str:
        flagged = [channel.name for channel in self if channel.flagged]
        share = f"{len(flagged)} of {count(len(self), 'channel')}"
        said = f"Evidence against a Gaussian process in {share}, allowing for their number."
        return f'{said} The largest effect is in "{flagged[0]}".' if flagged else said

    def summary(self) -> str:
        def figures(one: RankedChannel) -> tuple[str, str]:
            if one.error:
                return "–", "–"
            return f"{one.effect:,.2f}", p_value(one.adjusted, bound=one.at_floor)

        rows = [(one.name, *figures(one), one.outcome) for one in self]
        return f"{self.headline}\n\n{plain_table(('Channel', 'Effect', 'Adjusted', 'Cause'), rows)}"


def rank_channels(
    data: Prepared, *, fdr: float = 0.05, rng: Seed = None, progress: Progress | None = None
) -> RankedChannels:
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
    columns = found.pvalue, found.adjusted, found.at_floor, found.flagged
    rows = zip(*(c.tolist() for c in columns), found.errors, strict=True)
    ranked = [
        _with_effect(RankedChannel(name, np.nan, *row), one, seed)
        for name, row, one in zip(data.names, rows, alone, strict=True)
    ]
    ranked.sort(key=lambda c: (not c.flagged, -np.nan_to_num(c.effect)))

    def with_cause(channel: RankedChannel) -> RankedChannel:
        cause = cause_of_flagged(data.channel(channel.name), seed, fdr)
        return replace(channel, cause=cause, _searched=True)

    flagged = [channel for channel in ranked[:_MOST_CAUSES] if channel.flagged]
    # Short channels would only fight over the interpreter.
    for index, channel in enumerate(stream(with_cause, flagged, threaded=len(data.values) > 2**13)):
        ranked[index] = channel
        report(_SCREENING + (1 - _SCREENING) * (index + 1) / len(flagged))
    return RankedChannels(ranked)


def _with_effect(channel: RankedChannel, data: Prepared, seed: int) -> RankedChannel:
    if channel.error:
        return channel
    # The screening leaves a slow recording out sooner than the verdict on one channel does.
    views = choose_views(as_samples(data), seed)
    channel = replace(channel, effect=views.effect)
    if channel.flagged or "recording" in views.series:
        return channel
    # Only its innovations passed, so the row must say what the test looked past.
    return replace(channel, _structure=structure_of_passed(data))
