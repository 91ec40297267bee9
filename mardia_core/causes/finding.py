"""A cause in numbers, before it is put into words."""

from dataclasses import dataclass, field, replace

import numpy as np

from mardia_core.arrays import Bools, Floats, Ints, runs

Spans = tuple[tuple[int, int], ...]

OVER_TIME = ("outliers", "changing_level", "drift")  # whose trace runs along the record


@dataclass(frozen=True, eq=False)
class Finding:
    """`effect` is the excess that goes when it is accounted for. Spans are in rows, frequencies in
    cycles a sample, and `channels` come strongest first. The rest depends on the kind:

    | Kind | `size` | `trace`, of the first channel |
    | clipping | the share of samples clipped | its values |
    | tone | the share of the power | its values |
    | drift | the share of the variance | its mean over time, standardized |
    | outliers | the largest, in standard deviations | the largest innovation of any channel |
    | changing_level | the highest level over the lowest | its level over time |
    | repeating, resampling | the original rate, over the present one | the envelope's spectrum |
    | dependence | | the values of both channels |
    | asymmetry, heavy_tails, light_tails | the skewness, or the kurtosis | its values in `view` |
    """

    kind: str
    effect: float
    channels: tuple[int, ...]
    spans: Spans = ()
    frequency: float = 0.0
    lines: tuple[float, ...] = ()
    size: float = 0.0
    form: str = ""
    view: str = ""
    trace: Floats = field(default_factory=lambda: np.zeros(0))
    plain_to_see: bool = False  # then it is named however small its share

    def within(self, rows: slice, length: int) -> "Finding":
        """For one found in these `rows` of a record."""
        spans = tuple((start + rows.start, stop + rows.start) for start, stop in self.spans)
        trace = self.trace
        if self.kind in OVER_TIME:
            trace = np.pad(trace, (rows.start, length - rows.stop), constant_values=np.nan)
        return replace(self, spans=spans, trace=trace)


def spans_of(mask: Bools) -> Spans:
    return tuple(zip(*(ends.tolist() for ends in runs(mask)), strict=True))


def strongest(sizes: Floats | Ints, among: Bools) -> tuple[int, ...]:
    return tuple(int(c) for c in np.argsort(-sizes, kind="stable") if among[c])
