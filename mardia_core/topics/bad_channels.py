"""The channels that are unlike the others of their kind."""

from collections.abc import Iterator, Mapping

from mardia_core.analysis.blocks import Block, Offer
from mardia_core.analysis.guidance import without_bad_channels
from mardia_core.analysis.study import Study
from mardia_core.text import count, listing, quoted
from mardia_core.topics.topic import Passage, Record, Topic, always, call, printed

TAB = "Which channels"


def _blocks(bad: Mapping[str, str], study: Study) -> Iterator[Block]:
    if not bad:
        return
    reasons = [
        f'"{name}" {"" if why.startswith("follows") else "is "}{why}' for name, why in bad.items()
    ]
    said = f"{count(len(bad), 'channel')} may be bad: {listing(reasons, 4)}."
    yield Offer(said, without_bad_channels(study))


def _rows(bad: Record) -> Iterator[Record]:
    for name, why in bad.items():
        yield {"kind": "bad_channel", "data": name, "message": why}


def _code(bad: Mapping[str, str], study: Study) -> list[str]:
    return printed("bad_channels", call("find_bad_channels", "recording")) if bad else []


def _passage(bad: Mapping[str, str], study: Study) -> Passage:
    tested = [name for name in bad if name in study.prepared.names]
    if not tested:
        return Passage()
    return Passage(result=f"The channels tested included {quoted(tested)}, which may be faulty.")


TOPIC: Topic[Mapping[str, str]] = Topic(
    key="bad_channels",
    title="Bad channels",
    run=lambda study, _: study.bad_channels,
    blocks=_blocks,
    unasked=always,
    printed_unasked=True,
    json_key="bad_channels",
    record=lambda bad, _: dict(bad),
    rows=_rows,
    code=_code,
    passage=_passage,
    tab=TAB,
)
