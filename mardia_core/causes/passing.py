"""What is plain in a record that passes. The tests look past it, so the answer must say it."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Axis, Finding, so_many
from mardia_core.causes.plain import plain_findings
from mardia_core.causes.remedies import remedies_for
from mardia_core.causes.results import SURPRISES, Cause, Diagnosis, finding_of
from mardia_core.errors import InputError
from mardia_core.locating.events import events_in, whitened_of
from mardia_core.locating.glance import clearest_stride
from mardia_core.preparation.recipe import Remedy
from mardia_core.signal_tools.courses import lasts, returns_to_rest
from mardia_core.signal_tools.drift import wanders
from mardia_core.stats.samples import Samples
from mardia_core.stats.verdict import NormalityResult
from mardia_core.stats.views import Views
from mardia_core.text import figure, uncapitalized

_MOST_NAMED = 2  # in a headline


def plain_to_see(
    samples: Samples, views: Views, axis: Axis, seed: int, alpha: float
) -> list[Finding]:
    """An event comes first, since the owner is the least likely to know of it."""
    return [*_events(samples, views, axis, seed, alpha), *plain_structure(samples.values, axis)]


def plain_structure(x: Floats, axis: Axis) -> list[Finding]:
    structure = plain_findings(x, axis) if any(map(lasts, x)) else []
    if not any(finding.kind == "drift" for finding in structure):
        structure += _wandering(x)
    return structure


def passed(verdict: NormalityResult, seen: list[Cause], x: Floats, axis: Axis) -> Diagnosis:
    """The remedies aren't tried, since there is no departure for them to take away."""
    plain = tuple(replace(cause, remedy=_harmless_remedy(cause, x, axis)) for cause in seen)
    return Diagnosis(verdict, structure=_in_words(plain[:_MOST_NAMED]), _plain=plain)


def _in_words(plain: tuple[Cause, ...]) -> str:
    if len(plain) < 2:
        return plain[0].title if plain else ""
    first, second = plain[0], uncapitalized(plain[1].title)
    # After a time or a channel, "and" would seem to go on with those.
    return (
        f"{first.title}. The record also has {second}"
        if "," in first.title
        else f"{first.title} and {second}"
    )


def _harmless_remedy(cause: Cause, x: Floats, axis: Axis) -> Remedy | None:
    """A record that passes needs no second transform, and nothing that costs a stretch of it."""
    finding, options = finding_of(cause)[0], []
    if finding.curve.size:
        options.append("remove_structure")
    if finding.hum:
        options.append("notch")
    if axis.recipe.transform == "none":
        options.append("transform")
    return next((one for one in remedies_for(cause, x, axis) if one.option in options), None)


def _wandering(x: Floats) -> list[Finding]:
    channels = tuple(c for c, values in enumerate(x) if wanders(values))
    if not channels:
        return []
    if pulsed := tuple(c for c in channels if returns_to_rest(x[c])):
        evidence = "The tests assume a steady mean, so look at it as an event, or test beside it."
        return [Finding("drift", "One slow pulse on a steady baseline", evidence, pulsed)]
    evidence = "The mean wanders like a random walk, and the tests assume that it is steady."
    return [Finding("drift", "A wandering mean", evidence, channels)]


def _events(samples: Samples, views: Views, axis: Axis, seed: int, alpha: float) -> list[Finding]:
    """By the search that lists them elsewhere, so that the times agree."""
    if not (stride := clearest_stride(list(views.series.values())[-1])):
        return []
    try:
        events = events_in(samples.values, samples.history.floor, seed, alpha)
    except InputError:  # too short to have a background
        return []
    if events.onset.size == 0:
        return []
    order = np.argsort(-events.strength)
    first, channel = order[0], int(events.channel[order[0]])
    when = axis.moments([events.onset[first]])
    if order.size == 1:
        title = f"One event stands out, at {when}"
    else:
        title = f"{so_many(order.size, 'event')} stand out, the strongest at {when}"
    errors = whitened_of(events).errors[channel]
    finding = Finding(
        "changing_level",
        title,
        f"There, what the past can't predict is {figure(events.size[first], 2)} times as large as "
        "usual. It is too small a part of the record to move the verdict.",
        (channel,),
        tuple(zip(events.onset[order].tolist(), events.stop[order].tolist(), strict=True)),
        trace=np.convolve(errors, np.ones(stride) / np.sqrt(stride), "same"),
        caption=SURPRISES,
    )
    return [finding]
