"""A record as it is cleaned, cause by cause, with what has been found so far."""

from dataclasses import replace

import numpy as np

from mardia_core.arrays import Bools, Floats, complete_rows
from mardia_core.causes.finding import Finding
from mardia_core.signs.clipping import clipped_sides, fit_around
from mardia_core.signs.residuals import fit_residuals
from mardia_core.signs.rhythm import Rhythm, find_rhythms
from mardia_core.signs.shapes import excess_fall, shape_of
from mardia_core.signs.spikes import spike_mask


class Ledger:
    """`x` is shaped (channels, samples), and NaN where left out.

    Tones, drift and outliers can be taken out exactly, which leaves a record to retest. The other
    causes are accounted for roughly, in the innovations, and `exact` then turns False.
    """

    def __init__(self, x: Floats, floor: Floats, seed: int) -> None:
        self.x, self.floor, self.seed = x, floor, seed
        self.sides = np.array([clipped_sides(values) for values in x])
        self.fit = fit_residuals(x, floor, seed)
        self.found: list[Finding] = []
        self.steps: list[int] = []  # the rows at which some channel's mean jumps
        self.exact = True
        self._rhythms: list[Rhythm] | None = None

    @property
    def kept(self) -> Bools:
        return complete_rows(self.x)

    @property
    def rhythms(self) -> list[Rhythm]:
        fit = self.fit
        if self._rhythms is None:
            self._rhythms = find_rhythms(fit.errors, fit.valid)
            if not self._rhythms and fit.spikes:  # a few huge ones can hide a rhythm
                largest = sorted(fit.spikes, key=lambda spike: -spike.size)[:8]
                others = fit.valid & ~spike_mask(largest, fit.valid.size)
                self._rhythms = find_rhythms(fit.errors, others)
        return self._rhythms

    def refit(self) -> float:
        """Call it once `x` or `floor` has changed. Returns the fall in the innovations' excess."""
        before = shape_of(self.fit.errors, self.fit.valid)
        self.fit = fit_around(self.x, self.sides, self.floor, self.seed, self.fit.order)
        self._rhythms = None
        return excess_fall(before, shape_of(self.fit.errors, self.fit.valid))

    def add(self, finding: Finding, *, exact: bool) -> None:
        self.found.append(finding)
        self.exact &= exact

    def credit(self, earlier: Finding, effect: float) -> None:
        self.found[self.found.index(earlier)] = replace(earlier, effect=earlier.effect + effect)

    def add_rhythm(self, finding: Finding, beat: Rhythm) -> None:
        """A square wave's edges repeat, and resampling has many lines: neither is a new cause."""
        self.exact = False
        for earlier in self.found:
            if earlier.kind == "resampling" or (earlier.kind == "tone" and _edges(earlier, beat)):
                return self.credit(earlier, finding.effect)
        return self.found.append(finding)


def _edges(tone: Finding, beat: Rhythm) -> bool:
    multiple = max(beat.frequency / tone.frequency, tone.frequency / beat.frequency)
    whole = abs(multiple - round(multiple)) < 0.03 and tone.frequency < 4.5 * beat.frequency
    # Sharp edges have many harmonics, which fold at Nyquist.
    folded = np.abs((tone.frequency * np.arange(1, 8 * len(tone.lines)) + 0.5) % 1 - 0.5)
    sharp = len(tone.lines) >= 8 and tone.size > 0.3
    return whole or (sharp and np.abs(folded - beat.frequency).min() < 0.6 / beat.power.size)
