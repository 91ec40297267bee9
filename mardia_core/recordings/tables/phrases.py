"""Small pieces of the sentences that notes and errors are made of."""

from collections.abc import Sequence

from mardia_core.recordings import naming


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 50 else f'"{text[:47]}..."'


def listed(names: Sequence[str], most: int = 5) -> str:
    return naming.listed([quoted(name) for name in names], most)


def duration(seconds: float) -> str:
    for unit, size in (("day", 86400.0), ("hour", 3600.0), ("minute", 60.0)):
        if seconds >= size:
            amount = f"{seconds / size:.4g}"
            return f"{amount} {unit}{'' if amount == '1' else 's'}"
    return f"{seconds:.4g} s"
