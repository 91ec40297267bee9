"""The remedies that suit a cause, the most fitting first. `trial` sees whether they work.

None is proposed twice for one recipe, so a chain of them ends.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mardia_core.arrays import Floats
from mardia_core.causes.finding import Axis, Finding
from mardia_core.causes.results import Cause, finding_of
from mardia_core.clocks.frequencies import DECIMATED_BAND
from mardia_core.preparation.cautions import WHAT_IS_LEFT, notch_remedy, taking_changes
from mardia_core.preparation.recipe import Remedy
from mardia_core.preparation.transforms import combined, parts
from mardia_core.signal_tools.courses import like_returns, walks

_SAME_LINE = 0.02  # of its frequency; what a notch leaves beside it needs no second one
_MOST_SPANS = 200  # more would make a recipe that nobody can read
_FEW_SPIKES = 5  # that the headline lists by their times
_BRIEF = 0.2  # of the record; larger swings that last longer are a state of the signal
_SLOWEST = 24  # cycles in the record that a high-pass keeps, so that its filter stays short
LOG_RETURNS = Remedy("Take log-returns", "transform", "log-returns")
_SCALES = {"log": "Take the logarithm", "sqrt": "Take the square root"}


class _Case(NamedTuple):
    """`values` are those of the channel that shows the finding best, and `x` those of all."""

    finding: Finding
    values: Floats
    x: Floats
    axis: Axis


def remedies_for(cause: Cause, x: Floats, axis: Axis) -> list[Remedy]:
    """`x` is shaped (channels, samples), as the search saw it."""
    if (propose := _PROPOSALS.get(cause.kind)) is None:
        return []
    case = _Case(finding_of(cause)[0], x[axis.names.index(cause.channels[0])], x, axis)
    return [remedy for remedy in propose(case) if axis.recipe.after(remedy) != axis.recipe]


def is_the_noises_own(cause: Cause, x: Floats, axis: Axis) -> bool:
    """Whether its large values are the tail of the rest, as in a market's returns."""
    values = x[axis.names.index(cause.channels[0])]
    if cause.kind == "changing_level" and _moves_as_a_price(values):
        return True
    return cause.kind in ("changing_level", "outliers") and like_returns(values)


def must_settle(cause: Cause, x: Floats, axis: Axis) -> bool:
    """Whether leaving it out takes what the owner studies, which only a pass is worth."""
    rows = sum(stop - start for start, stop in finding_of(cause)[0].spans)
    lasting = cause.kind == "changing_level" and rows > _BRIEF * axis.length
    return lasting or is_the_noises_own(cause, x, axis)


def _for_a_tone(case: _Case) -> Iterator[Remedy]:
    finding, axis = case.finding, case.axis
    notch = notch_remedy(finding.lines, axis.step, axis.clock.rate)
    frequency, notched = finding.frequency / axis.step, axis.recipe.notch
    # Hum wanders in frequency, which a notch follows and a fitted wave doesn't.
    if finding.hum and not any(abs(line / frequency - 1) < _SAME_LINE for line in notched):
        yield notch
    yield WHAT_IS_LEFT
    if not (notched or axis.recipe.remove_structure):  # for a wave that the fit misses
        yield notch


def _for_a_moving_mean(case: _Case) -> Iterator[Remedy]:
    recipe = case.axis.recipe
    if not case.finding.spans and walks(case.values):
        yield taking_changes(recipe.transform)
    yield WHAT_IS_LEFT
    if not (case.finding.spans or recipe.remove_structure or (recipe.band and recipe.band[0])):
        lowest = min(_SLOWEST / case.axis.length, 0.2)
        yield Remedy("Filter out the drift", "band", _within_band(case.axis, lowest, None))


def _for_growing_swings(case: _Case) -> Iterator[Remedy]:
    if not _may_be_rescaled(case):
        return
    first = case.finding.scale or "log"
    roams = first == "log" and np.nanmin(case.x) > 0 and walks(np.log(case.values))
    if roams or _is_a_price(case):
        yield LOG_RETURNS
    for scale in sorted(_SCALES, key=lambda scale: scale != first):
        yield Remedy(_SCALES[scale], "transform", combined(case.axis.recipe.transform, scale))


def _for_a_long_tail(case: _Case) -> Iterator[Remedy]:
    if _may_be_rescaled(case) and np.mean(case.finding.trace**3) > 0:
        for scale, label in _SCALES.items():
            yield Remedy(label, "transform", combined(case.axis.recipe.transform, scale))


def _is_a_price(case: _Case) -> bool:
    untouched = case.axis.recipe.transform == "none"
    return untouched and bool(np.nanmin(case.x) > 0) and _moves_as_a_price(case.values)


def _moves_as_a_price(values: Floats) -> bool:
    return bool(np.nanmin(values) > 0) and like_returns(np.diff(np.log(values)))


def _may_be_rescaled(case: _Case) -> bool:
    return not parts(case.axis.recipe.transform)[0] and bool(np.nanmin(case.x) >= 0)


def _for_stuck_values(case: _Case) -> Iterator[Remedy]:
    return _leaving_out("Leave out the stuck samples", case.finding.spans, case.axis)


def _for_clipping(case: _Case) -> Iterator[Remedy]:
    """Leaving out only the clipped samples would make light tails of its own."""
    spans = case.finding.spans
    return _leaving_out("Leave out the clipped stretch", [(spans[0][0], spans[-1][1])], case.axis)


def _for_larger_swings(case: _Case) -> Iterator[Remedy]:
    """Once: whatever is left has its own largest swings."""
    if _is_a_price(case):
        yield LOG_RETURNS
    elif not case.axis.recipe.exclude:
        yield from _leaving_out("Leave out the larger swings", case.finding.spans, case.axis)


def _for_spikes(case: _Case) -> Iterator[Remedy]:
    noun = "jump" if "jump" in case.finding.title else "spike"
    label = f"Leave out the {noun}s" if len(case.finding.spans) > 1 else f"Leave out the {noun}"
    yield Remedy(label, "drop_outliers", True)
    # That search has a bound of its own, and can miss what was named.
    if not case.axis.recipe.exclude and len(case.finding.spans) <= _FEW_SPIKES:
        yield from _leaving_out(label, case.finding.spans, case.axis)


def _for_upsampling(case: _Case) -> Iterator[Remedy]:
    band = case.axis.recipe.band
    if not (band and band[1]):
        highest = DECIMATED_BAND * case.finding.lines[0]
        yield Remedy("Keep the original band", "band", _within_band(case.axis, None, highest))


def _leaving_out(label: str, spans: Sequence[tuple[int, int]], axis: Axis) -> Iterator[Remedy]:
    if 0 < len(spans) <= _MOST_SPANS:
        times = tuple(tuple(float(f"{axis.position(row):.12g}") for row in span) for span in spans)
        yield Remedy(label, "exclude", times)


def _within_band(axis: Axis, low: float | None, high: float | None) -> tuple[float | None, ...]:
    """These edges, in cycles a sample, joined with those of the band that is kept already."""
    new = (edge and float(f"{edge / axis.step:.3g}") for edge in (low, high))
    old = axis.recipe.band or (None, None)
    return tuple(edge or kept for edge, kept in zip(new, old, strict=True))


_PROPOSALS: dict[str, Callable[[_Case], Iterator[Remedy]]] = {
    "stuck": _for_stuck_values,
    "clipping": _for_clipping,
    "multiplicative": _for_growing_swings,
    "tone": _for_a_tone,
    "drift": _for_a_moving_mean,
    "resampling": _for_upsampling,
    "changing_level": _for_larger_swings,
    "outliers": _for_spikes,
    "asymmetry": _for_a_long_tail,
}
