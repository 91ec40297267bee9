"""What to say first about a study, and the one step to suggest next."""

from typing import NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.analysis.wording import TRANSFORM_LABELS, can_apply
from mardia_core.preparation.frequencies import frequencies
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.recordings.phrases import Doubt
from mardia_core.text import count, quoted

# What spoils the test as a whole comes before what is found in it.
_BEFORE_THE_CAUSE = ("gaps", "tone", "mixed")
_AFTER_A_SHARP_CAUSE = ("pulse", "random_walk", "trend")
_SHARP = ("outliers", "tone", "resampling")


class Step(NamedTuple):
    message: str
    remedy: Remedy | None


def next_step(study: Study) -> Step | None:
    def cautioned(kinds: tuple[str, ...]) -> list[Step]:
        found = (c for kind in kinds for c in study.cautions if c.kind == kind)
        usable = (c for c in found if c.remedies or c.kind == "pulse")
        return [Step(c.message, c.remedies[-1] if c.remedies else None) for c in usable]

    sharp: list[Step] = []
    broad: list[Step] = []
    for cause in study.diagnosis.causes[:1] if study.diagnosis else ():
        if can_apply(cause, study):
            step = Step(cause.message.removeprefix(f"{cause.title}. "), cause.remedy)
            (sharp if cause.kind in _SHARP else broad).append(step)
    steps = [*cautioned(_BEFORE_THE_CAUSE), *sharp, *cautioned(_AFTER_A_SHARP_CAUSE), *broad]
    preparation = study.settings.preparation
    return next(
        (s for s in steps if not s.remedy or preparation.after(s.remedy) != preparation), None
    )


def doubts(study: Study) -> list[str]:
    return [note for note in study.recording.notes if isinstance(note, Doubt)]


def in_one_line(study: Study) -> str:
    """What was tested, what the user has done to it, and how much more there is to read."""
    prepared, chosen, rate = study.prepared, study.settings.preparation, study.prepared.sample_rate
    names = prepared.names
    what = quoted(names) if len(names) == 1 else count(len(names), "channel")
    what += " of mixed kinds" * any(c.kind == "mixed" for c in study.cautions)
    ends = prepared.start, prepared.stop
    parts = [f"Tested: {what}, {clock_of(prepared).between(*ends, (ends[1] - ends[0]) / 10)}"]
    done = {
        "gaps filled": chosen.interpolate,
        TRANSFORM_LABELS[chosen.transform].lower(): chosen.transform != "none",
        f"{frequencies(list(chosen.notch or [0]), rate)} notched": chosen.notch,
        "filtered": chosen.band,
        "decimated": chosen.decimate > 1,
        f"{len(chosen.exclude)} stretch{'es' * (len(chosen.exclude) > 1)} left out": chosen.exclude,
        "outliers left out": chosen.drop_outliers,
    }
    parts.append(", ".join(words for words, applies in done.items() if applies))
    amounts = {"caution": len(study.cautions), "note": len(study.recording.notes + prepared.notes)}
    parts.append(", ".join(count(amount, noun) for noun, amount in amounts.items() if amount))
    return " · ".join(filter(None, parts))
