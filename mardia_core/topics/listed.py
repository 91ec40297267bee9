"""Every topic, in the order in which the outputs tell them."""

from collections.abc import Iterable
from typing import Any

from mardia_core.errors import InputError
from mardia_core.text import quoted
from mardia_core.topics import (
    bad_channels,
    bands,
    causes,
    closed_form,
    copula,
    data,
    events,
    evidence,
    false_alarms,
    pairs,
    published,
    ranking,
    sources,
    spectrum,
    tails,
    verdict,
    whiteness,
    windows,
)
from mardia_core.topics.topic import Topic

TOPICS: tuple[Topic[Any], ...] = (
    verdict.TOPIC,
    data.TOPIC,
    causes.TOPIC,
    closed_form.TOPIC,
    false_alarms.TOPIC,
    whiteness.TOPIC,
    published.TOPIC,
    evidence.TOPIC,
    tails.OF_VALUES,
    tails.OF_INNOVATIONS,
    events.TOPIC,
    windows.TOPIC,
    spectrum.TOPIC,
    bands.TOPIC,
    bad_channels.TOPIC,
    copula.TOPIC,
    sources.TOPIC,
    ranking.TOPIC,
    pairs.TOPIC,
)


def topic_named(key: str) -> Topic[Any]:
    for topic in TOPICS:
        if topic.key == key:
            return topic
    keys = [topic.key for topic in TOPICS]
    raise InputError(f"There is no topic {key!r}. Choose among {quoted(keys, len(keys))}.")


def with_topics_of(options: Iterable[str], keys: Iterable[str]) -> list[str]:
    """These keys, and more: an option that none of them takes asks for the first that does."""
    asked = list(keys)
    for option in options:
        taking = [one.key for one in TOPICS if any(flag.option == option for flag in one.flags)]
        if not set(taking) & set(asked):
            asked.append(taking[0])
    return asked
