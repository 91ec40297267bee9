"""Run a recipe on a recording."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mardia_core.arrays import Floats, complete_rows
from mardia_core.clocks.clock import Time
from mardia_core.clocks.frequencies import frequency_unit
from mardia_core.errors import InputError
from mardia_core.preparation import cautions, kinds, steps
from mardia_core.preparation.draft import Draft
from mardia_core.preparation.flat import flat_left_out, flat_put_back
from mardia_core.preparation.inputs import as_recording
from mardia_core.preparation.leaving_out import remaining
from mardia_core.preparation.prepared import Prepared, clock_of, recording_of
from mardia_core.preparation.recipe import (
    Recipe,
    StepError,
    blaming,
    check_recipe,
    choices,
    fitted_to,
    stamped,
    with_patterns,
)
from mardia_core.preparation.transforms import ends_in_scores, unit_after
from mardia_core.recordings.model import Recording
from mardia_core.stats.samples import History


def prepare(
    recording: Recording | ArrayLike,
    *,
    channels: Sequence[str] | None = None,
    start: Time | None = None,
    stop: Time | None = None,
    interpolate: int = 0,
    transform: str = "none",
    decimate: int = 1,
    keep_gaps: bool = False,
    band: tuple[float | None, float | None] | None = None,
    notch: float | Sequence[float] = (),
    exclude: Sequence[tuple[Time | None, Time | None]] = (),
    drop_outliers: bool = False,
    skip_gaps: bool = False,
    remove_sources: Sequence[Mapping[str, float]] = (),
    without: Sequence[str] = (),
    drop_bad_channels: bool = False,
    remove_structure: bool = False,
    remove_like: Sequence[Mapping[str, float]] = (),
    recipe: Recipe | None = None,
    sample_rate: float | None = None,
) -> Prepared:
    """Make a recording ready for the tests.

    Parameters
    ----------
    recording
        A `Recording`, a DataFrame, or an array shaped (n,) or (n, p).
    channels
        Names. By default, all that can be tested together. That leaves out side columns such as
        flags or a battery, and constant, duplicate and dependent channels.
    start, stop
        Seconds (samples if there is no rate), or text such as "2 min". If the recording has a
        start time, also a date or a time such as "2011-03-11 05:52".
    interpolate
        Fill gaps of up to this many samples with straight lines. The tests don't count those.
    transform
        "none", "log", "sqrt", "detrend", "difference" or "log-returns". A logarithm or a root can
        come first, as in "log+detrend" or "sqrt+difference". "normal-scores" makes each margin
        Gaussian, by rank and after every other step. It can follow "difference" or "log-returns".
    decimate
        Keep one sample in this many, after an anti-alias filter.
    keep_gaps
        Leave gaps in as NaN, so that `scan` marks their windows as untested.
    band
        The frequencies to keep, in Hz, or in cycles a recorded sample if there is no rate. None
        leaves a side open. The filter shifts no phase, and the ends that it can't reach are cut.
    notch
        The frequencies of tones to remove.
    exclude
        (start, stop) pairs to leave out. Their rows become NaN, so that no lag shifts.
    drop_outliers
        Leave out the spikes that the other samples can't explain, in the same way.
    skip_gaps
        Test the whole record across its gaps, as the page and the command do. Without this or
        `keep_gaps`, the longest complete stretch is taken.
    remove_sources
        For each source, the `weights` that `find_sources` gave it, by channel. What follows that
        sum is taken out of every channel, and every sample is kept.
    without
        The names of channels to leave out.
    drop_bad_channels
        Leave out the channels that `find_bad_channels` finds in this recording.
    remove_structure
        Subtract the cycles, the steps and the slow trend that each channel is found to have.
    remove_like
        For each source, its pattern by channel, as `find_sources` gave it for any recording. The
        source of this one whose pattern correlates at least 0.9 with it is taken out, if there is
        one. A `recipe` treats the sources of another recording in this way.
    recipe
        The `recipe` of an earlier result. Keywords that aren't at their defaults overrule it.
    sample_rate
        In Hz, for an array or a DataFrame.

    Returns
    -------
    Prepared
        Pass it to the tests whole: it knows what was done to its `values`.

    Examples
    --------
    >>> from mardia_core import load_example
    >>> prepare(load_example("earthquake"), stop=100).values.shape
    (2000, 3)
    """
    keywords: dict[str, Any] = {
        "channels": channels,
        "start": start,
        "stop": stop,
        "interpolate": interpolate,
        "transform": transform,
        "decimate": decimate,
        "keep_gaps": keep_gaps,
        "band": band,
        "notch": notch,
        "exclude": exclude,
        "drop_outliers": drop_outliers,
        "skip_gaps": skip_gaps,
        "remove_sources": remove_sources,
        "without": without,
        "drop_bad_channels": drop_bad_channels,
        "remove_structure": remove_structure,
        "remove_like": remove_like,
    }
    asked = Recipe(**keywords)
    recording, notes = as_recording(recording, sample_rate)
    if recipe is None:
        return apply_recipe(asked, recording, notes)
    check_recipe(recipe)
    recipe, passed_over = fitted_to(recipe, recording)
    try:
        return apply_recipe(replace(recipe, **choices(asked)), recording, notes + passed_over)
    except StepError as error:
        raise error.in_a_recipe() if error.option in choices(recipe) else error from None


def apply_recipe(
    recipe: Recipe,
    recording: Recording,
    notes: Sequence[str] = (),
    *,
    every_channel: bool = False,
    keep_flat: bool = False,
    cautious: bool = True,
) -> Prepared:
    """`every_channel` keeps those that only a joint test can't take, such as the 65th, and
    `keep_flat` the constant ones.

    A trial that needs only the values saves time by not being `cautious`.
    """
    draft = steps.opened(recording, recipe).noting(*notes)
    recipe = stamped(recipe, recording, frequency_unit(draft.clock.rate))
    for option, step in steps.STEPS:
        with blaming(option):
            if not (every_channel and step in steps.FOR_THE_JOINT_TEST):
                draft = step(draft, recipe)
    found = []
    if recording.uneven and not (draft.clock.dates and draft.clock.dates.trading_days):
        found.append(cautions.UNEVEN)
    if recording.lossy:
        found.append(cautions.LOSSY)
    found += draft.cautions
    if recipe.channels is None:
        found += kinds.about_kinds(draft.channels)
    if cautious:
        found += _cautions(draft, recipe)
    draft = flat_put_back(draft, recipe, recording) if keep_flat else flat_left_out(draft)
    return Prepared(
        values=draft.x.T,
        names=tuple(draft.names),
        units=tuple(unit_after(recipe.transform, channel.unit) for channel in draft.channels),
        start=draft.first * draft.clock.step,
        step=draft.step,
        notes=draft.notes,
        cautions=tuple(found),
        recipe=with_patterns(recipe, draft.found.patterns),
        _clock=draft.clock,
        _history=_history(draft, recipe),
        _recording=recording,
        _found=replace(draft.found, flat=tuple(channel.name for channel in draft.flat)),
    )


def with_every_channel(data: Prepared) -> Prepared:
    """Also those that only the joint test couldn't take."""
    if not data._history.unseen:
        return data
    return apply_recipe(data.recipe, recording_of(data), every_channel=True, cautious=False)


def row_before(data: Prepared) -> Floats | None:
    """What a dated stretch's first change starts from, if the other rows stay as they are."""
    if not clock_of(data).dates or data.start < data.step:
        return None
    recipe = replace(data.recipe, start=data.start - data.step, channels=data.names)
    try:
        longer = apply_recipe(recipe, recording_of(data), cautious=False).tested
    except InputError:
        return None
    return longer[0] if np.array_equal(longer[1:], data.tested, equal_nan=True) else None


def for_saving(recipe: Recipe, recording: Recording, notes: Sequence[str] = ()) -> Prepared:
    """What a file gets: every channel that the recipe asks for, whether or not it can be tested."""
    return apply_recipe(
        recipe, recording, notes, every_channel=True, keep_flat=True, cautious=False
    )


def as_saved(data: Prepared) -> Prepared:
    """The same as `for_saving`, from what was prepared for the tests."""
    if not (data._history.unseen or data._found.flat):
        return data
    return for_saving(data.recipe, recording_of(data))


def _cautions(draft: Draft, recipe: Recipe) -> list[cautions.Caution]:
    x, names = draft.x, draft.names
    smoothed = recipe.decimate > 1 or recipe.band is not None
    return [
        *cautions.about_structure(x, names, draft.step, draft.clock.rate, recipe),
        *cautions.about_resolution(draft.as_recorded(), names, smoothed),
    ]


def _history(draft: Draft, recipe: Recipe) -> History:
    unmeasured = draft.unmeasured().any(axis=0)
    complete = complete_rows(draft.x)
    left_out = bool(recipe.exclude or draft.outliers or draft.found.at_steps)
    # Gaps that are merely kept must still stop a test, and so they count as kept rows.
    with blaming("exclude" if recipe.exclude else "skip_gaps"):
        skipping = (recipe.skip_gaps or left_out) and not complete.all()
        kept = remaining(draft.x) if skipping else np.ones_like(complete)
    kept &= ~(unmeasured & complete)
    return History(
        draft.rounding,
        draft.stop_band,
        None if kept.all() else kept,
        draft.outliers,
        missing=int((~kept & (unmeasured | (not left_out))).sum()),
        unseen=draft.unseen,
        beyond=draft.beyond,
        scored=ends_in_scores(recipe.transform),
        share=min(1.0, int(kept.sum()) * draft.stride / draft.channels[0].values.size),
    )
