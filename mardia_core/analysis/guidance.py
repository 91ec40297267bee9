"""The line under the headline, the one next step, and the cautions: all views of the findings."""

from typing import NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.causes.results import Cause, advice_for, evidence_of, shown
from mardia_core.causes.shapes import SHAPES
from mardia_core.clocks.frequencies import frequencies
from mardia_core.preparation.cautions import OF_STRUCTURE, Caution, about_effective_size
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Recipe, Remedy
from mardia_core.preparation.transforms import TRANSFORM_LABELS
from mardia_core.text import Doubt, count, quoted, uncapitalized

_OF_WHAT_IS_TESTED = ("gaps", "bad_channels", "mixed")  # cautions that can hide a finding
_PILES = ("zeros", "stuck", "two_states")  # causes whose pile of equal values is no clipping


class Step(NamedTuple):
    """Without a `remedy`, the `topic` to read next may be "tails", "events", "bands" or "pairs"."""

    message: str
    remedy: Remedy | None = None
    topic: str = ""


def next_step(study: Study) -> Step | None:
    """About the finding that the headline names. Without one, about what may be hiding it."""
    diagnosis = study.diagnosis
    if diagnosis is None or not (findings := shown(diagnosis)):
        return _from_the_cautions(study)
    first = findings[0]
    said = evidence_of(first)
    if (drop := without_bad_channels(study)) and set(first.channels) <= set(study.bad_channels):
        bad = f"{quoted(first.channels)} may be dead or noisy, unlike the others of that kind."
        return Step(f"{said} {bad}", drop)
    if first.remedy:
        sources = [other for other in findings[1:] if other.remedy == first.remedy]
        if first.kind in SHAPES and sources:
            said += f" Most of the departure goes with {uncapitalized(sources[0].title)}."
        return Step(said, first.remedy)
    if not diagnosis.verdict.rejected:
        return Step(said, topic="events" if first.kind == "changing_level" else "")
    if not diagnosis.settled:
        return Step(said)
    advice = advice_for(first)
    return Step(f"{said} {advice.text}", topic=advice.topic)


def _from_the_cautions(study: Study) -> Step | None:
    recipe, found = study.settings.preparation, cautions(study)
    for kind in _OF_WHAT_IS_TESTED:
        for caution in found:
            remedy = caution.remedies[-1] if caution.remedies else None
            if caution.kind == kind and remedy and recipe.after(remedy) != recipe:
                return Step(caution.message, remedy)
    return None


def events_belong(study: Study) -> bool:
    """Whether marking them would add to the headline, and not tell another story."""
    if study.diagnosis is None or study.settings.testing.background:
        return True
    return any(first.kind == "changing_level" for first in shown(study.diagnosis)[:1])


def rhythm_of(study: Study) -> float | None:
    """The fastest that was found, which a band must be wide enough to hold."""
    causes = study.diagnosis.causes if study.diagnosis else ()
    return max((c.frequency or 0 for c in causes if c.kind == "repeating"), default=None)


def cautions(study: Study) -> tuple[Caution, ...]:
    """Once there is a diagnosis, its findings alone speak of cycles and of the mean."""
    found = list(study.prepared.cautions)
    if diagnosis := study.diagnosis:
        overruled = set(OF_STRUCTURE)
        if any(cause.kind in _PILES for cause in diagnosis.causes):
            overruled.add("clipping")
        found = [caution for caution in found if caution.kind not in overruled]
        firsts = {cause.kind: cause for cause in reversed(shown(diagnosis))}
        found += filter(None, map(_as_a_caution, reversed(firsts.values())))
    bad = [name for name in study.bad_channels if name in study.prepared.names]
    if bad and (drop := without_bad_channels(study)):
        message = f"Unlike the others of their kind, and perhaps dead or noisy: {quoted(bad)}."
        found.insert(0, Caution("bad_channels", message, (drop,)))
    if study.comparisons and (result := study.whole.colored):
        found += about_effective_size(result.effective_n)
    return tuple(found)


def _as_a_caution(cause: Cause) -> Caution | None:
    remedies = (cause.remedy,) if cause.remedy else ()
    if cause.kind == "tone":
        return Caution("tone", "A cycle or a tone can cause a rejection, or hide one.", remedies)
    if cause.kind == "drift":
        kind = "random_walk" if cause.remedy and cause.remedy.option == "transform" else "trend"
        return Caution(kind, "The mean moves, and the tests assume a steady one.", remedies)
    return None


def without_bad_channels(study: Study) -> Remedy | None:
    """Also for one that the joint test didn't see, since it would be ranked and saved."""
    recipe, bad = study.settings.preparation, study.bad_channels
    chosen = set(recipe.channels or bad) - set(recipe.without)
    some_stay = any(name not in bad for name in study.prepared.names)
    if recipe.drop_bad_channels or chosen.isdisjoint(bad) or not some_stay:
        return None
    return Remedy("Leave out the bad channels", "drop_bad_channels", True)


def doubts(study: Study) -> list[str]:
    return [
        note for note in study.recording.notes + study.prepared.notes if isinstance(note, Doubt)
    ]


def in_one_line(study: Study) -> str:
    """What was tested, what the user has done to it, and how much more there is to read."""
    prepared, found = study.prepared, cautions(study)
    names, kinds = prepared.names, {caution.kind for caution in found}
    what = quoted(names) if len(names) == 1 else count(len(names), "channel")
    if "mixed" in kinds:
        what += " of mixed kinds"
    if "bad_channels" in kinds:
        what += f", {len(study.bad_channels.keys() & set(names))} perhaps bad"
    ends = prepared.start, prepared.stop
    amounts = {"caution": len(found), "note": len(study.recording.notes + prepared.notes)}
    parts = [
        f"Tested: {what}, {clock_of(prepared).between(*ends, (ends[1] - ends[0]) / 10)}",
        "" if prepared.sample_rate else "no sample rate",
        _what_was_done(study.settings.preparation, prepared.sample_rate),
        ", ".join(count(amount, noun) for noun, amount in amounts.items() if amount),
    ]
    return " · ".join(filter(None, parts))


def _what_was_done(chosen: Recipe, rate: float | None) -> str:
    stretches = "1 stretch" if len(chosen.exclude) == 1 else f"{len(chosen.exclude)} stretches"
    done = {
        f"{count(len(chosen.without), 'channel')} left out": chosen.without,
        "bad channels left out": chosen.drop_bad_channels,
        "gaps filled": chosen.interpolate,
        TRANSFORM_LABELS[chosen.transform].lower(): chosen.transform != "none",
        "cycles, steps and trend removed": chosen.remove_structure,
        f"{frequencies(list(chosen.notch or [0]), rate)} notched": chosen.notch,
        "filtered": chosen.band,
        "decimated": chosen.decimate > 1,
        f"{stretches} left out": chosen.exclude,
        f"{count(len(chosen.remove_sources), 'source')} removed": chosen.remove_sources,
        "sources like the recipe's looked for": chosen.remove_like,
        "outliers left out": chosen.drop_outliers,
    }
    return ", ".join(words for words, applies in done.items() if applies)
