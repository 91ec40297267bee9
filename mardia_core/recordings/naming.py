"""Distinct names for channels."""

from collections.abc import Sequence


def distinct_names(names: Sequence[str]) -> list[str]:
    """Name the blanks by position ("ch2") and number the repeats ("x", "x (2)")."""
    given = {name for name in names if name.strip()}
    copies: dict[str, int] = {}
    distinct: dict[str, None] = {}
    for position, name in enumerate(names, start=1):
        base = name if name.strip() else f"ch{position}"
        candidate = base
        # A name made up here must not take the place of one that the file gives further on.
        while candidate in distinct or (candidate != name and candidate in given):
            copies[base] = copies.get(base, 1) + 1
            candidate = f"{base} ({copies[base]})"
        distinct[candidate] = None
    return list(distinct)
