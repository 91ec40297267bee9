"""From the sources that a search found to the recipe that removes them."""

from collections.abc import Sequence
from functools import reduce

from mardia_core.analysis.settings import Settings
from mardia_core.channels.sources import Sources, find_sources
from mardia_core.errors import InputError
from mardia_core.preparation.prepare import apply_recipe
from mardia_core.preparation.prepared import Prepared
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.recordings.model import Recording


def removal(data: Prepared, found: Sources, index: int) -> Remedy:
    weights = zip(data.names, found.weights[:, index], strict=True)
    source = tuple((name, float(f"{weight:.8g}")) for name, weight in weights)
    return Remedy("Remove this source", "remove_sources", (source,))


def without_sources(recording: Recording, settings: Settings, numbers: Sequence[int]) -> Recipe:
    """The recipe that also removes these of the sources that a search finds, counted from 1."""
    data, testing = apply_recipe(settings.preparation, recording, cautious=False), settings.testing
    found = find_sources(data, alpha=testing.alpha, rng=testing.seed)
    if max(numbers) > len(found.carriers):
        raise InputError(f"There is no source {max(numbers)} to remove. {found.headline}")
    return reduce(Recipe.after, (removal(data, found, k - 1) for k in numbers), data.recipe)
