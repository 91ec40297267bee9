"""What to say first about a study, and the one step to suggest next."""

from typing import NamedTuple

from mardia_core.analysis.study import Study
from mardia_core.analysis.wording import TRANSFORM_LABELS, evidence_of
from mardia_core.preparation.frequencies import frequencies
from mardia_core.preparation.prepared import clock_of
from mardia_core.preparation.recipe import Remedy
from mardia_core.text import Doubt, count, quoted

# Cautions that spoil the test as a whole come before a cause's remedy, and the others after it.
_FIRST, _LATER = ("gaps", "tone", "mixed", "bad_channels"), ("pulse", "random_walk", "trend")


class Step(NamedTuple):
    message: str
    remedy: Remedy | None


def next_step(study: Study) -> Step | None:
    recipe, first = (
        study.settings.preparation,
        study.diagnosis.causes[:1] if study.diagnosis else (),
    )
    evidence = [Step(evidence_of(cause), cause.remedy) for cause in first]
    tried = [step for step in evidence if step.remedy]

    def cautioned(kinds: tuple[str, ...]) -> list[Step]:
        found = (c for kind in kinds for c in study.cautions if c.kind == kind)
        steps = ((c.kind, Step(c.message, c.remedies[-1] if c.remedies else None)) for c in found)
        return [
            s
            for kind, s in steps
            if (recipe.after(s.remedy) != recipe if s.remedy else kind == "pulse")
        ]

    return next(iter([*cautioned(_FIRST), *tried, *cautioned(_LATER), *evidence]), None)


def doubts(study: Study) -> list[str]:
    return [
        note for note in study.recording.notes + study.prepared.notes if isinstance(note, Doubt)
    ]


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
        f"{count(len(chosen.remove_sources), 'source')} removed": chosen.remove_sources,
        "outliers left out": chosen.drop_outliers,
    }
    parts.append(", ".join(words for words, applies in done.items() if applies))
    amounts = {"caution": len(study.cautions), "note": len(study.recording.notes + prepared.notes)}
    parts.append(", ".join(count(amount, noun) for noun, amount in amounts.items() if amount))
    return " · ".join(filter(None, parts))
