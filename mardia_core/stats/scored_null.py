"""The verdict's null for a record of normal scores.

Ranking fixes the margins, and bends the series a little, which shows in its innovations. Plain
surrogates have neither trait, so these are ranked too, and then viewed as the record was.
"""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Bools, Floats
from mardia_core.parallel import blocks
from mardia_core.stats.innovations import fit_autoregression, whitened_innovations
from mardia_core.stats.samples import Samples, in_place
from mardia_core.stats.scores import ScoreSurrogates
from mardia_core.stats.shape import shape_statistics
from mardia_core.stats.whitening import whiten_batch


@dataclass(frozen=True, eq=False)
class Scores:
    """The `values` of the rows that are `kept`, and the noise that the innovations get."""

    values: Floats
    kept: Bools | None
    floor: Floats

    @classmethod
    def of(cls, samples: Samples) -> "Scores":
        kept = samples.history.kept
        values = samples.values.copy() if kept is None else samples.values[:, kept]
        return cls(values, kept, samples.history.floor)


class ScoredNull:
    """Kurtosis and skewness of one view. The innovations are those of a fit of this `order`."""

    def __init__(self, scores: Scores, order: int, rng: np.random.Generator) -> None:
        self._scores, self._order, self._rng = scores, order, rng
        self._surrogates = ScoreSurrogates(scores.values, scores.kept, rng)

    def draws(self, start: int, stop: int) -> Floats:
        found = []
        for part in blocks(stop - start, self._surrogates.batch):
            batch = self._surrogates.draw(part.stop - part.start)
            if self._order:
                found.append(np.array([shape_statistics(self._innovations(x)) for x in batch]))
            else:
                found.append(shape_statistics(whiten_batch(batch)))
        return np.concatenate(found)

    def _innovations(self, x: Floats) -> Floats:
        kept, floor = self._scores.kept, self._scores.floor
        if floor.any():
            x = x + floor[:, None] * self._rng.standard_normal(x.shape)
        z = in_place(whiten_batch(x), kept)
        return whitened_innovations(z, fit_autoregression(z, kept, self._order), kept)[0]
