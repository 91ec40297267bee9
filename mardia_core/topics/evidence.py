"""The evidence for the verdict: each statistic among its surrogates, and a Q-Q plot."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from mardia_core.analysis.blocks import Block, Chart, Row, Sentence
from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.figures.evidence import part_figure, qq_figure
from mardia_core.figures.theme import Figure
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.evidence import Evidence, gather_evidence
from mardia_core.stats.parts import Part, drivers, leading_part
from mardia_core.stats.sentences import PART_COLUMNS, only_innovations, part_rows, undecided
from mardia_core.stats.verdict import NormalityResult
from mardia_core.stats.views import Views
from mardia_core.tables import Table
from mardia_core.topics.closed_form import ALL_TESTS, TAB
from mardia_core.topics.topic import Bare, Topic
from mardia_core.topics.verdict import has_verdict, part_records, verdict_of

_CAPTIONS = {
    "kurtosis": "Surrogates are Gaussian stand-ins with the same spectrum as the data.",
    "qq": "Points above the band are farther out than a Gaussian process would put them.",
}


@dataclass(eq=False)
class Gathering:
    """It takes surrogates of its own, so it waits until a picture needs it."""

    views: Views
    seed: int
    found: dict[str, Evidence] = field(default_factory=dict)

    def gather(self, progress: Progress | None = None) -> dict[str, Evidence]:
        if not self.found:
            self.found = gather_evidence(self.views, self.seed, progress)
        return self.found


def parts_table(verdict: NormalityResult) -> Table:
    marked = tuple(verdict.parts.index(part) for part in drivers(verdict))
    return Table(
        PART_COLUMNS, part_rows(verdict), marked, name="verdict", records=part_records(verdict)
    )


def leading_chart(verdict: NormalityResult) -> Chart:
    draw = partial(part_figure, leading_part(verdict), ())
    return Chart("verdict", "The leading statistic among its surrogates", draw)


def _blocks(gathering: Gathering, study: Study) -> Iterator[Block]:
    """The option "view" keeps the pictures to one of the two."""
    verdict = verdict_of(study)
    for view in gathering.views.series:
        if study.options.get("view", view) == view:
            yield Row(list(_charts(gathering, verdict, view)))
    yield parts_table(verdict)
    yield Sentence(f"{verdict.detail} {explain_parts(verdict)}", "aside")


def _charts(gathering: Gathering, verdict: NormalityResult, view: str) -> Iterator[Chart]:
    def among_surrogates(part: Part) -> Figure:
        one = gathering.gather()[view]
        return part_figure(part, (one.iid, one.colored) if part.name == "kurtosis" else ())

    for part in (part for part in verdict.parts if part.view == view):
        yield Chart(
            f"{view}_{part.name}",
            f"The observed {part.name} among the surrogates",
            partial(among_surrogates, part),
            _CAPTIONS.get(part.name, ""),
        )
    yield Chart(
        f"{view}_qq",
        "Q-Q plot of Mahalanobis distances",
        lambda: qq_figure(gathering.gather()[view]),
        _CAPTIONS["qq"],
    )


def _bare(verdict: NormalityResult, data: Prepared | None) -> list[Block]:
    return [
        leading_chart(verdict),
        Sentence(verdict.headline, "lead"),
        Sentence(verdict.detail),
        parts_table(verdict),
    ]


def explain_parts(verdict: NormalityResult) -> str:
    said = ["The verdict's p-value is the smallest adjusted one, which allows for the other rows."]
    if all(part.view == "recording" for part in verdict.parts):
        said.append("An autoregression finds nothing to remove, so only the recording is tested.")
    else:
        said.append(
            f"The innovations are what an autoregression of order {verdict.ar_order} can't "
            "predict from the past."
        )
    if only_innovations(verdict):
        said.append(
            "The recording itself is left out: it has too few effective samples for its "
            "surrogates to be trusted."
        )
    said += undecided(verdict)
    if any(part.far_out for part in verdict.parts):
        said.append(
            "Drawing stopped early: a statistic lay six times as far out as the farthest "
            f"surrogate, so its bound is the one that all {verdict.max_draws:,} draws would give."
        )
    if verdict.noise_added:
        said.append(
            "Faint Gaussian noise was added before whitening, which would otherwise magnify the "
            "rounding of the values, or what a filter removed. It can't cause a rejection. The "
            "statistics are averaged over several draws of it wherever a single one could decide."
        )
    return " ".join(said)


TOPIC = Topic(
    key="evidence",
    title="The evidence for the verdict",
    run=lambda study, _: Gathering(study.fit(), study.settings.testing.seed),
    blocks=_blocks,
    flags=(ALL_TESTS,),
    unasked=has_verdict,
    bare=(Bare(NormalityResult, _bare),),
    tab=TAB,
    doing="Gathering the evidence",
    depends_on=("seed",),
)
