"""Take sources out of every channel: those given by their weights, and those like a pattern."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.errors import InputError
from mardia_core.preparation import leaving_out
from mardia_core.preparation.bad_channels import bad_channels_of
from mardia_core.preparation.draft import Draft
from mardia_core.preparation.matching import CLOSE, closest_source
from mardia_core.preparation.recipe import Recipe
from mardia_core.preparation.recipe_checks import Weights
from mardia_core.recordings.model import Recording
from mardia_core.signal_tools.steadying import without_drift
from mardia_core.signal_tools.unmixing import carrying_rows, source_of
from mardia_core.text import Doubt, count, quoted

_COVERED = 0.5  # of a pattern's power, which the channels of this recording must hold
_NAMED = 4  # channels that carry a source


def remove_sources(draft: Draft, recipe: Recipe) -> Draft:
    unwanted = {*recipe.without, *draft.found.bad_channels}
    if recipe.remove_like:
        # A broken sensor's share in a pattern is noise, and would spoil the likeness.
        bad = bad_channels_of(Recording(draft.channels))
        for template in recipe.remove_like:
            draft = _remove_like(draft, dict(template), {*bad, *unwanted})
    for weights in recipe.remove_sources:
        draft, pattern = _without_sum(draft, dict(weights), weights in recipe._fitted_with_drift)
        patterns = (*draft.found.patterns, _by_name(pattern, draft.names, unwanted))
        draft = replace(draft, found=replace(draft.found, patterns=patterns))
    if patterns := draft.found.patterns:
        places = "; and in ".join(_strongest(dict(pattern)) for pattern in patterns)
        draft = draft.noting(
            f"Took {count(len(patterns), 'source')} out of every channel, mostly in {places}. "
            "No sample is lost."
        )
    return draft.without(draft.borrowed)


def _remove_like(draft: Draft, template: dict[str, float], ignored: set[str]) -> Draft:
    whole = np.array(list(template.values()))
    whole /= np.abs(whole).max()
    strongest = _strongest(template)
    rows = [row for row, name in enumerate(draft.names) if name in template.keys() - ignored]
    names = [draft.names[row] for row in rows]
    shared = whole[[list(template).index(name) for name in names]]
    nothing = f"Removed nothing for the recipe's source that is mostly in {strongest}"
    if shared @ shared < _COVERED * (whole @ whole):
        return draft.noting(Doubt(f"{nothing}: too many of its channels are missing or bad here."))
    x = _centered(draft.x)[rows]
    peak = np.nanmax(np.abs(x)) or 1
    match = closest_source(x / peak, np.hypot(draft.rounding, draft.stop_band)[rows] / peak, shared)
    if match is None or match.likeness < CLOSE:
        # Rounded down, so that a near miss isn't shown as enough.
        why = (
            f"The closest pattern correlates {int(100 * match.likeness) / 100:.2f} with it, and "
            f"{CLOSE} is needed."
            if match
            else "No source is clearly there."
        )
        return draft.noting(Doubt(f"{nothing}: none here matches it. {why}"))
    draft, pattern = _without_sum(draft, dict(zip(names, match.weights / peak, strict=True)))
    here = _strongest(dict(zip(names, pattern[rows], strict=True)))
    found = replace(draft.found, likenesses=(*draft.found.likenesses, match.likeness))
    return replace(draft, found=found).noting(
        f"Took out a source that is mostly in {here}. Its pattern correlates "
        f"{match.likeness:.2f} with that of the recipe's source, mostly in {strongest}."
    )


def _without_sum(
    draft: Draft, weights: dict[str, float], with_drift: bool = False
) -> tuple[Draft, Floats]:
    """Also returns the sum's pattern."""
    if missing := [name for name in weights if name not in draft.names]:
        raise InputError(
            f"A source to remove is made of {quoted(missing)}, which isn't among the channels "
            "now. Take the removal back, or choose the channels by name."
        )
    x = _centered(draft.x)
    peak = np.nanmax(np.abs(x)) or 1
    summing = np.array([weights.get(name, 0.0) for name in draft.names])
    summing /= np.abs(summing).max() or 1
    # Only the summed channels say whether there is drift, as they did in the search.
    steady = None if with_drift else without_drift(x / peak, deciding=np.flatnonzero(summing))
    _, pattern = source_of(summing, x / peak, steady)
    return replace(draft, x=draft.x - pattern[:, None] * (summing @ x)), pattern


def _strongest(pattern: dict[str, float]) -> str:
    names, shares = list(pattern), np.array(list(pattern.values()))
    rows = carrying_rows(shares / (np.abs(shares).max() or 1))
    return quoted([names[row] for row in rows], _NAMED)


def _centered(x: Floats) -> Floats:
    return np.asarray(x - x[:, leaving_out.remaining(x)].mean(axis=1, keepdims=True))


def _by_name(pattern: Floats, names: list[str], unwanted: set[str]) -> Weights:
    """Scaled to a largest share of 1, since only the shape carries over."""
    shares = [(n, s) for n, s in zip(names, pattern, strict=True) if n not in unwanted]
    largest = max((share for _, share in shares), key=abs) or 1
    return tuple((name, round(float(share / largest), 4)) for name, share in shares)
