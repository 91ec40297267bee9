"""Each channel alone, ranked by the size of its effect."""

from collections.abc import Iterator
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Sentence
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.channels.ranking import RankedChannel, RankedChannels, rank_channels
from mardia_core.figures.locating import ranking_figure
from mardia_core.stats.sentences import effect_class
from mardia_core.tables import Table
from mardia_core.text import quoted
from mardia_core.topics import screened
from mardia_core.topics.bad_channels import TAB
from mardia_core.topics.topic import (
    Bare,
    Flag,
    Passage,
    Record,
    Topic,
    as_sentence,
    call,
    fields_of,
)
from mardia_core.topics.verdict import passes, verdict_of

_EFFECT = (
    "The effect is the kurtosis's relative departure, or a third of the skewness if that is more, "
    "in the signal or in its innovations. Each channel is tested alone, and the adjusted p-value "
    "allows for their number."
)


def _run(study: Study, progress: Progress | None) -> RankedChannels:
    testing = study.settings.testing
    return rank_channels(study.prepared, fdr=testing.fdr, rng=testing.seed, progress=progress)


def _effect(channel: RankedChannel) -> str:
    if channel.error:
        return "–"
    size = f"{channel.effect:,.2f}"
    return f"{size}, {effect_class(channel.effect)}" if channel.flagged else size


def _channel(channel: RankedChannel) -> Record:
    figures = fields_of(channel, "effect", "pvalue", "adjusted", "at_floor")
    return {
        "channel": channel.name,
        **(dict.fromkeys(figures) if channel.error else figures),
        "rejected": None if channel.error else channel.flagged,
        "flagged": channel.flagged,
        "cause": channel.cause and channel.cause.kind,
        "message": channel.cause and channel.cause.message,
        "error": channel.error or None,
    }


def _table(ranked: RankedChannels) -> Table:
    return Table(
        ("Channel", "Effect", "p-value", "Adjusted", "Cause"),
        [(c.name, _effect(c), *screened.pvalue_cells(_channel(c)), c.outcome) for c in ranked],
        tuple(index for index, channel in enumerate(ranked) if channel.flagged),
        name="ranking",
        records=list(map(_channel, ranked)),
    )


def _chart(ranked: RankedChannels) -> Chart:
    draw = partial(ranking_figure, ranked)
    return Chart("ranking", "The channels with the largest effects", draw)


def _blocks(ranked: RankedChannels, _: object) -> Iterator[Block]:
    yield _chart(ranked)
    yield Sentence(ranked.headline)
    yield _table(ranked)
    yield Sentence(_EFFECT, "aside")


def _found(ranked: RankedChannels) -> str:
    flagged = [channel.name for channel in ranked if channel.flagged]
    said = f"tests of each channel alone flagged {len(flagged):,} of {len(ranked):,}"
    return f"{said} ({quoted(flagged)})" if flagged else said


def _objection(ranked: RankedChannels, study: Study) -> str:
    flagged = [channel.name for channel in ranked if channel.flagged]
    if not flagged:
        return ""
    if unseen := [name for name in flagged if name not in study.prepared.names]:
        return f"{_found(ranked)}, and the joint test did not see {quoted(unseen)}"
    return _found(ranked)


def _rows(records: list[Record]) -> Iterator[Record]:
    for one in records:
        yield one | {
            "kind": "by_channel",
            "data": one["channel"],
            "statistic": one["effect"],
            "test": one["cause"],
        }


def _code(ranked: RankedChannels, study: Study) -> list[str]:
    testing = study.settings.testing
    return [
        f"for one in {call('rank_channels', 'data', fdr=testing.fdr, rng=testing.seed)}:",
        '    sign = "≤" if one.at_floor else "="',
        '    print(f"{one.name}: effect {one.effect:.2f}, adjusted p {sign} {one.adjusted:.3g}")',
        "    print(one.outcome)",
    ]


def _passage(ranked: RankedChannels, study: Study) -> Passage:
    return Passage(
        f"Each channel was also tested alone, {screened.at_rate(study.settings.testing.fdr)}.",
        as_sentence(_found(ranked)),
        references=[screened.REFERENCE],
    )


TOPIC = Topic(
    key="ranking",
    title="Each channel alone",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--by-channel", "also rank the channels, each with its cause"),),
    unasked=lambda study: passes(study) and verdict_of(study).n_channels_unseen > 0,
    objection=_objection,
    json_key="by_channel",
    record=lambda ranked, _: list(map(_channel, ranked)),
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(RankedChannels, _blocks),),
    tab=TAB,
    doing="Testing each channel",
    depends_on=("fdr", "seed"),
)
