"""How long to record, in words."""

from mardia_core.experiments.scenarios import length_needed
from mardia_core.experiments.tally import Tally
from mardia_core.text import duration, figure

_TELLING = 100  # records, below which the answer would jump about


def how_long(curve: Tally, sample_rate: float | None) -> str:
    """A paragraph to append, from a sweep over the length."""
    if curve.done < _TELLING:
        return "\n\nHow long to record will show once there are more records."
    needed = {test: length_needed(curve.rates, test) for test in ("joint", "marginal")}
    best, lengths = min(needed, key=needed.__getitem__), curve.experiment.values
    aim = "To find this signal four times in five"
    if needed[best] > lengths[-1]:
        return f"\n\n{aim}, record more than {_length(lengths[-1], sample_rate)}."
    aim += f" with {curve.experiment.label(best)}"
    if needed[best] <= lengths[0]:
        return f"\n\n{aim}, it is enough to record {_length(lengths[0], sample_rate)}."
    return f"\n\n{aim}, record about {_length(needed[best], sample_rate)}."


def _length(samples: float, rate: float | None) -> str:
    counted = f"{figure(samples, 2)} samples"
    if rate is None:
        return f"**{counted}**"
    amount, unit = duration(samples / rate).split()
    return f"**{figure(float(amount), 2)} {unit}** ({counted})"
