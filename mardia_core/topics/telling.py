"""The answer, and then each topic with its heading and its caveat, as blocks."""

from collections import Counter
from collections.abc import Iterator
from typing import TypeVar

from mardia_core.analysis.blocks import (
    Answer,
    Block,
    Chart,
    Heading,
    Offer,
    Refusal,
    Sentence,
    unfolded,
)
from mardia_core.analysis.guidance import next_step
from mardia_core.analysis.study import Study
from mardia_core.causes.results import shown
from mardia_core.preparation.prepared import Prepared
from mardia_core.stats.parts import effect_of, leading_part
from mardia_core.stats.sentences import effect_class, in_brief
from mardia_core.tables import Table
from mardia_core.topics import closed_form, whiteness
from mardia_core.topics.listed import TOPICS
from mardia_core.topics.running import Analysis, Outcome

Named = TypeVar("Named", Chart, Table)


def answer_of(analysis: Analysis) -> Answer | Refusal | None:
    """None if no verdict was asked for, as in a scan."""
    study = analysis.study
    if study.diagnosis is None:
        return Refusal(f"No verdict. {study.verdict_error}") if study.verdict_error else None
    verdict = study.diagnosis.verdict
    said = in_brief(verdict), whiteness.in_brief(study), closed_form.in_brief(study)
    lines = [" ".join(filter(None, said))]
    if objections := objections_in(analysis, "But"):
        lines.append(objections)
    badges = ["Example"] if analysis.example else []
    if verdict.rejected and effect_class(effect_of(leading_part(verdict))) == "small":
        badges.append("Small effect")
    return Answer(study.diagnosis.headline, tuple(lines), verdict.rejected, tuple(badges))


def next_offer(study: Study) -> Offer | None:
    """The one step to take next, unless it is that of a cause, which stands with the cause."""
    step = next_step(study)
    causes = shown(study.diagnosis) if study.diagnosis else []
    if step is None or any(step.remedy == cause.remedy for cause in causes):
        return None
    return Offer(step.message, step.remedy)


def opening_of(analysis: Analysis) -> list[Block]:
    return [block for block in (answer_of(analysis), next_offer(analysis.study)) if block]


def is_printed(outcome: Outcome, study: Study) -> bool:
    """Whether a short output, such as the terminal's, tells this topic."""
    return outcome.asked or outcome.topic.printed_unasked or bool(objection_of(outcome, study))


def objection_of(outcome: Outcome, study: Study) -> str:
    """What this topic found that a passing verdict missed, as a clause."""
    if outcome.refusal or study.verdict is None or study.verdict.rejected:
        return ""
    return outcome.topic.objection(outcome.result, study)


def objections_in(analysis: Analysis, opening: str) -> str:
    clauses = filter(None, (objection_of(one, analysis.study) for one in analysis.outcomes))
    return " ".join(f"{'Also,' if k else opening} {clause}." for k, clause in enumerate(clauses))


def caveats_of(outcome: Outcome, study: Study) -> list[str]:
    """Its objection and its caveat, as sentences, for an output that lists them by topic."""
    objection = objection_of(outcome, study)
    said = [f"But {objection}."] if objection else []
    if caveat := outcome.topic.caveat(outcome.result, study):
        said.append(caveat)
    return said


def body_of(outcome: Outcome, study: Study) -> list[Block]:
    if outcome.refusal:
        return [Refusal(outcome.refusal)]
    blocks = list(outcome.topic.blocks(outcome.result, study))
    if caveat := outcome.topic.caveat(outcome.result, study):
        blocks.append(Sentence(caveat))
    return blocks


def section_of(outcome: Outcome, study: Study) -> list[Block]:
    """Empty if the topic has nothing to say."""
    body = body_of(outcome, study)
    return [Heading(outcome.title), *body] if body and outcome.title else body


def blocks_of(analysis: Analysis) -> Iterator[Block]:
    yield from opening_of(analysis)
    for outcome in analysis.outcomes:
        yield from section_of(outcome, analysis.study)


def by_name(analysis: Analysis, kind: type[Named]) -> dict[str, Named]:
    """The charts or the tables. Where several channels have one each, it is "name: channel"."""
    repeats = Counter(outcome.topic for outcome in analysis.outcomes)
    found = {}
    for outcome in analysis.outcomes:
        suffix = f": {outcome.channel}" if repeats[outcome.topic] > 1 else ""
        for block in unfolded(body_of(outcome, analysis.study)):
            if isinstance(block, kind):
                found[block.name + suffix] = block
    return found


def blocks_of_bare(result: object, data: Prepared | None = None) -> list[Block]:
    """The chart and the table of what a public function returned. Empty for anything else."""
    for bare in (bare for topic in TOPICS for bare in topic.bare):
        if isinstance(result, bare.kind):
            return list(bare.blocks(result, data))
    return []
