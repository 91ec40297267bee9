"""The steps of a recipe, in their order. Each takes a draft and gives one."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import numpy as np

from mardia_core.arrays import Floats, complete_rows, runs
from mardia_core.clocks.clock import Clock
from mardia_core.clocks.frequencies import band_in_cycles, notch_in_cycles
from mardia_core.errors import InputError
from mardia_core.preparation import cautions, filters, leaving_out, selection, transforms
from mardia_core.preparation.choosing import choose
from mardia_core.preparation.draft import Draft, Found
from mardia_core.preparation.flat import set_aside_flat
from mardia_core.preparation.gaps import bridge, longest_run, with_short_gaps_filled
from mardia_core.preparation.recipe import Recipe, Remedy, StepError, blaming
from mardia_core.preparation.sources import remove_sources
from mardia_core.preparation.structure import remove_structure
from mardia_core.recordings.model import Recording
from mardia_core.stats.rounding import rounding_floor, rounding_step
from mardia_core.stats.samples import check_shape, samples_needed
from mardia_core.stats.scores import normal_scores
from mardia_core.text import Doubt, count, listing, quoted


def opened(recording: Recording, recipe: Recipe) -> Draft:
    """The chosen channels over the chosen stretch, with as much beside it as the steps read."""
    chosen, borrowed, bad, notes = choose(recording, recipe)
    clock, length = Clock.of(recording, chosen[0]), chosen[0].values.size
    with blaming("stop" if recipe.start is None else "start"):
        wanted = range(*clock.rows(recipe.start, recipe.stop, length))
        if not wanted:
            raise InputError(
                f"The chosen stretch is empty: the recording runs from "
                f"{clock.between(0, length * clock.step)}. Choose a start before the stop, within "
                "that."
            )
        missed = filter(None, map(clock.outside, (recipe.start, recipe.stop)))
        notes += [Doubt(f"{said} The nearer end is used.") for said in missed]
        notes += map(Doubt, clock.which_clock(recipe.start, recipe.stop))
    with blaming("band"):
        band = band_in_cycles(recipe.band, clock.rate, recipe.decimate)
    with blaming("notch"):
        margin = filters.reach(band, notch_in_cycles(recipe.notch, clock.rate), length)
    with blaming("exclude"):
        excluded = leaving_out.excluded_rows(recipe.exclude, clock, length)
        notes += map(Doubt, clock.which_clock(*chain(*recipe.exclude)))
    first = max(0, wanted.start - margin)
    if clock.dates and transforms.is_differenced(recipe.transform):
        first = max(0, first - 1)  # a date's change is the one into it, from the row before
    x = np.array([channel.values[first : wanted.stop + margin] for channel in chosen])
    x[np.isinf(x)] = np.nan
    none = np.zeros(len(x))
    return Draft(
        x=x,
        channels=tuple(chosen),
        clock=clock,
        first=first,
        wanted=wanted,
        excluded=excluded,
        rounding=none,
        stop_band=none,
        borrowed=borrowed,
        found=Found(bad_channels=bad),
        notes=tuple(notes),
    )


def _interpolate(draft: Draft, recipe: Recipe) -> Draft:
    for values in draft.x if recipe.interpolate else ():
        bridge(values, recipe.interpolate)
    return draft


def _set_aside_unusable(draft: Draft, recipe: Recipe) -> Draft:
    if recipe.channels is not None:
        return draft
    notes: list[str] = []
    across_gaps = recipe.skip_gaps or recipe.keep_gaps
    usable = selection.usable(draft.x[:, draft.inside], draft.channels, across_gaps, notes)
    return draft.only(usable).noting(*notes)


def _say_what_was_filled(draft: Draft, recipe: Recipe) -> Draft:
    if not recipe.interpolate:
        return draft
    filled = int((draft.unmeasured() & np.isfinite(draft.x))[:, draft.inside].sum())
    said = (
        f"Filled {count(filled, 'missing value')} with straight lines, in gaps of up to "
        f"{count(recipe.interpolate, 'sample')}. The tests don't count them."
    )
    return draft.noting(said) if filled else draft


def _settle_gaps(draft: Draft, recipe: Recipe) -> Draft:
    """Go across them, or take the longest stretch without any."""
    x, wanted = draft.x[:, draft.inside], draft.wanted
    present = complete_rows(x) | draft.excluded[wanted.start : wanted.stop]
    if present.all() or (recipe.keep_gaps and not recipe.skip_gaps):
        return draft
    used = int(present.sum()) if recipe.skip_gaps else len(longest_run(present))
    if used < samples_needed(1):
        left = "only" if recipe.skip_gaps else "no complete stretch longer than"
        gappiest = draft.names[np.isnan(x).sum(axis=1).argmax()]
        raise InputError(
            f'Missing values leave {left} {count(used, "sample")}, and "{gappiest}" misses the '
            "most. Leave it out, or interpolate short gaps."
        )
    if recipe.skip_gaps:
        kept = range(present.argmax(), present.size - present[::-1].argmax())
        said = (
            f"Went across {count(len(runs(~present)[0]), 'gap')}, with "
            f"{present.size - used:,} of {count(present.size, 'sample')} missing. The others "
            "keep their place in time."
        )
    else:
        kept = longest_run(present)
        ends = ((wanted.start + row) * draft.clock.step for row in (kept.start, kept.stop))
        said = (
            f"Because of gaps, the longest complete stretch is used: {draft.clock.between(*ends)}, "
            f"which is {used:,} of {count(present.size, 'sample')}."
        )
        draft = replace(draft, cautions=(*draft.cautions, *cautions.about_gaps(x, used)))
    # An end that a gap has moved has nothing beyond it for a filter to read.
    before = draft.inside.start
    start = before + kept.start if kept.start else 0
    stop = before + kept.stop if kept.stop < present.size else draft.x.shape[1]
    narrowed = replace(draft, wanted=wanted[kept.start : kept.stop])
    return narrowed.cut(slice(start, stop)).noting(said)


def _exclude(draft: Draft, recipe: Recipe) -> Draft:
    draft.x[:, draft.excluded[draft.rows]] = np.nan
    inside = draft.excluded[draft.wanted.start : draft.wanted.stop]
    if not inside.any():
        return draft
    leaving_out.remaining(draft.x[:1, draft.inside])
    spans = (np.column_stack(runs(inside)) + draft.wanted.start) * draft.clock.step
    return draft.noting(
        f"Left out {listing([draft.clock.between(*span) for span in spans])}: "
        f"{count(int(inside.sum()), 'sample')}. The others keep their place in time."
    )


def _rescale(draft: Draft, recipe: Recipe) -> Draft:
    """Also reads the rounding, which shows best in the values as they came."""
    scale, recorded = transforms.SCALES[transforms.parts(recipe.transform)[0]], draft.as_recorded()
    refused = scale.refuses(draft.x)
    if (misfits := refused[:, draft.inside].any(axis=1)).any():
        names = np.array(draft.names)
        which, rest = quoted(names[misfits].tolist()), tuple(names[~misfits].tolist())
        column = draft.inside.start + int(refused[:, draft.inside].any(axis=0).argmax())
        when = draft.moments([column])
        without = f"leave out {which}, " if rest else ""
        raise StepError(
            f"There are {scale.refused} in {which}, which have no {scale.name}. The first is at "
            f"{when}. Test a stretch without them, {without}or choose another transform.",
            remedy=Remedy(f"Leave out {which}", "channels", rest) if rest else None,
        )
    draft.x[refused] = np.nan  # beside the stretch
    rounding = np.array([rounding_floor(values) * scale.slope(values) for values in recorded])
    return replace(draft, x=scale.apply(draft.x), rounding=rounding).noting(*scale.notes)


def _take_changes(draft: Draft, recipe: Recipe) -> Draft:
    if not transforms.is_differenced(recipe.transform):
        return draft
    changed = replace(
        draft,
        x=transforms.difference(draft.x),
        first=draft.first + 1,
        rounding=draft.rounding * np.sqrt(2),
        differenced=True,
    )
    said = "Took the change from each sample to the next."
    if draft.first >= draft.wanted.start:
        return changed.noting(said)
    if changed.first == draft.wanted.start and np.isnan(draft.x[:, 0]).any():
        return changed.cut(slice(1, None)).noting(said)
    return changed.noting(f"{said} The first is from the sample before the stretch.")


def _detrend(draft: Draft, recipe: Recipe) -> Draft:
    if transforms.parts(recipe.transform)[1] != "detrend":
        return draft
    detrended = replace(draft, x=transforms.detrend(draft.x, draft.inside))
    return detrended.noting("Subtracted a straight line from each channel.")


def _set_aside_dependent(draft: Draft, recipe: Recipe) -> Draft:
    x = draft.x[:, draft.inside]
    check_shape(max(1, x.shape[1]), 1)
    if recipe.channels is not None or len(x) == 1:
        return draft
    scale, notes = transforms.SCALES[transforms.parts(recipe.transform)[0]], list[str]()
    steps = np.array([rounding_step(v) * scale.slope(v) for v in draft.as_recorded()])
    real = complete_rows(x) & ~draft.unmeasured()[:, draft.inside].any(axis=0)
    kept, beyond = selection.independent(x if real.all() else x[:, real], steps, draft.names, notes)
    untested = tuple(name for row, name in enumerate(draft.names) if row not in kept)
    draft = replace(draft, unseen=len(untested), beyond=beyond, untested=untested).noting(*notes)
    return draft if recipe.remove_sources or recipe.remove_like else draft.without(untested)


def _drop_outliers(draft: Draft, recipe: Recipe) -> Draft:
    if not recipe.drop_outliers:
        return draft
    measured = np.where(draft.unmeasured(), np.nan, draft.x) if recipe.interpolate else draft.x
    floor = np.hypot(draft.rounding, draft.stop_band)
    spoiled = leaving_out.outlying_rows(measured, floor)
    draft.x[:, spoiled] = np.nan
    return replace(draft, outliers=draft.outliers + len(runs(spoiled[draft.inside])[0]))


def _filtered(
    draft: Draft, smooth: Callable[[Floats], tuple[Floats, int]], stride: int = 1
) -> Draft:
    """`smooth` also returns how many samples it cut from the start.

    It runs over the likeliest values in each short gap. Straight lines would leave a kink.
    """
    missing = np.isnan(draft.x)
    unmeasured = draft.unmeasured()
    x, cut = smooth(with_short_gaps_filled(draft.x, missing | unmeasured))
    for out, values in zip(x, draft.x, strict=True):
        transforms.flatten_rounding_error(out, values)
    x[missing[:, cut::stride][:, : x.shape[1]]] = np.nan
    return replace(draft, x=x, first=draft.first + cut, stride=stride)


def _notch(draft: Draft, recipe: Recipe) -> Draft:
    if not (tones := notch_in_cycles(recipe.notch, draft.clock.rate)):
        return draft
    which, lowest = (filters.in_words(some, draft.clock.rate) for some in (tones, tones[:1]))
    if tones[0] * draft.x.shape[1] < 2:
        raise InputError(
            f"The data holds less than two cycles at {lowest}. Notch a higher frequency, or remove "
            "the trend instead."
        )
    after = _filtered(draft, lambda x: filters.remove_tones(x, tones))
    if after.first == draft.first:
        return after.noting(f"Subtracted the steady waves at {which}.")
    return after.noting(f"Notched out {which}.{_reach_in_words(draft, after)}")


def _keep_band(draft: Draft, recipe: Recipe) -> Draft:
    rate = draft.clock.rate
    if not (band := band_in_cycles(recipe.band, rate, recipe.decimate)):
        return draft
    # A stretch with room on both sides gets just what filtering the whole recording would give.
    whole, held = draft.channels[0].values.size, draft.x.shape[1]
    room = min(draft.inside.start + 1, held - draft.inside.stop)
    n = whole if room >= filters.reach(band, [], whole) else held
    after = _filtered(draft, lambda x: filters.keep_band(x, band, rate, n))
    return after.noting(
        f"Kept the band {filters.band_in_words(band, rate)}; the results are about it alone."
        + _reach_in_words(draft, after)
    )


def _reach_in_words(before: Draft, after: Draft) -> str:
    reach = count(after.first - before.first, "sample")
    gaps = ", and beside each long gap" if np.isnan(after.x).any() else ""
    if before.inside == slice(0, before.x.shape[1]):
        return f" The filter can't reach {reach} at each end{gaps}: they are cut."
    return (
        f" The filter reads {reach} on each side, also beyond the stretch. So many are cut at the "
        f"recording's own ends{gaps}."
    )


def _cut_to_the_stretch(draft: Draft, recipe: Recipe) -> Draft:
    if draft.inside == slice(0, draft.x.shape[1]):
        return draft
    # A gap beside the stretch spoils the filtered rows near it.
    rows = draft.inside.start + np.flatnonzero(complete_rows(draft.x[:, draft.inside]))
    if rows.size < samples_needed(1):
        raise InputError(
            "The stretch lies too near an end of the recording, or a gap, for the filter to reach "
            "it. Choose another stretch, or a wider band."
        )
    return draft.cut(slice(int(rows[0]), int(rows[-1]) + 1))


def _decimate(draft: Draft, recipe: Recipe) -> Draft:
    if (factor := recipe.decimate) == 1:
        return draft
    after = _filtered(draft, lambda x: filters.decimate(x, factor), factor)
    # Differences have moved most of the rounding out of the band that is kept.
    rounding = draft.rounding / factor ** (0.5 + draft.differenced)
    return replace(after, rounding=rounding).noting(
        f"Low-pass filtered and kept 1 sample in {factor}, less the {filters.DECIMATION_REACH} at "
        "each end that the filter can't reach."
    )


def _set_aside_spent(draft: Draft, recipe: Recipe) -> Draft:
    """Without a source, one channel is a sum of the others."""
    draft = draft.without(draft.untested)
    if not (recipe.remove_sources or draft.found.likenesses) or len(draft.x) == 1:
        return draft
    x = draft.x[:, complete_rows(draft.x)]
    kept, _ = selection.independent(x, np.zeros(len(x)), draft.names, [])
    spent = [name for row, name in enumerate(draft.names) if row not in kept]
    if not spent:
        return draft
    words = f"The others now determine {quoted(spent)}, so the joint test leaves that out."
    note = selection.left_out(spent, "a sum of the others, once the sources were removed", words)
    return replace(draft.only(kept), unseen=draft.unseen + len(spent)).noting(note)


def _set_aside_emptied(draft: Draft, recipe: Recipe) -> Draft:
    """A filter leaves nothing of a counter, or of a pure tone."""
    emptied = [n for n, x in zip(draft.names, draft.x, strict=True) if not selection.varies(x)]
    if recipe.channels is not None or not 0 < len(emptied) < len(draft.x):
        return draft
    note = selection.left_out(emptied, "constant after the filters")
    return replace(draft.without(emptied), unseen=draft.unseen + len(emptied)).noting(note)


def _measure_stop_band(draft: Draft, recipe: Recipe) -> Draft:
    band = band_in_cycles(recipe.band, draft.clock.rate, recipe.decimate)
    return replace(draft, stop_band=filters.stop_band_floor(draft.x, band, recipe.decimate))


def _drop_uncovered_outliers(draft: Draft, recipe: Recipe) -> Draft:
    """Those that only show once a tone or a band is gone."""
    if recipe.band or recipe.notch or recipe.decimate > 1:
        draft = _drop_outliers(draft, recipe)
    return draft.noting(leaving_out.outlier_note(draft.outliers)) if recipe.drop_outliers else draft


def _take_scores(draft: Draft, recipe: Recipe) -> Draft:
    if not transforms.ends_in_scores(recipe.transform):
        return draft
    # A tie that is left is repeated in the verdict's surrogates, so no noise need hide it.
    spreads = np.array([np.std(x[np.isfinite(x)]) or 1 for x in draft.x])
    scored = replace(
        draft,
        x=normal_scores(draft.x),
        rounding=np.zeros(len(spreads)),
        stop_band=draft.stop_band / spreads,
    )
    return scored.noting(
        "Turned each channel into normal scores, by rank. Its margin is then Gaussian by "
        "construction, so only the dependence, in time and between channels, is left to test."
    )


# With the option that a refusal is blamed on. Outliers go before the filters would smear them.
STEPS: tuple[tuple[str, Callable[[Draft, Recipe], Draft]], ...] = (
    ("interpolate", _interpolate),
    ("channels", set_aside_flat),
    ("channels", _set_aside_unusable),
    ("interpolate", _say_what_was_filled),
    ("channels", _settle_gaps),
    ("exclude", _exclude),
    ("transform", _rescale),
    ("transform", _take_changes),
    ("transform", _detrend),
    ("remove_structure", remove_structure),
    ("channels", _set_aside_dependent),
    ("drop_outliers", _drop_outliers),
    ("notch", _notch),
    ("band", _keep_band),
    ("band", _cut_to_the_stretch),
    ("decimate", _decimate),
    ("band", _set_aside_emptied),
    ("band", _measure_stop_band),
    ("drop_outliers", _drop_uncovered_outliers),
    ("remove_sources", remove_sources),
    ("remove_sources", _set_aside_spent),
    ("transform", _take_scores),
)
FOR_THE_JOINT_TEST = _set_aside_dependent, _set_aside_emptied, _set_aside_spent
