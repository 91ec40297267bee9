"""A recipe in the words of a paper's methods section, and as the arguments of `prepare`."""

import json

from mardia_core.clocks.frequencies import band_in_cycles, notch_in_cycles
from mardia_core.preparation import filters, transforms
from mardia_core.preparation.matching import CLOSE
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of, samples_tested
from mardia_core.preparation.recipe import choices
from mardia_core.preparation.selection import LeftOut
from mardia_core.text import count, listing, quoted

_ALL = 1000  # a paper names every channel and stretch that it left out
_TRENDS = {
    "detrend": "A least-squares line was subtracted from each channel.",
    "difference": "Each channel was replaced by its first differences.",
}


def methods_sentences(data: Prepared) -> list[str]:
    """What was done to the data, in the order of the steps. Empty if nothing was."""
    parts = _channels, _samples, _values, _filters, _sources, _scores, _losses
    return [sentence for part in parts for sentence in part(data)]


def arguments_in_code(data: Prepared) -> list[str]:
    """What follows the recording in a call of `mc.prepare` that repeats this recipe."""
    recipe = data.recipe
    if recipe._fitted_with_drift and recipe.remove_sources:  # no keyword says that
        return [f"recipe=mc.Recipe.from_json({json.dumps(json.loads(recipe.to_json()))!r})"]
    usable = {channel.name for channel in recording_of(data).channels} - set(data._found.flat)
    if recipe._carried <= usable:
        return [f"{name}={value!r}" for name, value in choices(recipe).items()]
    # Keywords would be refused for the channels that only a stored recipe may lack.
    return [f"recipe=mc.{recipe!r}"]


def _channels(data: Prepared) -> list[str]:
    recipe, said = data.recipe, []
    known = {channel.name for channel in recording_of(data).channels}
    if unwanted := [name for name in recipe.without if name in known]:
        said.append(f"We left out {quoted(unwanted, _ALL)}.")
    if recipe.drop_bad_channels:
        bad = data._found.bad_channels
        outcome = f"left out {quoted(bad, _ALL)}" if bad else "found none"
        said.append(
            "We screened for channels that were flat, of deviant amplitude or uncorrelated with "
            f"the others, and {outcome}."
        )
    for note in data.notes:
        if isinstance(note, LeftOut):
            said.append(f"We did not test {quoted(note.names, _ALL)} ({note.reason}).")
    return said


def _samples(data: Prepared) -> list[str]:
    recipe, history, clock, said = data.recipe, data._history, clock_of(data), []
    if history.missing and recipe.interpolate:
        said.append(
            f"Gaps of up to {count(recipe.interpolate, 'sample')} were filled by linear "
            "interpolation."
        )
    if any(caution.kind == "gaps" for caution in data.cautions):
        said.append("Only the longest stretch without a gap was used.")
    if recipe.exclude:
        length = next(c.values.size for c in recording_of(data).channels if c.name in data.names)
        start, stop = clock.rows(recipe.start, recipe.stop, length)
        rows = (clock.rows(*span, length) for span in recipe.exclude)
        rows = ((first, last) for first, last in rows if first < stop and last > start)
        spans = [clock.between(first * clock.step, last * clock.step) for first, last in rows]
        if spans:
            said.append(f"We left out {listing(spans, _ALL)}.")
    return said


def _values(data: Prepared) -> list[str]:
    recipe, said = data.recipe, []
    scale, trend = transforms.parts(recipe.transform)
    if scale:
        said.append(f"We took the {transforms.SCALES[scale].name} of each value.")
    if trend:
        said.append(_TRENDS[trend])
    if recipe.remove_structure:
        said += _structure(data)
    if recipe.drop_outliers:
        outliers = data._history.outliers
        outcome = f"left out {count(outliers, 'outlier')}" if outliers else "found none"
        said.append(
            "We screened the prediction errors for outliers, with a bound that a Gaussian record "
            f"exceeds once in 100 times, and {outcome}."
        )
    return said


def _structure(data: Prepared) -> list[str]:
    found = data._found
    if not found.structure:
        return ["We looked for cycles, steps and a slow trend to subtract, and found none."]
    if len(found.structure) == 1:
        ((name, words),) = found.structure
        outcome = f'subtracted from "{name}" {words}'
    else:
        outcome = f"subtracted those found in {count(len(found.structure), 'channel')}"
    said = [f"We fitted cycles, steps and a slow trend together, by least squares, and {outcome}."]
    if found.at_steps:
        said.append(f"We left out {count(found.at_steps, 'sample')} at the steps.")
    return said


def _filters(data: Prepared) -> list[str]:
    recipe, rate, said = data.recipe, clock_of(data).rate, []
    if tones := notch_in_cycles(recipe.notch, rate):
        said.append(f"Narrow-band interference was removed at {filters.in_words(tones, rate)}.")
    if band := band_in_cycles(recipe.band, rate, recipe.decimate):
        said.append(
            f"A zero-phase FIR filter kept the band {filters.band_in_words(band, rate)} (Kaiser "
            "window, 100 dB, half amplitude at the cutoff). What it could not reach was cut, at "
            "the recording's ends and beside long gaps."
        )
    if recipe.decimate > 1:
        said.append(f"The data was low-pass filtered and decimated by {recipe.decimate}.")
    return said


def _scores(data: Prepared) -> list[str]:
    if not transforms.ends_in_scores(data.recipe.transform):
        return []
    return ["Each channel was then turned into normal scores, as were the verdict's surrogates."]


def _losses(data: Prepared) -> list[str]:
    if not (lost := len(data.values) - samples_tested(data)):
        return []
    missing = data._history.missing
    if missing == lost:
        why = "missing"
    elif missing:
        why = "missing or left out"
    else:
        why = "left out"
    return [
        f"Of the {len(data.values):,} samples from the first tested to the last, {lost:,} "
        f"{'was' if lost == 1 else 'were'} {why}. The others kept their place in time."
    ]


def _sources(data: Prepared) -> list[str]:
    said = []
    if sought := len(data.recipe.remove_like):
        likenesses = [f"{likeness:.2f}" for likeness in data._found.likenesses]
        outcome = "found none"
        if likenesses:
            outcome = (
                f"regressed {len(likenesses)} out of every channel (r = {listing(likenesses)})"
            )
        said.append(
            f"We looked for {count(sought, 'independent component')} by the correlation of the "
            f"pattern with a template (r ≥ {CLOSE}), and {outcome}."
        )
    if removed := len(data.recipe.remove_sources):
        said.append(f"We regressed {count(removed, 'independent component')} out of every channel.")
    return said
