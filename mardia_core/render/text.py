"""Plain text, for the terminal."""

import shlex
from collections.abc import Iterable, Iterator
from typing import Any

from mardia_core.analysis.blocks import (
    Answer,
    Block,
    Code,
    Folded,
    Heading,
    Notes,
    Offer,
    Refusal,
    Sentence,
)
from mardia_core.analysis.guidance import next_step
from mardia_core.preparation.recipe import Remedy
from mardia_core.tables import Table
from mardia_core.topics.listed import topic_named
from mardia_core.topics.running import Analysis
from mardia_core.topics.telling import is_printed, opening_of, section_of


def as_text(analysis: Analysis) -> str:
    """The answer, and then what was asked for. Folded tables are printed only with that."""
    study = analysis.study
    title = f"{study.title} ({form})" if (form := study.recording.format) else study.title
    sections = [title, blocks_text(opening_of(analysis))]
    for outcome in analysis.outcomes:
        if is_printed(outcome, study):
            sections.append(blocks_text(section_of(outcome, study), whole=outcome.asked))
    return "\n\n".join(filter(None, [*sections, _where_to_read_on(analysis)]))


def _where_to_read_on(analysis: Analysis) -> str:
    step = next_step(analysis.study)
    if not step or not step.topic or any(one.topic.key == step.topic for one in analysis.outcomes):
        return ""
    return f"To read on, add {topic_named(step.topic).flags[0].name}."


def blocks_text(blocks: Iterable[Block], *, whole: bool = True) -> str:
    return "\n".join(filter(None, _lines(blocks, whole))).replace("\n\n\n", "\n\n").strip("\n")


def _lines(blocks: Iterable[Block], whole: bool) -> Iterator[str]:
    for block in blocks:
        match block:
            case Answer(headline, lines):
                yield from (headline, *lines)
            case Heading(text):
                yield f"{text}\n{'-' * len(text)}"
            case Sentence(text) | Refusal(text) | Code(text):
                yield text
            case Notes(sentences):
                yield from sentences
            case Table():
                yield f"\n{block}\n"
            case Offer(text, remedy, options):
                yield text
                if remedy and (options := options or as_options(remedy)):
                    yield f"  {remedy.label}: {options}"
            case Folded(_, inner):
                yield from _lines((one for one in inner if whole or type(one) is not Table), whole)


def as_options(remedy: Remedy) -> str:
    """As `mardia test` takes it. Empty if no option does."""
    option, value = remedy.option, remedy.value
    if option == "remove_sources":
        return ""
    flag = "--channel" if option == "channels" else "--" + option.replace("_", "-")
    if value is True:
        return flag
    uses = value if isinstance(value, tuple | list) and option != "band" else [value]
    return " ".join(_with_value(flag, use) for use in uses)


def _with_value(flag: str, value: Any) -> str:
    if isinstance(value, str):
        # Apart from its flag, a name that starts with a hyphen would be read as another.
        return f"{flag}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"
    numbers = value if isinstance(value, tuple | list) else [value]
    return " ".join([flag, *("none" if end is None else f"{end:.12g}" for end in numbers)])
