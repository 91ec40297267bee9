"""What to say of a first cause that no remedy fits, where its kind's own advice would mislead."""

from collections.abc import Sequence

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Axis
from mardia_core.causes.kinds import KINDS, Advice
from mardia_core.causes.remedies import is_the_noises_own
from mardia_core.causes.results import STRUCTURE, Cause

_MECHANICAL = 0.4  # Hz; a slower rhythm is no shaft's and no heart's
_EVENTS = Advice(
    "No remedy fits: the larger swings are part of the signal. The events say when they come.",
    "events",
)
_TOO_UNEVEN = Advice(
    "No remedy fits: this is too uneven for a fit to take it out. The tails show what it costs to "
    "assume a Gaussian law.",
    "tails",
)
_VARYING_CYCLE = Advice(
    "No remedy fits: what was steady is gone, and this varies from one turn to the next. The tails "
    "show what it costs to assume a Gaussian law.",
    "tails",
)
_SLOW_RHYTHM = Advice(
    "No remedy fits: the rhythm is part of the signal. The tails show what it costs to assume a "
    "Gaussian law.",
    "tails",
)


def advice_on(causes: Sequence[Cause], x: Floats, axis: Axis) -> Advice:
    advice = _by_the_data(causes[0], x, axis)
    if other := next((cause.remedy for cause in causes if cause.remedy), None):
        said = f"No remedy fits this cause, though “{other.label}” helps with another."
        return Advice(said, advice.topic)
    return advice


def _by_the_data(cause: Cause, x: Floats, axis: Axis) -> Advice:
    if cause.kind == "changing_level" and cause.spans and not is_the_noises_own(cause, x, axis):
        return _EVENTS
    if cause.kind in STRUCTURE:
        return _TOO_UNEVEN
    if cause.kind == "repeating" and axis.recipe.remove_structure:
        return _VARYING_CYCLE
    if cause.kind == "repeating" and axis.clock.rate and (cause.frequency or 0) < _MECHANICAL:
        return _SLOW_RHYTHM
    return KINDS[cause.kind].advice
