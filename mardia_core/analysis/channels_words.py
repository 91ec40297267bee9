"""The sentences and tables about sources, bad channels, and the channels one by one."""

import math
from collections.abc import Mapping, Sequence

from mardia_core.analysis.study import Hidden, Study
from mardia_core.analysis.wording import Table
from mardia_core.channels.ranking import RankedChannel
from mardia_core.stats.sentences import effect_class
from mardia_core.text import count, listing, p_value, quoted, uncapitalized

EFFECT = (
    "The effect is the kurtosis's relative departure, or a third of the skewness if that is more. "
    "Each channel is tested alone, and the adjusted p-value allows for their number."
)


def despite_the_verdict(study: Study) -> list[str]:
    """What must stand beside "No evidence against", since the joint test can miss it."""
    if study.verdict is None or study.verdict.rejected:
        return []
    said = []
    if study.sources and study.sources.result.carriers:
        said.append(
            f"But a search among the channels {uncapitalized(study.sources.result.headline)}"
        )
    flagged = [channel.name for channel in study.ranking or () if channel.flagged]
    if unseen := [name for name in flagged if name not in study.prepared.names]:
        said.append(f"But there is evidence against {quoted(unseen)}, which it didn't see.")
    return said


def source_sentence(hidden: Hidden, index: int) -> str:
    cause = hidden.causes[index]
    return f"Source {index + 1} is mostly in {quoted(hidden.result.carriers[index], 4)}. " + (
        f"{cause.title}." if cause else "It has no clear cause."
    )


def bad_sentence(bad: Mapping[str, str]) -> str:
    reasons = [
        f'"{name}" {"" if why.startswith("follows") else "is "}{why}' for name, why in bad.items()
    ]
    return f"{count(len(bad), 'channel')} may be bad: {listing(reasons, 4)}."


def channel_outcome(channel: RankedChannel) -> str:
    if channel.error:
        return f"Untested. {channel.error}"
    return (
        channel.cause.title
        if channel.cause
        else "Not Gaussian"
        if channel.flagged
        else "No evidence against"
    )


def channels_sentence(ranked: Sequence[RankedChannel]) -> str:
    flagged = [channel for channel in ranked if channel.flagged]
    share = f"{len(flagged)} of {count(len(ranked), 'channel')}"
    said = f"Evidence against a Gaussian process in {share}, allowing for their number."
    return f'{said} The largest effect is in "{flagged[0].name}".' if flagged else said


def channels_table(ranked: Sequence[RankedChannel]) -> Table:
    def cells(channel: RankedChannel) -> tuple[str, ...]:
        if math.isnan(channel.pvalue):
            return "–", "–", "–"
        size = f", {effect_class(channel.effect)}" * channel.flagged
        pvalues = (p_value(p, bound=channel.at_floor) for p in (channel.pvalue, channel.adjusted))
        return f"{channel.effect:,.2f}{size}", *pvalues

    rows = [(c.name, *cells(c), channel_outcome(c)) for c in ranked]
    marked = tuple(index for index, channel in enumerate(ranked) if channel.flagged)
    return Table(("Channel", "Effect", "p-value", "Adjusted", "Cause"), rows, marked)
