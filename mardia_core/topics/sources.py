"""Non-Gaussian sources that are hidden among the channels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Offer, Row, Sentence
from mardia_core.analysis.removing import removal
from mardia_core.analysis.study import Study
from mardia_core.arrays import Floats, Progress
from mardia_core.causes.results import Cause
from mardia_core.channels.alone import examine
from mardia_core.channels.sources import Sources, find_sources
from mardia_core.errors import InputError
from mardia_core.figures.sources import plane_figure, traces_figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.kurtosis import KurtosisResult, kurtosis_test
from mardia_core.stats.samples import as_samples
from mardia_core.tables import Table
from mardia_core.text import count, p_equals, p_value, quoted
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
    printed,
)
from mardia_core.topics.verdict import passes

_DROWNING = 3  # channels, from which one source can be lost in the joint test
_MOST_NAMED = 4
_PLANE = (
    "A source is a sum of the channels. The search picked this plane, so B̂₂ is far out even by "
    "chance; the p-value comes from samples that it didn't see."
)


@dataclass(frozen=True, eq=False)
class Hidden:
    """The sources, each one's first cause, and the closed form on their plane."""

    result: Sources
    causes: tuple[Cause | None, ...]
    of_the_plane: KurtosisResult


def _run(study: Study, progress: Progress | None) -> Hidden:
    testing, data = study.settings.testing, study.prepared
    if len(data.names) == 1:
        raise InputError(
            "A source is looked for among several channels, and only one is tested. Choose at "
            "least two."
        )
    found = find_sources(data, alpha=testing.alpha, rng=testing.seed)

    def cause_of(signal: Floats) -> Cause | None:
        samples = as_samples(signal, ["the source"]).without_gaps()
        return examine(data, testing.seed, testing.alpha, samples).cause

    return Hidden(found, tuple(map(cause_of, found.signals.T)), kurtosis_test(found.plane))


def _charts(found: Sources, of_the_plane: KurtosisResult, data: Prepared | None) -> list[Chart]:
    plane = partial(plane_figure, found.plane, of_the_plane)
    charts = [Chart("plane", "The least Gaussian plane", plane, _PLANE, width=2)]
    if found.carriers:
        traces = partial(traces_figure, found.signals, data)
        charts.append(Chart("sources", "Each source against time", traces, width=3))
    return charts


def _blocks(hidden: Hidden, study: Study) -> Iterator[Block]:
    found, data = hidden.result, study.prepared
    yield Row(_charts(found, hidden.of_the_plane, data))
    yield Sentence(found.headline)
    for index, (carriers, cause) in enumerate(zip(found.carriers, hidden.causes, strict=True)):
        why = f"{cause.title}." if cause else "It has no clear cause."
        said = f"Source {index + 1} is mostly in {quoted(carriers, _MOST_NAMED)}. {why}"
        # The command counts the sources before any is removed.
        options = "" if data.recipe.remove_sources else f"--remove-source {index + 1}"
        yield Offer(said, removal(data, found, index), options)


def _bare(found: Sources, data: Prepared | None) -> Iterator[Block]:
    yield from reversed(_charts(found, kurtosis_test(found.plane), data))
    yield Sentence(found.headline)
    names = data.names if data else [f"ch{k + 1}" for k in range(len(found.weights))]
    records = [{"source": k, **one} for k, one in enumerate(_sources(found, names), start=1)]
    rows = [(str(one["source"]), ", ".join(one["channels"])) for one in records]
    yield Table(("Source", "Mostly in"), rows, name="sources", records=records)


def _found(found: Sources) -> str:
    shown = f"({p_equals(found.pvalue, bound=found.at_floor)}, allowing for the search)"
    if not found.carriers:
        return f"a search among the channels found no evidence of a non-Gaussian source {shown}"
    strongest = "the strongest " if len(found.carriers) > 1 else ""
    return (
        f"a search among the channels found {count(len(found.carriers), 'non-Gaussian source')} "
        f"{shown}, {strongest}mostly in {quoted(found.carriers[0], _MOST_NAMED)}"
    )


def _objection(hidden: Hidden, study: Study) -> str:
    return _found(hidden.result) if hidden.result.carriers else ""


def _sources(found: Sources, names: Sequence[str]) -> list[Record]:
    each = zip(found.carriers, found.weights.T.tolist(), found.patterns.T.tolist(), strict=True)
    return [
        {
            "channels": list(carriers),
            "weights": dict(zip(names, weights, strict=True)),
            "pattern": dict(zip(names, pattern, strict=True)),
        }
        for carriers, weights, pattern in each
    ]


def _record(hidden: Hidden, study: Study) -> Record:
    each = zip(_sources(hidden.result, study.prepared.names), hidden.causes, strict=True)
    sources = [
        source | {"cause": cause and cause.kind, "message": cause and cause.message}
        for source, cause in each
    ]
    return fields_of(hidden.result, "pvalue", "at_floor") | {"sources": sources}


def _rows(record: Record) -> Iterator[Record]:
    yield record | {"kind": "search", "rejected": bool(record["sources"])}
    for one in record["sources"]:
        yield one | {"kind": "source", "data": ", ".join(one["channels"]), "test": one["cause"]}


def _code(hidden: Hidden, study: Study) -> list[str]:
    testing = study.settings.testing
    return printed("sources", call("find_sources", "data", rng=testing.seed, alpha=testing.alpha))


def _passage(hidden: Hidden, study: Study) -> Passage:
    found = hidden.result
    return Passage(
        "The least Gaussian sums of the channels were sought in one half of the record and tested "
        "in the other, both ways round.",
        as_sentence(_found(found)),
        [
            (
                "Search for a source",
                "sums of channels",
                "–",
                p_value(found.pvalue, bound=found.at_floor),
            )
        ],
    )


TOPIC = Topic(
    key="sources",
    title="Hidden sources",
    run=_run,
    blocks=_blocks,
    flags=(Flag("--sources", "also search the channels for hidden sources"),),
    unasked=lambda study: passes(study) and len(study.prepared.names) >= _DROWNING,
    objection=_objection,
    json_key="hidden_sources",
    record=_record,
    rows=_rows,
    code=_code,
    passage=_passage,
    bare=(Bare(Sources, _bare),),
    tab=TAB,
    doing="Searching for sources",
    depends_on=("alpha", "seed"),
)
