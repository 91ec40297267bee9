"""The tests that other papers report, each on the values of one channel."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

from mardia_core.analysis.blocks import Block, Chart, Sentence
from mardia_core.analysis.study import Study
from mardia_core.figures.pvalues import pvalues_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.published import (
    PUBLISHED,
    PublishedResult,
    PublishedResults,
    published_tests,
)
from mardia_core.tables import Table
from mardia_core.text import exact_percent, listing, number, p_equals, p_value
from mardia_core.topics.closed_form import TAB
from mardia_core.topics.topic import (
    Bare,
    EachChannel,
    Flag,
    Passage,
    Record,
    Topic,
    call,
    outcome_word,
)

_CAVEAT = (
    "Each published test's p-value is for one channel and is not adjusted, and the two that "
    "assume independence reject colored noise too often."
)


class Tested(NamedTuple):
    channel: str
    results: PublishedResults


def _run(study: Study, channel: str) -> Tested:
    seed = study.settings.testing.seed
    return Tested(channel, published_tests(study.prepared.channel(channel), rng=seed))


def _label(result: PublishedResult) -> str:
    return f"{result.label} (assumes independence)" if result.assumes_independence else result.label


def _pvalue(result: PublishedResult) -> str:
    return p_value(result.pvalue, bound=result.at_floor)


def _table(results: PublishedResults, alpha: float) -> Table:
    rows = [
        (
            _label(r),
            r.statistic_name,
            number(r.statistic),
            _pvalue(r),
            outcome_word(r.pvalue <= alpha),
        )
        for r in results.values()
    ]
    return Table(
        ("Test", "Statistic", "Value", "p-value", f"At {exact_percent(alpha)}"),
        rows,
        tuple(index for index, result in enumerate(results.values()) if result.pvalue <= alpha),
        name="published",
        records=[{"test": test, **asdict(result)} for test, result in results.items()],
    )


def _blocks(tested: Tested, study: Study) -> Iterator[Block]:
    yield _table(tested.results, study.settings.testing.alpha)
    yield from _notes(tested.results)


def _notes(results: PublishedResults) -> Iterator[Block]:
    if notes := [f"{one.label}: {one.note}" for one in results.values() if one.note]:
        yield Sentence(" ".join(notes), "aside")


def _bare(results: PublishedResults, data: Prepared | None) -> Iterator[Block]:
    each = list(results.values())
    draw = partial(
        pvalues_figure,
        [_label(r) for r in each],
        [r.pvalue for r in each],
        [r.at_floor for r in each],
    )
    yield Chart("published", "Each test's p-value", draw)
    yield _table(results, 0.05)
    yield from _notes(results)
    yield Sentence(_CAVEAT)


def _bare_one(result: PublishedResult, data: Prepared | None) -> Iterator[Block]:
    key = next(key for key, known in PUBLISHED.items() if known.label == result.label)
    return _bare(PublishedResults({key: result}), data)


def _objection(tested: Tested, study: Study) -> str:
    """Bonferroni's bound keeps the answer on many channels clear of chance rejections."""
    fair = [result for result in tested.results.values() if not result.assumes_independence]
    bound = study.settings.testing.alpha / len(fair) / len(study.prepared.names)
    rejecting = [
        f"{result.label} ({p_equals(result.pvalue, bound=result.at_floor)})"
        for result in fair
        if result.pvalue <= bound
    ]
    if not rejecting:
        return ""
    law = f'a Gaussian law for the values of "{tested.channel}"'
    return f"{law} was rejected by {listing(rejecting)}, even allowing for the number of tests"


def _record(tested: Tested, study: Study) -> list[Record]:
    return [
        {"channel": tested.channel, "test": test, **asdict(result)}
        for test, result in tested.results.items()
    ]


def _rows(records: list[Record]) -> Iterator[Record]:
    for one in records:
        yield one | {"kind": "published", "data": one["channel"], "message": one["statistic_name"]}


def _code(tested: Tested, study: Study) -> list[str]:
    one = f"data.channel({tested.channel!r})"
    return [f"print({call('published_tests', one, rng=study.settings.testing.seed)})"]


def _passage(tested: Tested, study: Study) -> Passage:
    each = tested.results.values()
    return Passage(
        f"The table also gives the {listing([result.label for result in each])} tests.",
        rows=[(_label(r), tested.channel, number(r.statistic), _pvalue(r)) for r in each],
        references=[result.citation for result in each],
    )


TOPIC = Topic(
    key="published",
    title="Other published tests",
    run=EachChannel(_run),
    blocks=_blocks,
    flags=(Flag("--published", "also run Lobato-Velasco, Epps and three more"),),
    objection=_objection,
    caveat=lambda *_: _CAVEAT,
    json_key="published",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(PublishedResults, _bare), Bare(PublishedResult, _bare_one)),
    tab=TAB,
    doing="Running the published tests",
    depends_on=("seed",),
)
