"""The channels that a recipe asks for, in one recording."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mardia_core.preparation import selection
from mardia_core.preparation.bad_channels import bad_channels_of, comparable
from mardia_core.preparation.recipe import Recipe, Remedy, StepError, blaming
from mardia_core.recordings.model import Channel, Recording
from mardia_core.text import Doubt, count, listing, quoted

_MOST_NAMED = 20  # channels, in a note that is their only record


class Chosen(NamedTuple):
    """`borrowed` are among the `channels` only because a source is summed from them."""

    channels: list[Channel]
    borrowed: tuple[str, ...]
    bad: tuple[str, ...]
    notes: list[str]


def choose(recording: Recording, recipe: Recipe) -> Chosen:
    notes: list[str] = []
    with blaming("without"):
        unwanted = _present(recipe.without, recording, recipe, notes)
        selection.check_known(recording, unwanted)
    with blaming("channels"):
        wanted = _asked_for(recording, recipe, unwanted, notes)
    if unwanted:
        notes.append(f"Left out {quoted(unwanted, _MOST_NAMED)}, as asked.")
    bad = _bad_among(wanted, recording, notes) if recipe.drop_bad_channels else ()
    names = [channel.name for channel in wanted if channel.name not in bad]
    summed = dict.fromkeys(name for weights in recipe.remove_sources for name, _ in weights)
    summed |= dict.fromkeys(_searched(recording, recipe, wanted[0]))
    borrowed = tuple(name for name in summed if name not in names)
    with blaming("remove_sources"):
        return Chosen(
            selection.named_channels(recording, [*names, *borrowed]), borrowed, bad, notes
        )


def _searched(recording: Recording, recipe: Recipe, like: Channel) -> list[str]:
    """A pattern is looked for across its channels, even if only one of them is wanted."""
    if recipe.channels is None:
        return []
    patterned = {name for pattern in recipe.remove_like for name, _ in pattern}
    return [
        channel.name
        for channel in recording.channels
        if channel.name in patterned
        and channel.name not in recipe.without
        and selection.grid(channel) == selection.grid(like)
    ]


def _asked_for(
    recording: Recording, recipe: Recipe, unwanted: Sequence[str], notes: list[str]
) -> list[Channel]:
    if recipe.channels is None:
        offered = list(recording.channels)
    else:
        names = _present(recipe.channels, recording, recipe, notes)
        # A recipe that misses most of its channels is meant for another kind of recording.
        fits = 2 * len(names) >= len(recipe.channels)
        offered = selection.named_channels(recording, names if fits else recipe.channels)
    wanted = [channel for channel in offered if channel.name not in unwanted]
    if not wanted:
        raise StepError(
            f"Without {quoted(unwanted)}, no channel is left. Leave out fewer, or choose others.",
            "without",
            Remedy("Leave out none", "without", ()),
        )
    if recipe.channels is None:
        return selection.main_channels(replace(recording, channels=tuple(wanted)), notes)
    return wanted


def _present(
    names: Sequence[str], recording: Recording, recipe: Recipe, notes: list[str]
) -> list[str]:
    """Less those of a stored recipe that this recording lacks. A mistyped name stays, to fail."""
    known = {channel.name for channel in recording.channels}
    absent = [name for name in names if name in recipe._carried and name not in known]
    if absent:
        notes.append(
            Doubt(f"The recipe names {quoted(absent, _MOST_NAMED)}, which this recording lacks.")
        )
    return [name for name in names if name not in absent]


def _bad_among(wanted: list[Channel], recording: Recording, notes: list[str]) -> tuple[str, ...]:
    found = bad_channels_of(recording)
    bad = tuple(channel.name for channel in wanted if channel.name in found)
    reasons = listing([f'"{name}" ({found[name]})' for name in bad], _MOST_NAMED)
    if len(bad) == len(wanted):
        raise StepError(
            f"Every chosen channel is bad: {reasons}. Choose others, or keep the bad channels.",
            "drop_bad_channels",
            Remedy("Keep the bad channels", "drop_bad_channels", False),
        )
    if bad:
        notes.append(f"Left out {count(len(bad), 'bad channel')}: {reasons}.")
    elif comparable(recording):
        notes.append("Looked for bad channels to leave out, and found none.")
    else:
        notes.append(Doubt("Left out no bad channel: there are too few of one kind to compare."))
    return bad
