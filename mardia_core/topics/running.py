"""Run topics on a study. One that is refused leaves the others standing."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.arrays import Progress
from mardia_core.errors import OUT_OF_MEMORY, InputError
from mardia_core.topics.listed import TOPICS, topic_named
from mardia_core.topics.topic import EachChannel, Topic


class Outcome(NamedTuple):
    """A topic's result, or why there is none. It is of one `channel` if the topic goes by them."""

    topic: Topic[Any]
    result: Any = None
    refusal: str = ""
    channel: str | None = None
    asked: bool = True

    @property
    def title(self) -> str:
        if self.channel is None:
            return self.topic.title
        return f'{self.topic.title} of "{self.channel}"'


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that an output tells of one recording. `example` is its key, if it is built in."""

    study: Study
    outcomes: tuple[Outcome, ...]
    example: str | None = None

    @property
    def answered(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.refusal]

    @property
    def refused(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.refusal]


def run_topics(
    study: Study, keys: Iterable[str] = (), progress: Progress | None = None
) -> Analysis:
    """Those with these keys, and those that this study calls for unasked."""
    asked = [topic_named(key) for key in keys]
    outcomes: list[Outcome] = []
    for topic in TOPICS:
        if topic in asked:
            outcomes += _outcomes(topic, study, progress)
        elif topic.unasked(study):
            found = _outcomes(topic, study, progress)
            outcomes += [one._replace(asked=False) for one in found if not one.refusal]
    return Analysis(study, tuple(outcomes))


def run_topic(
    topic: Topic[Any], study: Study, progress: Progress | None = None, channel: str | None = None
) -> Outcome:
    try:
        if isinstance(topic.run, EachChannel):
            channel = study.prepared.names[0] if channel is None else channel
            return Outcome(topic, topic.run.run(study, channel), channel=channel)
        return Outcome(topic, topic.run(study, progress))
    except InputError as error:
        return Outcome(topic, refusal=str(error), channel=channel)
    except MemoryError:
        return Outcome(topic, refusal=OUT_OF_MEMORY, channel=channel)


def _outcomes(topic: Topic[Any], study: Study, progress: Progress | None) -> Iterator[Outcome]:
    channels = study.prepared.names if isinstance(topic.run, EachChannel) else (None,)
    return (run_topic(topic, study, progress, channel) for channel in channels)
