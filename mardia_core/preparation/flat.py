"""Constant channels, such as the reference of an EEG. No test can take one, but a file keeps it."""

from dataclasses import replace

import numpy as np

from mardia_core.preparation import selection, transforms
from mardia_core.preparation.draft import Draft
from mardia_core.preparation.recipe import Recipe
from mardia_core.recordings.model import Recording
from mardia_core.text import quoted


def set_aside_flat(draft: Draft, recipe: Recipe) -> Draft:
    """One that was asked for by name stays, for a test to refuse."""
    x = draft.x[:, draft.inside]
    moving = [selection.varies(values) for values in x]
    flat = [
        channel
        for channel, values, moves in zip(draft.channels, x, moving, strict=True)
        if not moves
        and np.isfinite(values).any()
        and channel.name not in draft.borrowed
        and (recipe.channels is None or channel.name in recipe._carried)
    ]
    if not (flat and any(moving)):
        return draft
    names = [channel.name for channel in flat]
    return replace(draft.without(names), flat=tuple(flat))


def flat_left_out(draft: Draft) -> Draft:
    if not draft.flat:
        return draft
    return draft.noting(selection.left_out([channel.name for channel in draft.flat], "constant"))


def flat_put_back(draft: Draft, recipe: Recipe, recording: Recording) -> Draft:
    """The constant channels, at the value that the steps would have given them."""
    scale, trend = transforms.parts(recipe.transform)
    stretch = slice(draft.wanted.start, draft.wanted.stop)
    constants = np.array([np.nanmedian(channel.values[stretch]) for channel in draft.flat])
    refused = transforms.SCALES[scale].refuses(constants)
    flat = [channel for channel, out in zip(draft.flat, refused, strict=True) if not out]
    constants = transforms.SCALES[scale].apply(constants[~refused])
    centered = trend or recipe.remove_structure or transforms.ends_in_scores(recipe.transform)
    if centered or (recipe.band and recipe.band[0]):
        constants = np.zeros_like(constants)
    draft = flat_left_out(replace(draft, flat=tuple(c for c in draft.flat if c not in flat)))
    if not flat:
        return replace(draft, flat=())
    channels = (*draft.channels, *flat)
    names = recipe.channels or tuple(channel.name for channel in recording.channels)
    order = sorted(range(len(channels)), key=lambda row: names.index(channels[row].name))
    rows = np.where(np.isnan(draft.x).all(axis=0), np.nan, constants[:, None])
    none = np.zeros(len(flat))
    return replace(
        draft,
        x=np.vstack([draft.x, rows])[order],
        channels=tuple(channels[row] for row in order),
        rounding=np.append(draft.rounding, none)[order],
        stop_band=np.append(draft.stop_band, none)[order],
        flat=(),
    ).noting(f"Kept {quoted([channel.name for channel in flat])}, though constant.")
