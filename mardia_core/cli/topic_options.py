"""The options of `mardia test` that the topics bring."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from mardia_core.topics.listed import TOPICS, with_topics_of
from mardia_core.topics.topic import Flag

_FLAGS = {flag.name: flag for topic in TOPICS for flag in topic.flags}


def add_topic_options(add: Callable[..., object]) -> None:
    for flag in _FLAGS.values():
        add(flag.name, help=flag.help, **(flag.takes or {"action": "store_true", "default": None}))


def asked_topics(arguments: Namespace) -> list[str]:
    named = [one.key for one in TOPICS if one.flags and _is_given(one.flags[0], arguments)]
    given = [flag.option for flag in _FLAGS.values() if _is_given(flag, arguments)]
    return with_topics_of(given, named)


def topic_options(arguments: Namespace) -> dict[str, Any]:
    valued = (flag for flag in _FLAGS.values() if flag.takes and _is_given(flag, arguments))
    return {flag.option: getattr(arguments, flag.option) for flag in valued}


def _is_given(flag: Flag, arguments: Namespace) -> bool:
    return getattr(arguments, flag.option) is not None
