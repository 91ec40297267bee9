"""Channels that carry event codes and not a measured signal."""

import re
from collections.abc import Sequence

from mardia_core.recordings.options import ReadOptions
from mardia_core.text import listing

_TRIGGER_NAME = re.compile(
    r"(status|trig(ger)?s?|(event ?)?markers?|events?|sti(m(ulus)?)?)[ _-]?\d*", re.IGNORECASE
)


def find_triggers(names: Sequence[str], options: ReadOptions) -> tuple[list[str], list[str]]:
    """The names that mark a trigger channel, and the note that says so if there are any."""
    triggers = [n for n in names if _TRIGGER_NAME.fullmatch(n) and n not in options.signal_columns]
    if not triggers or len(triggers) == len(names):
        return [], []
    return triggers, [
        f"Took {listing(triggers)} for trigger or status codes, tested only if chosen."
    ]
