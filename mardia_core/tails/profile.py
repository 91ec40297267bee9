"""What is worked out once for one channel's tails, whatever the rarity."""

from dataclasses import dataclass

import numpy as np

from mardia_core.arrays import Floats, Ints
from mardia_core.tails.counts import Color, color_of, crossings, gaussian_passes
from mardia_core.tails.families import Candidate
from mardia_core.tails.laws import laws_of
from mardia_core.tails.levels import Ranked, usable

SIGMAS = (2, 3, 4)


@dataclass(frozen=True, eq=False)
class Tails:
    """`crossings` counts the outward ones of each of the `SIGMAS`, in the lower tail and the upper.

    Where the record has spikes, `despiked` is the same record without them. Where they have been
    left out already, `spiked` is the record with them.
    """

    name: str
    unit: str
    view: str
    values: Floats
    ranked: Ranked
    color: Color
    skewness: float
    excess_kurtosis: float
    crest_factor: float
    crossings: Ints
    gaussian_crossings: Floats
    laws: list[Candidate]
    despiked: "Tails | None" = None
    spiked: "Tails | None" = None

    def band(self, sigmas: Floats) -> tuple[Ints, Ints]:
        """The fewest and the most samples so far out in Gaussian records, rounded like this one."""
        n, half_step = self.ranked.n, self.ranked.step / 2 / self.ranked.spread
        fewest, _ = gaussian_passes(sigmas + half_step, n, self.color)
        _, most = gaussian_passes(sigmas - half_step, n, self.color)
        return fewest, most


def tails_of(values: Floats, name: str, unit: str, view: str) -> Tails:
    ranked = Ranked(usable(values, name))
    z = (values - ranked.mean) / ranked.spread
    color = color_of(z)
    observed, expected = crossings(z, SIGMAS)
    skewness, excess_kurtosis, crest_factor = shape_figures(z[np.isfinite(z)])
    return Tails(
        name=name,
        unit=unit,
        view=view,
        values=values,
        ranked=ranked,
        color=color,
        skewness=skewness,
        excess_kurtosis=excess_kurtosis,
        crest_factor=crest_factor,
        crossings=observed,
        gaussian_crossings=expected,
        laws=laws_of(ranked, color),
    )


def shape_figures(z: Floats) -> tuple[float, float, float]:
    """Of standardized values: SciPy's skewness and excess kurtosis, and the crest factor."""
    squares = z * z
    return (
        float(squares @ z / z.size),
        float(squares @ squares / z.size - 3),
        float(np.abs(z).max()),
    )
