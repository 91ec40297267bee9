"""Subtract each channel's cycles, steps and trend, so that what is left can be tested."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import complete_rows
from mardia_core.clocks.frequencies import describe_frequency
from mardia_core.preparation.draft import Draft
from mardia_core.preparation.recipe import Recipe
from mardia_core.preparation.transforms import flatten_rounding_error
from mardia_core.signal_tools.structure import describe_structure, fit_structure
from mardia_core.text import count, quoted

_DESCRIBED = 3  # channels, those that lose the most


def remove_structure(draft: Draft, recipe: Recipe) -> Draft:
    if not recipe.remove_structure:
        return draft

    def often(frequency: float) -> str:
        return describe_frequency(frequency / draft.step, draft.clock.rate)

    present = complete_rows(draft.x)
    described: list[tuple[float, str, str]] = []
    for name, values in zip(draft.names, draft.x, strict=True):
        if structure := fit_structure(values):
            words = describe_structure(structure, often, draft.moments)
            described.append((structure.share, name, words))
        flatten_rounding_error(rest := structure.rest, values)
        values[:] = rest
    if not described:
        return draft.noting("Looked for cycles, steps and a trend to remove, and found none.")
    described.sort(key=lambda one: -one[0])
    notes = [
        f"Subtracted {words}." if len(draft.x) == 1 else f'Subtracted from "{name}" {words}.'
        for _, name, words in described[:_DESCRIBED]
    ]
    if others := [name for _, name, _ in described[_DESCRIBED:]]:
        notes.append(f"Subtracted cycles, steps or a trend from {quoted(others)} too.")
    changing = present & ~complete_rows(draft.x)
    draft.x[:, changing] = np.nan
    if at_steps := int(changing[draft.inside].sum()):
        notes.append(
            f"Left out {count(at_steps, 'sample')} at the steps, which can't be placed more "
            "exactly. The others keep their place in time."
        )
    subtracted = tuple((name, words) for _, name, words in described)
    found = replace(draft.found, structure=subtracted, at_steps=at_steps)
    return replace(draft, found=found).noting(*notes)
