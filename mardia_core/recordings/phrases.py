"""Pieces of sentences that only the readers need."""

from collections.abc import Iterable

from mardia_core.text import listing


class Doubt(str):
    """A note about a guess that would change the result if it were wrong."""


def excerpt(text: str) -> str:
    """Text from a file, in quotes, and cut if it is long."""
    return f'"{text}"' if len(text) <= 50 else f'"{text[:47]}..."'


def with_names(remarks: Iterable[tuple[str, str]]) -> list[str]:
    """From pairs of a note and a name, each note once, with all its names in place of {}."""
    names: dict[str, list[str]] = {}
    for note, name in dict.fromkeys(remarks):
        names.setdefault(note, []).append(name)
    return [note.replace("{}", listing(found)) for note, found in names.items()]


def surplus_note(size: int, contents: str) -> str:
    return f"Left out {size:,} bytes after the {contents} that the header counts."


def duration(seconds: float) -> str:
    """A span of time in the unit that suits it."""
    for unit, size in (("year", 365 * 86400), ("day", 86400), ("hour", 3600), ("minute", 60)):
        if seconds >= size:
            amount = f"{seconds / size:.{2 if unit == 'year' and seconds < 10 * size else 4}g}"
            return f"{amount} {unit}{'' if amount == '1' else 's'}"
    return f"{seconds:.4g} s"
