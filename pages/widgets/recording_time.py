"""How long to record, in words."""

import math
from functools import partial
from typing import cast

from mardia_core.clocks.spans import rough_span
from mardia_core.experiments.long_records import length_in_theory
from mardia_core.experiments.recorded import RecordedProcess
from mardia_core.experiments.scenarios import length_needed
from mardia_core.experiments.tally import Tally
from mardia_core.processes.detection import DetectionProcess
from mardia_core.text import figure

_TELLING = 100  # records, below which the answer would jump about


def how_long(curve: Tally, sample_rate: float | None) -> str:
    """A paragraph to append, from a sweep over the length."""
    if curve.done < _TELLING:
        return "\n\nHow long to record will show once there are more records."
    experiment = curve.experiment
    needed = {test: length_needed(curve.rates, test) for test in ("joint", "marginal")}
    shortest, longest = experiment.values[0], experiment.values[-1]
    if beyond := min(needed.values()) == math.inf:
        process = cast(DetectionProcess | RecordedProcess, experiment.variants[0])
        in_theory = partial(length_in_theory, process, alpha=experiment.alpha)
        needed = {"joint": in_theory(experiment.embedding), "marginal": in_theory((1, 1))}
    best = min(needed, key=needed.__getitem__)
    aim = f"\n\nTo find this signal four times in five with {experiment.label(best)}"
    if beyond:
        length = _length(max(needed[best], longest), sample_rate)
        return f"{aim}, record about {length}. That lies past the curve, and comes from a formula."
    if needed[best] <= shortest:
        return f"{aim}, it is enough to record {_length(shortest, sample_rate)}."
    return f"{aim}, record about {_length(needed[best], sample_rate)}."


def _length(samples: float, rate: float | None) -> str:
    counted = f"{figure(samples, 2)} samples"
    if rate is None:
        return f"**{counted}**"
    amount, unit = rough_span(samples / rate)
    return f"**{amount} {unit}** ({counted})"
