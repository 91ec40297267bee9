"""Every channel and every pair of channels."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mardia_core.analysis.blocks import Block, Chart, Sentence
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.figures.locating import channel_map_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.pairs import ChannelMap, channel_map
from mardia_core.tables import Table
from mardia_core.text import count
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
    printed,
)


def _run(study: Study, progress: Progress | None) -> ChannelMap:
    testing = study.settings.testing
    return channel_map(study.prepared, fdr=testing.fdr, rng=testing.seed, progress=progress)


def _chart(pairs: ChannelMap) -> Chart:
    return Chart(
        "pairs",
        "Heat map of every channel and pair",
        partial(channel_map_figure, pairs),
        "Each effect: channels on the diagonal, pairs below it.",
    )


def _blocks(pairs: ChannelMap, study: Study) -> list[Block]:
    return [_chart(pairs), Sentence(pairs.summary())]


def _cells(pairs: ChannelMap) -> list[Record]:
    return [
        {
            "channels": [pairs.names[index] for index in sorted({a, b})],
            **screened.record_of(pairs, (a, b)),
            "effect": screened.known(pairs.effect[a, b]),
        }
        for a, b in zip(*np.triu_indices(len(pairs.names)), strict=True)
    ]


def _bare(pairs: ChannelMap, data: Prepared | None) -> list[Block]:
    cells = _cells(pairs)
    rows = [(" with ".join(cell["channels"]), *screened.pvalue_cells(cell)) for cell in cells]
    header = "Channels", "p-value", "Adjusted"
    return [
        _chart(pairs),
        Sentence(pairs.summary()),
        Table(header, rows, name="pairs", records=cells),
    ]


def _found(pairs: ChannelMap) -> str:
    p = len(pairs.names)
    if p == 1:
        return (
            f"the one channel was {'flagged' if pairs.flagged.any() else 'not flagged'} in the map"
        )
    return (
        f"a map of the channels flagged {np.diag(pairs.flagged).sum():,} of "
        f"{count(p, 'channel')} and {np.triu(pairs.flagged, 1).sum():,} of "
        f"{count(p * (p - 1) // 2, 'pair')}"
    )


def _rows(cells: list[Record]) -> Iterator[Record]:
    for cell in cells:
        yield cell | {
            "kind": "pair",
            "data": ", ".join(cell["channels"]),
            "rejected": cell["flagged"],
        }


def _code(pairs: ChannelMap, study: Study) -> list[str]:
    seed = study.settings.testing.seed
    return printed("pairs", call("channel_map", "data", fdr=pairs.fdr, rng=seed))


def _passage(pairs: ChannelMap, study: Study) -> Passage:
    return Passage(
        f"Every channel and every pair was tested, {screened.at_rate(pairs.fdr)}.",
        as_sentence(_found(pairs)),
        references=[screened.REFERENCE],
    )


TOPIC = Topic(
    key="pairs",
    title="Pairs of channels",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--pairs", "also test every channel and every pair"),),
    objection=lambda pairs, _: _found(pairs) if pairs.flagged.any() else "",
    json_key="pairs",
    record=lambda pairs, _: _cells(pairs),
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(ChannelMap, _bare),),
    tab=TAB,
    doing="Testing each channel and pair",
    depends_on=("fdr", "seed"),
)
