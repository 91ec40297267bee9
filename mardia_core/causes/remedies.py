"""The option of `prepare` that deals with a cause, where one does."""

from collections.abc import Sequence
from itertools import pairwise

from mardia_core.causes.finding import Finding
from mardia_core.causes.sentences import Axis
from mardia_core.preparation.cautions import notch_remedy
from mardia_core.preparation.recipe import Remedy

_LEAST_LEFT = 0.04  # of the record
_SLOWEST = 24  # cycles in the record that a high-pass keeps, so that its filter stays short
_MOST_SPANS = 200


def remedy_for(finding: Finding, axis: Axis) -> Remedy | None:
    rate = 1 / axis.step
    if finding.kind == "tone":
        return notch_remedy(finding.lines, axis.step, axis.rate)
    if finding.kind == "outliers":
        return Remedy(f"Leave out the spike{'s' * (len(finding.spans) > 1)}", "drop_outliers", True)
    if finding.kind == "resampling":
        high = float(f"{0.35 * finding.size * rate:.3g}")
        return Remedy("Keep the original band", "band", (None, high))
    if finding.kind == "changing_level":
        which = {"louder": "loud", "quieter": "quiet"}.get(finding.form, "unusual")
        label = f"Leave out the {which} stretch{'es' * (len(finding.spans) > 1)}"
        return _leaving_out(label, finding.spans, axis)
    if finding.kind == "clipping":
        # Leaving out only the clipped samples would make light tails of its own.
        whole = finding.spans[0][0], finding.spans[-1][1]
        brief = whole[1] - whole[0] < axis.length / 2
        return _leaving_out("Leave out the clipped stretch", [whole], axis) if brief else None
    if finding.kind != "drift":
        return None
    if finding.form == "steps":
        edges = [0, *(start for start, _ in finding.spans), axis.length]
        start, stop = max(pairwise(edges), key=lambda s: s[1] - s[0])
        others = [(0, start + 2)] * (start > 0) + [(stop - 2, axis.length)] * (stop < axis.length)
        return _leaving_out("Test the longest level stretch", others, axis)
    low = float(f"{min(_SLOWEST / axis.length, 0.2) * rate:.2g}")
    return Remedy("Filter out the drift", "band", (low, None))


def _leaving_out(label: str, spans: Sequence[tuple[int, int]], axis: Axis) -> Remedy | None:
    left = axis.length - sum(stop - start for start, stop in spans)
    if not 0 < len(spans) <= _MOST_SPANS or left < max(_LEAST_LEFT * axis.length, 50):
        return None
    times = tuple(tuple(float(f"{axis.position(row):.12g}") for row in span) for span in spans)
    return Remedy(label, "exclude", times)
