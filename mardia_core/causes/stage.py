"""Both views of a record, with the rows that count, part of the way through the accounting."""

from dataclasses import dataclass, replace

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.causes.ledger import Ledger
from mardia_core.signs.residuals import standardized
from mardia_core.signs.shapes import color_of, excess_change, excess_fall, shape_of
from mardia_core.signs.spikes import spike_mask

FEWEST_ROWS = 32
_JUDGEABLE = 25  # effective samples, for a channel's own shape to count


@dataclass(frozen=True, eq=False)
class Stage:
    """`judged` marks the channels whose recording says something that the innovations don't.

    `color` and `forgotten` are the recording's, as `color_of` gives them.
    """

    recording: Floats
    kept: Bools
    errors: Floats
    valid: Bools
    order: int
    judged: Bools
    color: Floats
    forgotten: int

    @classmethod
    def of(cls, ledger: Ledger) -> "Stage":
        fit, kept = ledger.fit, ledger.kept
        calm = kept & ~spike_mask(fit.spikes, kept.size)
        color, forgotten = color_of(ledger.x, calm)
        judged = (kept.sum() / color[1] >= _JUDGEABLE) & (fit.order > 0)
        recording = np.nan_to_num(standardized(ledger.x, calm))
        return cls(recording, kept, fit.errors, fit.valid, fit.order, judged, color, forgotten)

    def without(self, rows: Bools) -> "Stage":
        if (self.valid & ~rows).sum() < FEWEST_ROWS:
            return self
        return replace(self, kept=self.kept & ~rows, valid=self.valid & ~rows)

    def scaled(self, of_errors: Floats, of_recording: Floats | int = 1) -> "Stage":
        recording = self.recording / of_recording
        return replace(self, recording=recording, errors=self.errors / of_errors)

    def change_to(self, after: "Stage", channels: Bools | bool = True) -> float:
        shapes = shape_of(self.errors, self.valid), shape_of(after.errors, after.valid)
        return excess_change(*shapes, channels) + self.recording_fall(after, channels)

    def recording_fall(self, after: "Stage", channels: Bools | bool) -> float:
        shapes = shape_of(self.recording, self.kept), shape_of(after.recording, after.kept)
        return excess_fall(*shapes, self.judged & channels)

    def among(self, channels: tuple[int, ...] | list[int]) -> Bools:
        return np.isin(np.arange(len(self.errors)), channels)
