"""Channels that carry event codes and not a measured signal."""

import re
from collections.abc import Collection, Sequence

from mardia_core.recordings.options import ReadOptions
from mardia_core.text import listing

_TRIGGER_NAME = re.compile(
    r"(status|trig(ger)?s?|(event ?)?markers?|events?|sti(m(ulus)?)?)[ _-]?\d*", re.IGNORECASE
)


def find_triggers(
    names: Sequence[str], options: ReadOptions, notes: list[str], coded: Collection[str] = ()
) -> list[str]:
    """The trigger channels, told by name or known to be `coded`."""
    marked = (name for name in names if name in coded or _TRIGGER_NAME.fullmatch(name))
    triggers = [name for name in marked if name not in options.signal_columns]
    if not triggers or len(triggers) == len(names):
        return []
    notes.append(f"Took {listing(triggers)} for trigger or status codes, tested only if chosen.")
    return triggers
